// Functions that are called by the clock, for Ticker and for the timers of an ESP.
//
// They run where a sketch lets time pass: in delay, yield and millis, and between rounds of loop.
#pragma once

#include <whatif/base.h>

namespace whatif {

class Timer {
public:
  constexpr Timer() {}
  Timer(const Timer &) = delete;
  ~Timer() { stop(); }

  void start(uint64_t microseconds, bool repeats);
  void stop();
  bool isRunning() const { return period != 0; }

  void (*action)(void *) = nullptr;
  void *argument = nullptr;

private:
  friend struct Timers;

  // In microseconds. The period is 0 while the timer is stopped.
  uint64_t period = 0, left = 0;
  bool repeats = false;
  // Whether the clock has been read since the start, so that the next reading tells what has passed.
  bool hasSeenClock = false;
  Timer *next = nullptr;
};

}
