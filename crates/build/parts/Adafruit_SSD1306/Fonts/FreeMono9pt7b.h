#pragma once
#if __has_include_next(<Fonts/FreeMono9pt7b.h>)
#include_next <Fonts/FreeMono9pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeMono9pt7b, 11, 11, 18)
#endif
