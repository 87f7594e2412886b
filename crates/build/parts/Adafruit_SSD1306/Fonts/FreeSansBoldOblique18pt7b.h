#pragma once
#if __has_include_next(<Fonts/FreeSansBoldOblique18pt7b.h>)
#include_next <Fonts/FreeSansBoldOblique18pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSansBoldOblique18pt7b, 19, 25, 42)
#endif
