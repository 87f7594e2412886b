// The watchdog. A reset ends the run, since what follows is a run from the start.
#include <avr/wdt.h>

#include "timed.h"

namespace avr::watchdog {

bool is_reset_awaited, is_alarm_clock;

static uint8_t control, unfed_rounds;
static uint32_t left;
static bool may_change, was_fed;

static bool has(uint8_t bit) { return control >> bit & 1; }
static uint8_t timeout() { return smaller((control & 7) | has(WDP3) << 3, WDTO_8S); }
static uint32_t period() { return 16 * CYCLES_PER_MILLI << timeout(); }

bool is_running() { return has(WDE) || has(WDIE); }
uint32_t cycles_until() { return left; }
uint8_t read() { return control; }

// As an interrupt it counts all the time there is.
void spare(uint32_t cycles) {
  if (!has(WDIE)) left += cycles;
}

bool is_neglected() {
  if (!is_running()) return true;
  unfed_rounds += unfed_rounds < BUSY_ROUNDS;
  return unfed_rounds == BUSY_ROUNDS;
}

// With both bits set, the first time-out is an interrupt and the second a reset.
void clear_flag() { control &= ~(_BV(WDIF) | has(WDE) << WDIE); }

void run_for(uint32_t cycles) {
  if (!is_running()) return;
  if (cycles < left) return void(left -= cycles);
  left = period() - (cycles - left) % period();
  is_alarm_clock &= is_reset_awaited;
  if (has(WDIE)) return void(control |= _BV(WDIF));
  // The shortest time-outs, never fed, are how a sketch restarts itself.
  bool is_meant = is_reset_awaited || (!was_fed && timeout() <= WDTO_60MS);
  stop("the watchdog resets the board", is_meant ? "" : ", since `wdt_reset()` was not called in time");
}

void add_to(Plan &plan) {
  if (!is_running()) return;
  plan.expect(left);
  plan.armed |= Vectors(has(WDIE)) << WATCHDOG_VECTOR;
  plan.punctual |= Vectors(is_alarm_clock) << WATCHDOG_VECTOR;
  plan.pending |= Vectors(has(WDIE) && has(WDIF)) << WATCHDOG_VECTOR;
}

// The time-out can be changed, and WDE cleared, only by the write after one that sets WDCE and WDE.
void write(uint8_t value) {
  Update update;
  const uint8_t UNLOCK = _BV(WDCE) | _BV(WDE), GUARDED = _BV(WDE) | _BV(WDP3) | 7;
  uint8_t guarded = may_change ? value & GUARDED : (control & GUARDED) | (value & _BV(WDE));
  bool restarts = !is_running() || may_change;
  may_change = (value & UNLOCK) == UNLOCK;
  control = guarded | (value & _BV(WDIE)) | (control & ~value & _BV(WDIF));
  if (restarts) left = is_running() ? period() : 0, was_fed = false, unfed_rounds = 0;
}

static void configure(uint8_t value) {
  Hold hold;
  write(_BV(WDCE) | _BV(WDE));
  write(value);
}

}

using namespace avr;
using namespace avr::watchdog;

void wdt_enable(uint8_t timeout) { configure(_BV(WDE) | (timeout & 8) << 2 | (timeout & 7)); }
void wdt_disable() { configure(0); }

void whatif_wdr() {
  if (!is_running()) return;
  Hold hold;
  Update update;
  left = period(), was_fed = true, unfed_rounds = 0;
  if (!planned.armed) note_progress();
}
