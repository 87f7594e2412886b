#pragma once
#if __has_include_next(<Fonts/Tiny3x3a2pt7b.h>)
#include_next <Fonts/Tiny3x3a2pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(Tiny3x3a2pt7b, 4, 3, 4)
#endif
