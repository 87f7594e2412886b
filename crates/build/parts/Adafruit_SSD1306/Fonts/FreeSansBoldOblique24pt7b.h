#pragma once
#if __has_include_next(<Fonts/FreeSansBoldOblique24pt7b.h>)
#include_next <Fonts/FreeSansBoldOblique24pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSansBoldOblique24pt7b, 25, 33, 56)
#endif
