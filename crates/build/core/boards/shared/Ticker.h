#pragma once

#include <Arduino.h>
#include <whatif/timers.h>

// Calls a function after some time, once or again and again.
class Ticker {
public:
  ~Ticker() { detach(), forget(); }

#define WHATIF_STARTER(name, Time, microseconds, repeats) \
  template <class Function, class... Argument> void name(Time time, Function function, Argument... argument) { \
    start(time * microseconds, repeats, [=]() mutable { function(argument...); }); \
  }
  WHATIF_STARTER(attach, float, 1e6 + 0.5, true)
  WHATIF_STARTER(attach_scheduled, float, 1e6 + 0.5, true)
  WHATIF_STARTER(attach_ms, uint32_t, 1000ULL, true)
  WHATIF_STARTER(attach_ms_scheduled, uint32_t, 1000ULL, true)
  WHATIF_STARTER(attach_us, uint64_t, 1, true)
  WHATIF_STARTER(once, float, 1e6 + 0.5, false)
  WHATIF_STARTER(once_scheduled, float, 1e6 + 0.5, false)
  WHATIF_STARTER(once_ms, uint32_t, 1000ULL, false)
  WHATIF_STARTER(once_ms_scheduled, uint32_t, 1000ULL, false)
  WHATIF_STARTER(once_us, uint64_t, 1, false)
#undef WHATIF_STARTER

  void detach() { timer.stop(); }
  bool active() const { return timer.isRunning(); }
  explicit operator bool() const { return active(); }

private:
  template <class Call> void start(uint64_t microseconds, bool repeats, Call call) {
    forget();
    timer.argument = new Call(call);
    // A copy is called, since the function may attach another in its place.
    timer.action = [](void *kept) { Call(*(Call *)kept).operator()(); };
    destroy = [](void *kept) { delete (Call *)kept; };
    timer.start(microseconds, repeats);
  }

  void forget() {
    if (destroy) destroy(timer.argument);
  }

  whatif::Timer timer;
  void (*destroy)(void *) = nullptr;
};
