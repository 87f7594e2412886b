/* The core's own functions never set errno. The numbers are WASI's, for which libc++ is built. */
#pragma once

#include <whatif/base.h>

WHATIF_BEGIN_C
__attribute__((weak)) int errno;
WHATIF_END_C

#define EAGAIN 6
#define EBUSY 10
#define EDOM 18
#define EILSEQ 25
#define EINVAL 28
#define EIO 29
#define ENOENT 44
#define ENOMEM 48
#define ERANGE 68
#define ETIMEDOUT 73
