#pragma once
#if __has_include_next(<Fonts/FreeMonoBoldOblique24pt7b.h>)
#include_next <Fonts/FreeMonoBoldOblique24pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeMonoBoldOblique24pt7b, 28, 28, 47)
#endif
