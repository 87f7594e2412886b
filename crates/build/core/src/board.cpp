// Start-up, pins and time.
#include "core.h"

WHATIF_IMPORT(analogRead) int read_analog(int pin, int bits);
WHATIF_IMPORT(digitalRead) int read_digital(int pin);
WHATIF_IMPORT(pulseIn) unsigned long read_pulse(int pin, int level, unsigned long timeout);
WHATIF_IMPORT(random) long random_between(long least, long limit);
WHATIF_IMPORT(pin_tone) void pin_tone(int pin, uint32_t hertz);
WHATIF_IMPORT(pin_silence) void pin_silence(int pin, bool really);

// An AVR has pins and interrupts of its own, and timers that go by the clock.
#ifdef __AVR__
#include "../boards/avr/src/hooks.h"
#else
WHATIF_IMPORT(millis) unsigned long read_millis();
WHATIF_IMPORT(micros) unsigned long read_micros();
inline void start_chip() {}
inline void begin_sketch() {}
inline void end_round() {}
inline void wait_millis(uint32_t time) { chip_delay(time); }
inline void wait_micros(uint32_t time) { chip_delay_us(time); }
#endif

WhatifSettings whatif_settings;
void (*serve_serial_events)();
// The part for WiFi calls the sketch's event handlers here.
extern "C" __attribute__((weak)) void whatif_serve_network();
static void (*after_loop)();

// A main with or without parameters replaces one of these, and the linker drops what is below it.
extern "C" __attribute__((weak)) int __main_argc_argv(int, char **) {
  begin_sketch();
  setup();
  for (;;) {
    loop();
    end_round();
    if (after_loop) after_loop();
#ifdef WHATIF_LARGE_BOARD
    if (timer_hooks) timer_hooks->idle(true);
    if (whatif_serve_network) whatif_serve_network();
#endif
    if (serve_serial_events) serve_serial_events();
  }
}

extern "C" __attribute__((weak)) int __main_void() {
  static char *no_arguments[1];
  return __main_argc_argv(0, no_arguments);
}

extern "C" void __wasm_call_ctors();

#ifdef __AVR__
#define EXPORT(name) __attribute__((section("export:" name)))
#else
#define EXPORT(name) __attribute__((export_name(name)))
#endif

extern "C" EXPORT("main") void whatif_start() {
  start_chip();
  __wasm_call_ctors();
  __main_void();
}

#ifdef WHATIF_LARGE_BOARD
const TimerHooks *timer_hooks;

REPLACEABLE void yield() {
  if (timer_hooks) timer_hooks->idle(false);
}
#else
REPLACEABLE void yield() {}
#endif

#ifndef __AVR__
static bool is_output[256], is_high[256], was_written_high[256];
static int read_bits = WHATIF_ADC_BITS;

void pinMode(uint8_t pin, uint8_t mode) {
  const uint32_t codes = PIN_INPUT | PIN_OUTPUT << 8 | uint32_t(PIN_INPUT_PULLUP) << 16 | uint32_t(PIN_INPUT_PULLDOWN) << 24;
  is_output[pin] = mode == OUTPUT;
  chip_pin_mode(pin, codes >> 8 * (mode & 3) & 255);
}

void digitalWrite(uint8_t pin, uint8_t level) {
  is_high[pin] = was_written_high[pin] = level;
  chip_digital_write(pin, level != LOW);
}

// An output reads as what was written to it, which is no input.
int digitalRead(uint8_t pin) { return is_output[pin] ? is_high[pin] : read_digital(pin); }

int analogRead(uint8_t pin) { return read_analog(pin + A0 * (pin < WHATIF_ANALOG_CHANNELS), read_bits); }
void analogReadResolution(int bits) { read_bits = within(bits, 1, 31); }
void analogReference(uint8_t) {}

#ifdef WHATIF_LARGE_BOARD
WHATIF_IMPORT(chip_analog_write) void write_duty(int pin, uint32_t duty, uint32_t most);
uint32_t write_range = 255;

// Unlike an AVR, these boards take a duty beyond the range for its end.
void analogWrite(uint8_t pin, int duty) {
  chip_pin_mode(pin, PIN_OUTPUT);
  write_duty(pin, within(duty, 0, write_range), write_range);
}

void analogWriteResolution(int bits) { write_range = (1 << within(bits, 1, 20)) - 1; }
#else
static int write_bits = 8;

void analogWrite(uint8_t pin, int duty) {
  uint8_t level = uint32_t(duty) << (32 - write_bits) >> 24;
  // The two extremes are plain levels, which digitalRead then gives back. Earlier duties are
  // forgotten, or every round of a fading sketch would be a new state.
  is_high[pin] = (level == 255) | (was_written_high[pin] & (level != 0));
  chip_analog_write(pin, level);
}

void analogWriteResolution(int bits) { write_bits = within(bits, 1, 32); }
#endif
#endif

static int bit_index(int round, uint8_t bitOrder) { return pick(bitOrder == LSBFIRST, round, 7 - round); }

uint8_t shiftIn(uint8_t dataPin, uint8_t clockPin, uint8_t bitOrder) {
  uint8_t value = 0;
  for (int round = 0; round < 8; round++) {
    digitalWrite(clockPin, HIGH);
    value |= digitalRead(dataPin) << bit_index(round, bitOrder);
    digitalWrite(clockPin, LOW);
  }
  return value;
}

void shiftOut(uint8_t dataPin, uint8_t clockPin, uint8_t bitOrder, uint8_t value) {
  for (int round = 0; round < 8; round++) {
    digitalWrite(dataPin, value >> bit_index(round, bitOrder) & 1);
    digitalWrite(clockPin, HIGH);
    digitalWrite(clockPin, LOW);
  }
}

unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout) {
  return read_pulse(pin, level != LOW, smaller<unsigned long>(timeout, INT32_MAX));
}

unsigned long pulseInLong(uint8_t pin, uint8_t level, unsigned long timeout) {
  return pulseIn(pin, level, timeout);
}

#ifndef __AVR__
// Interrupts 0 and 1 are pins 2 and 3.
static int interrupt_pin(int interrupt) {
  return pick(interrupt < WHATIF_NUMBERED_INTERRUPTS, interrupt + 2, interrupt) & 255;
}

void attachInterrupt(int interrupt, void (*handler)(), int mode) {
  detachInterrupt(interrupt);
  subscribe_interrupt(interrupt_pin(interrupt), handler, pick(mode == LOW, FALLING, mode));
}

void detachInterrupt(int interrupt) { unsubscribe_interrupt(interrupt_pin(interrupt)); }
#endif

// A tone with a duration ends when the sketch has waited that long, or has seen that much time pass.
static struct {
  uint8_t pin;
  bool is_timed, has_start, saw_time;
  unsigned long duration, left, start;
} sounding;

// Set by the first tone, so that other programs need no tones from their board.
static void (*wait_with_tone)(unsigned long milliseconds);
static void (*see_time)(unsigned long milliseconds);

static void count_down(unsigned long milliseconds) {
  sounding.left -= smaller(milliseconds, sounding.left);
  pin_silence(sounding.pin, sounding.is_timed & (sounding.left == 0));
}

static void wait_and_end_tone(unsigned long milliseconds) {
  unsigned long first = smaller(milliseconds, sounding.left);
  sounding.saw_time = true;
  wait_millis(first);
  count_down(first);
  wait_millis(milliseconds - first);
}

static void end_tone_by_clock(unsigned long now) {
  if (!sounding.has_start) sounding.start = now;
  sounding.has_start = sounding.saw_time = true;
  pin_silence(sounding.pin, sounding.is_timed & (now - sounding.start >= sounding.duration));
}

// A round of loop that neither waits nor reads the clock counts as a millisecond.
static void end_tone_by_rounds() {
  count_down(!sounding.saw_time);
  sounding.saw_time = false;
}

void tone(uint8_t pin, unsigned hertz, unsigned long milliseconds) {
  wait_with_tone = wait_and_end_tone;
  see_time = end_tone_by_clock;
  after_loop = end_tone_by_rounds;
  // Only one tone is timed, so the one before it ends now.
  pin_silence(sounding.pin, sounding.is_timed & (sounding.pin != pin));
  sounding = {pin, milliseconds != 0, false, true, milliseconds, milliseconds, 0};
  pin_tone(pin, hertz);
}

void noTone(uint8_t pin) { pin_silence(pin, true); }

#ifdef WHATIF_LARGE_BOARD
void wait_without_timers(unsigned long milliseconds) { wait_with_tone ? wait_with_tone(milliseconds) : chip_delay(milliseconds); }
#endif

void delay(unsigned long milliseconds) {
#ifdef WHATIF_LARGE_BOARD
  if (timer_hooks) return timer_hooks->wait(milliseconds);
#endif
  // A board yields all through a delay, which a sketch may use for work of its own.
  yield();
  wait_with_tone ? wait_with_tone(milliseconds) : wait_millis(milliseconds);
}

void delayMicroseconds(unsigned microseconds) { wait_micros(microseconds); }

unsigned long millis() {
  unsigned long now = read_millis();
  if (see_time) see_time(now);
#ifdef WHATIF_LARGE_BOARD
  if (timer_hooks) timer_hooks->see(now);
#endif
  return now;
}

unsigned long micros() { return read_micros(); }

long random(long limit) { return random_below(limit); }
long random(long least, long limit) { return random_between(least, limit); }
void randomSeed(unsigned long) {}

REPLACEABLE long map(long x, long fromLow, long fromHigh, long toLow, long toHigh) {
  return (x - fromLow) * (toHigh - toLow) / (fromHigh - fromLow) + toLow;
}

#define DEFINE_SELECT(Type) \
  Type whatif::select(bool first, Type a, Type b) { return pick(first, a, b); }
DEFINE_SELECT(int)
DEFINE_SELECT(unsigned)
DEFINE_SELECT(long)
DEFINE_SELECT(unsigned long)
DEFINE_SELECT(long long)
DEFINE_SELECT(unsigned long long)
DEFINE_SELECT(float)
DEFINE_SELECT(double)
