#pragma once
#if __has_include_next(<Fonts/Picopixel.h>)
#include_next <Fonts/Picopixel.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(Picopixel, 4, 5, 7)
#endif
