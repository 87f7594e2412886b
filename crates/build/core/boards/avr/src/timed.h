// The parts of the chip that go by its clock. Times are in cycles.
//
// A part is brought up to date only when something is due or its registers are used. Each change
// to one lies between `settle` and `plan`, which an `Update` calls.
#pragma once

#include "chip.h"

namespace avr {

const uint32_t CYCLES_PER_MICRO = F_CPU / 1000000, CYCLES_PER_MILLI = F_CPU / 1000;
// Longer than any timer's period.
const uint32_t NEVER = 1UL << 30;

// A timer's vectors are four times its number, plus the bit of their flag. The host has their names.
enum Vector : uint8_t { WATCHDOG_VECTOR = 24, ADC_VECTOR, VECTORS };
using Vectors = uint32_t;

// What the parts expect, gathered from each in turn.
struct Plan {
  uint32_t until_next = NEVER;
  // Whether time changes anything, and whether the program looks at a counter.
  bool is_counting = false, is_counter_read = false;
  // The interrupts that are enabled and will come, and those that wait to be taken.
  Vectors armed = 0, pending = 0;
  // Those that are armed, but that a search is not to try early.
  Vectors punctual = 0;

  void expect(uint32_t cycles) { until_next = smaller(until_next, cycles), is_counting = true; }
};

// time.cpp

extern Plan planned;
enum Sleep : uint8_t { AWAKE, ONLY_ADC_RUNS, CLOCKS_STOPPED };
extern Sleep sleep_depth;
// PRR, or PRR0 and PRR1.
extern uint8_t powered_down[2];

void need_timing();
void settle();
void plan();
// Lets time pass as the program waits for it. Pins' handlers must be held.
void spend(uint32_t cycles);
void sleep(uint8_t mode);

struct Update {
  Update() { need_timing(), settle(); }
  ~Update() { plan(); }
};

// vectors.cpp

// How many handlers are running that the clock has brought.
extern uint8_t timed_handlers;
extern bool has_timer_handler;
void offer_to_search(Vectors before, Vectors now);
void run_pending();
// Lets the time pass until an interrupt is due, and takes it.
void come_early(Vector vector);
void note_interrupt();

namespace timers {
void initialise();
void run_for(uint32_t cycles);
void add_to(Plan &plan);
uint32_t cycles_until(Vector vector);
void clear_flag(Vector vector);
// The cycles from one tick of `millis` to the next, or 0 if it has been stopped.
uint32_t arduino_tick();
void write_duty(uint8_t pin, int duty);
void show_output_of(uint8_t pin);
bool owns(uint16_t address);
uint8_t read(uint16_t address, Wanted wanted);
void write(uint16_t address, uint8_t value, uint8_t mask);
}

namespace adc {
void initialise();
void run_for(uint32_t cycles);
void add_to(Plan &plan);
uint32_t cycles_until();
void clear_flag();
void start();
void select(uint8_t channel, uint8_t reference);
uint8_t read(uint16_t address, Wanted wanted);
void write(uint16_t address, uint8_t value);
}

namespace watchdog {
// Whether the program is in a place that only a reset is meant to end.
extern bool is_reset_awaited;
// Whether the program has slept since the watchdog last found it awake. One that it wakes is in
// step with it, so its interrupt cannot come at just any moment.
extern bool is_alarm_clock;
void run_for(uint32_t cycles);
void add_to(Plan &plan);
uint32_t cycles_until();
void clear_flag();
bool is_running();
// Keeps time from counting that the program might have spent feeding it.
void spare(uint32_t cycles);
// Counts a round of waiting, and says whether there have been many since it was fed.
bool is_neglected();
uint8_t read();
void write(uint8_t value);
}

// A program that goes round so often without a delay, a reading of the clock or an interrupt is waiting.
const uint8_t BUSY_ROUNDS = 100;
void note_progress();

}
