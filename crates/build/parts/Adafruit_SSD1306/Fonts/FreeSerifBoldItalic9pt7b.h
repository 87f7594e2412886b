#pragma once
#if __has_include_next(<Fonts/FreeSerifBoldItalic9pt7b.h>)
#include_next <Fonts/FreeSerifBoldItalic9pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeSerifBoldItalic9pt7b, 9, 12, 21)
#endif
