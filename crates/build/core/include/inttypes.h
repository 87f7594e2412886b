#pragma once

#include <stdint.h>

#define PRId8 "d"
#define PRId16 "d"
#define PRId32 __INT32_FMTd__
#define PRId64 "lld"
#define PRIi32 __INT32_FMTi__
#define PRIu8 "u"
#define PRIu16 "u"
#define PRIu32 __UINT32_FMTu__
#define PRIu64 "llu"
#define PRIx8 "x"
#define PRIx16 "x"
#define PRIx32 __UINT32_FMTx__
#define PRIx64 "llx"
#define PRIi8 "i"
#define PRIi16 "i"
#define PRIi64 "lli"
#define PRIX8 "X"
#define PRIX16 "X"
#define PRIX64 "llX"
#define PRIX32 __UINT32_FMTX__
