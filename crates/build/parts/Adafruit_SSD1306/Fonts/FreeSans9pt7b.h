#pragma once
#if __has_include_next(<Fonts/FreeSans9pt7b.h>)
#include_next <Fonts/FreeSans9pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSans9pt7b, 10, 12, 21)
#endif
