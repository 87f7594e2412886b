#pragma once
#if __has_include_next(<Fonts/FreeSerifBoldItalic12pt7b.h>)
#include_next <Fonts/FreeSerifBoldItalic12pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSerifBoldItalic12pt7b, 12, 16, 28)
#endif
