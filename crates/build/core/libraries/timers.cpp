#include <whatif/timers.h>

#include "../src/core.h"

static Timer *running;
static bool is_in_action, has_time_passed;
static unsigned long last_reading;
// The microseconds of delay since the last reading, which have been counted already.
static uint64_t waited;

struct whatif::Timers {
  // Calls each timer that is due. An action may start or stop any timer.
  static void call_those_due() {
    for (Timer *timer = running; timer;) {
      if (!decide(timer->left == 0)) {
        timer = timer->next;
        continue;
      }
      timer->left = timer->period;
      if (!timer->repeats) timer->stop();
      is_in_action = true;
      if (timer->action) timer->action(timer->argument);
      is_in_action = false;
      timer = running;
    }
  }

  static void wait(unsigned long milliseconds) {
    has_time_passed = true;
    for (uint64_t rest = uint64_t(milliseconds) * 1000; decide(rest > 0);) {
      uint64_t step = rest;
      for (Timer *timer = running; timer && !is_in_action; timer = timer->next) step = smaller(step, timer->left);
      wait_without_timers(step / 1000);
      chip_delay_us(step % 1000);
      rest -= step, waited += step;
      for (Timer *timer = running; timer; timer = timer->next) {
        // An action that waits must not be called again at once, or nothing else would ever run.
        timer->left -= smaller(step, timer->left - is_in_action * (timer->left > 0));
      }
      if (!is_in_action) call_those_due();
    }
  }

  // However far the clock has moved, a timer is called once, as after code that kept it waiting.
  static void see(unsigned long now) {
    if (is_in_action) return;
    uint64_t since = uint64_t(now - last_reading) * 1000, passed = since - smaller(since, waited);
    last_reading = now, waited = 0, has_time_passed = true;
    for (Timer *timer = running; timer; timer = timer->next) {
      if (timer->hasSeenClock) timer->left -= smaller(passed, timer->left);
      timer->hasSeenClock = true;
    }
    call_those_due();
  }

  static void idle(bool is_after_loop) {
    if (running && !is_in_action && !(is_after_loop && has_time_passed)) millis();
    has_time_passed &= !is_after_loop;
  }
};

// `check` looks for this function, to say what it assumes of timers.
KNOWN_TO_CHECK void Timer::start(uint64_t microseconds, bool repeats) {
  static const TimerHooks HOOKS = {Timers::wait, Timers::see, Timers::idle};
  timer_hooks = &HOOKS;
  stop();
  period = left = greater<uint64_t>(microseconds, 1);
  this->repeats = repeats, hasSeenClock = false, next = nullptr;
  Timer **end = &running;
  while (*end) end = &(*end)->next;
  *end = this;
}

void Timer::stop() {
  period = 0;
  for (Timer **link = &running; *link; link = &(*link)->next) {
    if (*link == this) return void(*link = next);
  }
}
