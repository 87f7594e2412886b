#pragma once
#if __has_include_next(<Fonts/FreeSansBoldOblique9pt7b.h>)
#include_next <Fonts/FreeSansBoldOblique9pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSansBoldOblique9pt7b, 10, 12, 21)
#endif
