#pragma once
#if __has_include_next(<Fonts/FreeSans24pt7b.h>)
#include_next <Fonts/FreeSans24pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSans24pt7b, 25, 33, 56)
#endif
