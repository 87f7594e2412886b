#pragma once
#if __has_include_next(<Fonts/FreeMonoBoldOblique18pt7b.h>)
#include_next <Fonts/FreeMonoBoldOblique18pt7b.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(FreeMonoBoldOblique18pt7b, 21, 21, 35)
#endif
