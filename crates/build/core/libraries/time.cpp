#include "../fallback/sys/time.h"
#include "../src/core.h"

static const int32_t DAY = 86400;
// The time at which the program started.
static int64_t start_in_milliseconds;

REPLACEABLE int gettimeofday(timeval *now, void *) {
  int64_t milliseconds = start_in_milliseconds + millis();
  *now = {time_t(milliseconds / 1000), long(milliseconds % 1000 * 1000)};
  return 0;
}

REPLACEABLE int settimeofday(const timeval *now, const void *) {
  start_in_milliseconds = int64_t(now->tv_sec) * 1000 + now->tv_usec / 1000 - millis();
  return 0;
}

REPLACEABLE time_t time(time_t *copy) {
  timeval now;
  gettimeofday(&now, nullptr);
  return copy ? *copy = now.tv_sec : now.tv_sec;
}

// From 1970 to the first of a month. The years here start in March, so a leap day ends its year.
static int32_t days_before(int32_t year, int32_t month) {
  int32_t months = year * 12 + month - 2, years = months / 12;
  return years * 365 + years / 4 - years / 100 + years / 400 + (months % 12 * 153 + 2) / 5 - 719468;
}

REPLACEABLE tm *gmtime_r(const time_t *seconds, tm *date) {
  int64_t shifted = int64_t(*seconds) + int64_t(719468) * DAY;
  int32_t days = shifted / DAY - 719468, rest = shifted % DAY;
  // The estimate is the month itself, or one beside it.
  int32_t month = (int64_t(days) + 719528) * 4800 / 146097 + 1;
  for (int round = 0; round < 2; round++) month -= days_before(0, month) > days;
  int32_t year = month / 12;
  *date = {int(rest % 60), int(rest / 60 % 60), int(rest / 3600), int(days - days_before(0, month) + 1),
           int(month % 12), int(year - 1900), int((days % 7 + 11) % 7), int(days - days_before(year, 0)), 0};
  return date;
}

REPLACEABLE time_t mktime(tm *date) {
  int64_t days = days_before(date->tm_year + 1900, date->tm_mon) + date->tm_mday - 1;
  time_t seconds = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
  gmtime_r(&seconds, date);
  return seconds;
}

static tm shared_date;
REPLACEABLE tm *gmtime(const time_t *seconds) { return gmtime_r(seconds, &shared_date); }
REPLACEABLE tm *localtime(const time_t *seconds) { return gmtime(seconds); }
REPLACEABLE tm *localtime_r(const time_t *seconds, tm *date) { return gmtime_r(seconds, date); }
REPLACEABLE double difftime(time_t later, time_t earlier) { return int64_t(later) - int64_t(earlier); }

// Writes one conversion of strftime, and returns its length.
static size_t convert(char (&text)[32], char letter, const tm &date) {
  static const char DAYS[][10] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
  static const char MONTHS[][10] = {"January", "February", "March", "April", "May", "June", "July", "August",
                                    "September", "October", "November", "December"};
  const char *day = DAYS[unsigned(date.tm_wday) % 7], *month = MONTHS[unsigned(date.tm_mon) % 12];
  auto as = [&](const char *format) { return strftime(text, sizeof text, format, &date); };
  switch (letter) {
  case 'A': return sprintf(text, "%s", day);
  case 'a': return sprintf(text, "%.3s", day);
  case 'B': return sprintf(text, "%s", month);
  case 'b': case 'h': return sprintf(text, "%.3s", month);
  case 'c': return as("%a %b %e %T %Y");
  case 'D': case 'x': return as("%m/%d/%y");
  case 'd': return sprintf(text, "%02d", date.tm_mday);
  case 'e': return sprintf(text, "%2d", date.tm_mday);
  case 'F': return as("%Y-%m-%d");
  case 'H': return sprintf(text, "%02d", date.tm_hour);
  case 'I': return sprintf(text, "%02d", (date.tm_hour + 11) % 12 + 1);
  case 'j': return sprintf(text, "%03d", date.tm_yday + 1);
  case 'M': return sprintf(text, "%02d", date.tm_min);
  case 'm': return sprintf(text, "%02d", date.tm_mon + 1);
  case 'n': return as("\n");
  case 'p': return sprintf(text, "%cM", pick(date.tm_hour < 12, 'A', 'P'));
  case 'R': return as("%H:%M");
  case 'r': return as("%I:%M:%S %p");
  case 'S': return sprintf(text, "%02d", date.tm_sec);
  case 'T': case 'X': return as("%H:%M:%S");
  case 'u': return sprintf(text, "%d", (date.tm_wday + 6) % 7 + 1);
  case 'w': return sprintf(text, "%d", date.tm_wday);
  case 'Y': return sprintf(text, "%d", date.tm_year + 1900);
  case 'y': return sprintf(text, "%02d", date.tm_year % 100);
  case 'Z': return as("GMT");
  case 'z': return as("+0000");
  default: return sprintf(text, "%c", letter);
  }
}

REPLACEABLE size_t strftime(char *buffer, size_t size, const char *format, const tm *date) {
  size_t used = 0;
  for (; *format; format++) {
    char text[32] = {*format};
    size_t length = *format == '%' && format[1] ? convert(text, *++format, *date) : 1;
    if (used + length >= size) return 0;
    memcpy(buffer + used, text, length);
    used += length;
  }
  if (size > 0) buffer[used] = 0;
  return used;
}

REPLACEABLE char *asctime(const tm *date) {
  static char text[32];
  strftime(text, sizeof text, "%c\n", date);
  return text;
}

REPLACEABLE char *ctime(const time_t *seconds) { return asctime(gmtime(seconds)); }
