#pragma once
#if __has_include_next(<Fonts/FreeSansBold18pt7b.h>)
#include_next <Fonts/FreeSansBold18pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSansBold18pt7b, 19, 25, 42)
#endif
