#pragma once
#if __has_include_next(<Fonts/FreeSans12pt7b.h>)
#include_next <Fonts/FreeSans12pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSans12pt7b, 13, 16, 28)
#endif
