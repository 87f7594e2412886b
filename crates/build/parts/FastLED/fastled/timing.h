// FastLED's beats, and its EVERY_N macros.
#pragma once

#include "maths.h"

#define GET_MILLIS millis

uint16_t beat88(accum88 perMinute, uint32_t start = 0);
uint16_t beat16(accum88 perMinute, uint32_t start = 0);
uint8_t beat8(accum88 perMinute, uint32_t start = 0);
uint16_t beatsin88(accum88 perMinute, uint16_t low = 0, uint16_t high = 65535, uint32_t start = 0, uint16_t phase = 0);
uint16_t beatsin16(accum88 perMinute, uint16_t low = 0, uint16_t high = 65535, uint32_t start = 0, uint16_t phase = 0);
uint8_t beatsin8(accum88 perMinute, uint8_t low = 0, uint8_t high = 255, uint32_t start = 0, uint8_t phase = 0);
inline uint16_t seconds16() { return millis() / 1000; }
inline uint16_t bseconds16() { return millis() / 1024; }
inline uint16_t minutes16() { return millis() / 60000; }
inline uint8_t hours8() { return millis() / 3600000; }

namespace whatif {

template <class Time, uint32_t MILLISECONDS> class Every {
public:
  Time mPrevTrigger, mPeriod;

  Every(Time period = 1) : mPrevTrigger(getTime()), mPeriod(period) {}
  Time getTime() { return MILLISECONDS == 1 ? millis() : millis() / MILLISECONDS; }
  void setPeriod(Time period) { mPeriod = period; }
  Time getPeriod() { return mPeriod; }
  Time getElapsed() { return getTime() - mPrevTrigger; }
  Time getRemaining() { return mPeriod - getElapsed(); }
  Time getLastTriggerTime() { return mPrevTrigger; }
  void reset() { mPrevTrigger = getTime(); }
  void trigger() { mPrevTrigger = getTime() - mPeriod; }
  operator bool() { return ready(); }

  // This branch stands for the sketch's own.
  bool ready() {
    Time now = getTime();
    if (Time(now - mPrevTrigger) < mPeriod) return false;
    mPrevTrigger = now;
    return true;
  }
};

}

typedef whatif::Every<uint32_t, 1> CEveryNMillis, CEveryNMilliseconds;
typedef whatif::Every<uint16_t, 1000> CEveryNSeconds;
typedef whatif::Every<uint16_t, 1024> CEveryNBSeconds;
typedef whatif::Every<uint16_t, 60000> CEveryNMinutes;
typedef whatif::Every<uint8_t, 3600000> CEveryNHours;

#define WHATIF_NUMBERED(name, number) name##number
#define WHATIF_TIMER(number) WHATIF_NUMBERED(every, number)

#define EVERY_N_MILLIS_I(name, period) static CEveryNMillis name(period); if (name)
#define EVERY_N_SECONDS_I(name, period) static CEveryNSeconds name(period); if (name)
#define EVERY_N_BSECONDS_I(name, period) static CEveryNBSeconds name(period); if (name)
#define EVERY_N_MINUTES_I(name, period) static CEveryNMinutes name(period); if (name)
#define EVERY_N_HOURS_I(name, period) static CEveryNHours name(period); if (name)
#define EVERY_N_MILLISECONDS_DYNAMIC_I(name, period) static CEveryNMillis name; name.setPeriod(period); if (name)
#define EVERY_N_MILLISECONDS_I EVERY_N_MILLIS_I

#define EVERY_N_MILLIS(period) EVERY_N_MILLIS_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_SECONDS(period) EVERY_N_SECONDS_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_BSECONDS(period) EVERY_N_BSECONDS_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_MINUTES(period) EVERY_N_MINUTES_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_HOURS(period) EVERY_N_HOURS_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_MILLISECONDS_DYNAMIC(period) EVERY_N_MILLISECONDS_DYNAMIC_I(WHATIF_TIMER(__COUNTER__), period)
#define EVERY_N_MILLISECONDS EVERY_N_MILLIS
