// How the rest of the core reaches the timers, without linking them into a sketch that has no use for them.
#pragma once

#include "../../../src/core.h"

namespace avr {

struct Clock {
  bool is_micros;
  // A search gives `in_steps` only a few readings: the earliest, `least` later, and `most` later.
  uint32_t (*read)(), (*in_steps)(uint32_t least, uint32_t most);
};

extern const Clock MILLIS, MICROS;

struct Timing {
  virtual void initialise();
  virtual void wait_millis(uint32_t milliseconds);
  virtual void wait_micros(uint32_t microseconds);
  // It is given the primitive, so that only a program which reads the clock imports it.
  virtual uint32_t read_clock(const Clock &clock);
  // The program has gone round a loop that may be waiting for an interrupt.
  virtual void idle();
  // The same, for a loop that does nothing else.
  virtual void spin(bool is_endless);
  virtual void take_pending();
  virtual void wake();
  virtual void write_duty(uint8_t pin, int duty);
  virtual void show_wave(uint8_t pin);
  virtual void note_channel(uint8_t channel, uint8_t reference);
};

// Null until the program needs the timers, the ADC, the watchdog or sleep.
extern Timing *timing;

}

// The build defines these in a program that names a timer's register, or has an ISR().
extern "C" __attribute__((weak)) void whatif_link_timers(), whatif_link_vectors();

WHATIF_IMPORT(millis) uint32_t board_millis();
WHATIF_IMPORT(micros) uint32_t board_micros();

inline void start_chip() {
  if (whatif_link_vectors) whatif_link_vectors();
  if (whatif_link_timers) whatif_link_timers();
}

inline void begin_sketch() {
  if (avr::timing) avr::timing->initialise();
}

inline void end_round() {
  if (avr::timing) avr::timing->idle();
}

inline void wait_millis(uint32_t time) { avr::timing ? avr::timing->wait_millis(time) : chip_delay(time); }
inline void wait_micros(uint32_t time) { avr::timing ? avr::timing->wait_micros(time) : chip_delay_us(time); }
inline uint32_t read_millis() { return avr::timing ? avr::timing->read_clock(avr::MILLIS) : board_millis(); }
inline uint32_t read_micros() { return avr::timing ? avr::timing->read_clock(avr::MICROS) : board_micros(); }
