#pragma once
#if __has_include_next(<Fonts/FreeSansBold12pt7b.h>)
#include_next <Fonts/FreeSansBold12pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSansBold12pt7b, 13, 16, 28)
#endif
