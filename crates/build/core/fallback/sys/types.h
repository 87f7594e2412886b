#pragma once

#include <whatif/base.h>

typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t;
typedef unsigned long clock_t;

#define __time_t_defined
#if defined(WHATIF_ARCHITECTURE_AVR) || defined(WHATIF_ARCHITECTURE_GENERIC)
typedef unsigned long time_t;
#else
typedef long long time_t;
#endif
