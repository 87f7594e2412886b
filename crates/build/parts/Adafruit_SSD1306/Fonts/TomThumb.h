#pragma once
#if __has_include_next(<Fonts/TomThumb.h>)
#include_next <Fonts/TomThumb.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(TomThumb, 4, 5, 6)
#endif
