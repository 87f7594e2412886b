/* The calendar, in UTC. Until it is set, the clock counts from 1970 at the start. */
#pragma once

#include "sys/types.h"

struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
};

struct timespec {
  time_t tv_sec;
  long tv_nsec;
};

WHATIF_BEGIN_C
time_t time(time_t *copy);
time_t mktime(struct tm *date);
double difftime(time_t later, time_t earlier);
struct tm *gmtime(const time_t *seconds);
struct tm *gmtime_r(const time_t *seconds, struct tm *date);
struct tm *localtime(const time_t *seconds);
struct tm *localtime_r(const time_t *seconds, struct tm *date);
size_t strftime(char *buffer, size_t size, const char *format, const struct tm *date);
char *asctime(const struct tm *date);
char *ctime(const time_t *seconds);
WHATIF_END_C
