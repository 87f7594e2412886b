#pragma once
#if __has_include_next(<Fonts/FreeSerif18pt7b.h>)
#include_next <Fonts/FreeSerif18pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSerif18pt7b, 17, 25, 42)
#endif
