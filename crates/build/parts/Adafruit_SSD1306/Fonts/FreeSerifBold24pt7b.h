#pragma once
#if __has_include_next(<Fonts/FreeSerifBold24pt7b.h>)
#include_next <Fonts/FreeSerifBold24pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSerifBold24pt7b, 23, 33, 56)
#endif
