#pragma once

#include "../time.h"

struct timeval {
  time_t tv_sec;
  long tv_usec;
};

WHATIF_BEGIN_C
int gettimeofday(struct timeval *now, void *zone);
int settimeofday(const struct timeval *now, const void *zone);
WHATIF_END_C
