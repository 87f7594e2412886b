#include "../fallback/sys/time.h"
#include "../src/core.h"

static const int32_t DAY = 86400;
// The time at which the program started.
static int64_t start_in_milliseconds;

// The part for WiFi sets the clock here, once a time server has answered.
extern "C" __attribute__((weak)) void whatif_await_time_server();

REPLACEABLE int gettimeofday(timeval *now, void *) {
#ifdef WHATIF_LARGE_BOARD
  if (whatif_await_time_server) whatif_await_time_server();
#endif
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
  // A field of a fixed width keeps the places of those after it free of any input.
  auto digits = [&](unsigned number, size_t count) {
    for (size_t i = count; i-- > 0; number /= 10) text[i] = '0' + number % 10;
    return count;
  };
  auto start = [&](const char *name) { return text[0] = name[0], text[1] = name[1], text[2] = name[2], size_t(3); };
  auto whole = [&](const char *name) {
    size_t length = 0;
    for (size_t i = 0; i < sizeof DAYS[0]; i++) length += (text[i] = name[i]) != 0;
    return length;
  };
  switch (letter) {
  case 'A': return whole(day);
  case 'a': return start(day);
  case 'B': return whole(month);
  case 'b': case 'h': return start(month);
  case 'c': return as("%a %b %e %T %Y");
  case 'D': case 'x': return as("%m/%d/%y");
  case 'd': return digits(date.tm_mday, 2);
  case 'e': return digits(date.tm_mday, 2), text[0] = pick(date.tm_mday < 10, ' ', text[0]), 2;
  case 'F': return as("%Y-%m-%d");
  case 'H': return digits(date.tm_hour, 2);
  case 'I': return digits((date.tm_hour + 11) % 12 + 1, 2);
  case 'j': return digits(date.tm_yday + 1, 3);
  case 'M': return digits(date.tm_min, 2);
  case 'm': return digits(date.tm_mon + 1, 2);
  case 'n': return as("\n");
  case 'p': return text[0] = pick(date.tm_hour < 12, 'A', 'P'), text[1] = 'M', 2;
  case 'R': return as("%H:%M");
  case 'r': return as("%I:%M:%S %p");
  case 'S': return digits(date.tm_sec, 2);
  case 'T': case 'X': return as("%H:%M:%S");
  case 'u': return sprintf(text, "%d", (date.tm_wday + 6) % 7 + 1);
  case 'w': return sprintf(text, "%d", date.tm_wday);
  case 'Y': return digits(date.tm_year + 1900, 4);
  case 'y': return digits(date.tm_year % 100, 2);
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

#ifdef WHATIF_ARCHITECTURE_ESP32
// Each field is printed on its own, so that the length of a name moves nothing in memory.
size_t Print::print(const tm *date, const char *format) {
  size_t written = 0;
  for (format = format ? format : "%c"; *format; format++) {
    char text[32] = {*format};
    written += write(text, *format == '%' && format[1] ? convert(text, *++format, *date) : 1);
  }
  return written;
}

size_t Print::println(const tm *date, const char *format) {
  size_t written = print(date, format);
  return written + println();
}
#endif
