#pragma once
#if __has_include_next(<Fonts/FreeMono12pt7b.h>)
#include_next <Fonts/FreeMono12pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeMono12pt7b, 14, 14, 24)
#endif
