// The calendar, in arithmetic alone, so that a date which was read forks nothing. As on the chips,
// every fourth year is a leap year.
#include <whatif/part.h>

#include "RTClib.h"

using whatif::select;

static const char MONTHS[] = "JanFebMarAprMayJunJulAugSepOctNovDec", WEEKDAYS[] = "SunMonTueWedThuFriSat";

TimeSpan::TimeSpan(int32_t seconds) : _seconds(seconds) {}

TimeSpan::TimeSpan(int16_t days, int8_t hours, int8_t minutes, int8_t seconds)
    : _seconds(uint32_t(days) * 86400 + hours * 3600L + minutes * 60L + seconds) {}

int16_t TimeSpan::days() const { return _seconds / 86400; }
int8_t TimeSpan::hours() const { return _seconds / 3600 % 24; }
int8_t TimeSpan::minutes() const { return _seconds / 60 % 60; }
int8_t TimeSpan::seconds() const { return _seconds % 60; }
int32_t TimeSpan::totalseconds() const { return _seconds; }
TimeSpan TimeSpan::operator+(const TimeSpan &other) const { return uint32_t(_seconds) + other._seconds; }
TimeSpan TimeSpan::operator-(const TimeSpan &other) const { return uint32_t(_seconds) - other._seconds; }

void DateTime::set(uint32_t days, uint32_t minutes, uint8_t second) {
  // Years that start in March, from 1996 on, end with their leap day.
  uint32_t since = days + 1401, years = (4 * since + 3) / 1461, inYear = since - 1461 * years / 4;
  uint32_t fromMarch = (5 * inYear + 2) / 153;
  yOff = years - 4 + fromMarch / 10;
  m = (fromMarch + 2) % 12 + 1;
  d = inYear - (153 * fromMarch + 2) / 5 + 1;
  hh = minutes / 60, mm = minutes % 60, ss = second;
}

uint16_t DateTime::days() const {
  long month = max(m, 1), shortFebruary = 2 - (yOff % 4 == 0);
  long beforeMonth = (367 * month - 362) / 12 - select(month > 2, shortFebruary, 0L);
  return 365L * yOff + (yOff + 3) / 4 + beforeMonth + d - 1;
}

DateTime::DateTime(uint32_t unixTime) {
  uint32_t seconds = unixTime - SECONDS_FROM_1970_TO_2000;
  set(seconds / 86400, seconds / 60 % 1440, seconds % 60);
}

DateTime::DateTime(uint16_t year, uint8_t month, uint8_t day, uint8_t hour, uint8_t minute, uint8_t second)
    : yOff(year - select(year >= 2000, 2000, 0)), m(month), d(day), hh(hour), mm(minute), ss(second) {}

DateTime::DateTime(const DateTime &other) { *this = other; }

DateTime &DateTime::operator=(const DateTime &other) {
  yOff = other.yOff, m = other.m, d = other.d, hh = other.hh, mm = other.mm, ss = other.ss;
  return *this;
}

// The first may be a space.
static uint8_t twoDigits(const char *text) {
  return select(uint8_t(text[0] - '0') < 10, text[0] - '0', 0) * 10 + text[1] - '0';
}

DateTime::DateTime(const char *date, const char *time)
    : yOff(twoDigits(date + 9)), m(0), d(twoDigits(date + 4)), hh(twoDigits(time)),
      mm(twoDigits(time + 3)), ss(twoDigits(time + 6)) {
  for (int i = 0; i < 12; i++) m = select(memcmp(date, MONTHS + 3 * i, 3) == 0, i + 1, int(m));
}

DateTime::DateTime(const __FlashStringHelper *date, const __FlashStringHelper *time) {
  char dateText[11], timeText[8];
  memcpy_P(dateText, date, sizeof dateText), memcpy_P(timeText, time, sizeof timeText);
  *this = DateTime(dateText, timeText);
}

DateTime::DateTime(const char *iso8601) {
  char text[] = "2000-01-01T00:00:00";
  memcpy(text, iso8601, min(strlen(iso8601), sizeof text - 1));
  yOff = twoDigits(text + 2), m = twoDigits(text + 5), d = twoDigits(text + 8);
  hh = twoDigits(text + 11), mm = twoDigits(text + 14), ss = twoDigits(text + 17);
}

uint16_t DateTime::year() const { return 2000 + yOff; }
uint8_t DateTime::month() const { return m; }
uint8_t DateTime::day() const { return d; }
uint8_t DateTime::hour() const { return hh; }
uint8_t DateTime::twelveHour() const { return select(hh == 0, 12, select(hh > 12, hh - 12, int(hh))); }
uint8_t DateTime::isPM() const { return hh >= 12; }
uint8_t DateTime::minute() const { return mm; }
uint8_t DateTime::second() const { return ss; }
uint8_t DateTime::dayOfTheWeek() const { return (days() + 6UL) % 7; }
uint32_t DateTime::secondstime() const { return days() * 86400UL + (hh * 60UL + mm) * 60 + ss; }
uint32_t DateTime::unixtime() const { return secondstime() + SECONDS_FROM_1970_TO_2000; }

bool DateTime::isValid() const {
  DateTime same;
  same.set(days(), 0, 0);
  return (yOff < 100) & (same.yOff == yOff) & (same.m == m) & (same.d == d) & (hh < 24) & (mm < 60) & (ss < 60);
}

char *DateTime::toString(char *pattern) const {
  bool hasTwelveHours = strstr(pattern, "ap") || strstr(pattern, "AP");
  for (char *at = pattern; *at;) {
    auto is = [&](const char *field) { return strncmp(at, field, strlen(field)) == 0; };
    auto digits = [&](unsigned number) { *at++ = '0' + number / 10 % 10, *at++ = '0' + number % 10; };
    auto name = [&](const char *names, int count, int index) {
      for (int i = 0; i < 3 * count; i++) at[i % 3] = select(i / 3 == index, int(names[i]), int(at[i % 3]));
      at += 3;
    };
    if (is("YYYY")) digits(20), digits(yOff);
    else if (is("YY")) digits(yOff);
    else if (is("MMM")) name(MONTHS, 12, m - 1);
    else if (is("MM")) digits(m);
    else if (is("DDD")) name(WEEKDAYS, 7, dayOfTheWeek());
    else if (is("DD")) digits(d);
    else if (is("hh")) digits(hasTwelveHours ? twelveHour() : hh);
    else if (is("mm")) digits(mm);
    else if (is("ss")) digits(ss);
    else if (is("AP")) *at++ = select(isPM(), 'P', 'A'), *at++ = 'M';
    else if (is("ap")) *at++ = select(isPM(), 'p', 'a'), *at++ = 'm';
    else at++;
  }
  return pattern;
}

String DateTime::timestamp(timestampOpt option) const {
  char text[] = "YYYY-MM-DDThh:mm:ss";
  if (option == TIMESTAMP_DATE) text[10] = 0;
  return toString(option == TIMESTAMP_TIME ? text + 11 : text);
}

DateTime DateTime::operator+(const TimeSpan &span) const { return unixtime() + span.totalseconds(); }
DateTime DateTime::operator-(const TimeSpan &span) const { return unixtime() - span.totalseconds(); }
TimeSpan DateTime::operator-(const DateTime &other) const { return unixtime() - other.unixtime(); }

uint64_t DateTime::order() const {
  auto joined = [](uint32_t high, uint32_t middle, uint32_t low) { return high << 16 | middle << 8 | low; };
  return uint64_t(joined(yOff, m, d)) << 24 | joined(hh, mm, ss);
}

bool DateTime::operator<(const DateTime &other) const { return order() < other.order(); }
bool DateTime::operator>(const DateTime &other) const { return order() > other.order(); }
bool DateTime::operator<=(const DateTime &other) const { return order() <= other.order(); }
bool DateTime::operator>=(const DateTime &other) const { return order() >= other.order(); }
bool DateTime::operator==(const DateTime &other) const { return order() == other.order(); }
bool DateTime::operator!=(const DateTime &other) const { return order() != other.order(); }
