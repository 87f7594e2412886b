#pragma once
#if __has_include_next(<Fonts/Org_01.h>)
#include_next <Fonts/Org_01.h>
#else
#include "../gfxfont.h"
WHATIF_FONT(Org_01, 6, 5, 7)
#endif
