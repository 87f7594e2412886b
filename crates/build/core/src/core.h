// What the core's files share.
//
// A branch on a value that came from an input forks the tree, and users should only see their own
// decisions there. So this code picks between values that it has already worked out, joins
// conditions with & and |, and loops over counts that do not depend on the data.
#pragma once

#include <Arduino.h>
#include <whatif.h>
#include <whatif/drivers.h>
#include <whatif/format.h>

using namespace whatif;

// How far past the end of a text strlen reads. The heap ends this far from the end of memory.
const size_t READ_AHEAD = 64;

// For what programs often bring their own version of.
#define REPLACEABLE __attribute__((weak))

// `check` finds these functions by name, and judges each call by its arguments.
#define KNOWN_TO_CHECK __attribute__((noinline))

template <class T> __attribute__((always_inline)) inline T pick(bool first, T a, T b) {
  return first ? a : b;
}

template <class T> inline T smaller(T a, T b) { return pick(a < b, a, b); }
template <class T> inline T greater(T a, T b) { return pick(a > b, a, b); }
inline int within(int x, int low, int high) { return greater(low, smaller(x, high)); }
inline bool is_between(int c, int low, int high) { return unsigned(c - low) <= unsigned(high - low); }

// A real branch, after which the result no longer depends on an input. If it were inlined, the
// compiler would give each part of a joined condition a branch of its own.
__attribute__((noinline)) inline bool decide(bool condition) {
  volatile bool outcome = false;
  if (condition) outcome = true;
  return outcome;
}

// Unlike strlen, this forks on the length, so that a loop can run over it.
KNOWN_TO_CHECK inline size_t count_to_nul(const char *text) {
  size_t count = 0;
  while (text[count]) count++;
  return count;
}

// The length of a text, or `most` if that is less. The text need have no NUL within that.
size_t length_within(const char *text, size_t most);

// The decimal number at the start of `size` characters, as `atol` reads it.
long parse_long(const char *text, size_t size);
// Reads a number at the start of `size` characters. `taken` becomes how many belong to it.
// A number that does not fit 32 or 64 `bits` gives the nearest that does, and with 0 it wraps.

uint64_t parse_integer(const char *text, size_t size, int base, size_t &taken, int bits, bool is_signed);
WHATIF_DOUBLE parse_float(const char *text, size_t size, size_t &taken);

// For a function with a `format` and further arguments, which `call` is given as `values`.
#define RETURN_WITH_VALUES(call) \
  va_list values; \
  va_start(values, format); \
  int written = call; \
  va_end(values); \
  return written

// Reads the hh, h, l, ll, j, z or t of printf and sscanf, and returns the integer's size in bytes.
inline size_t read_size(const char *&format) {
  if (*format == 'h') return *++format == 'h' ? (format++, 1) : 2;
  if (*format == 'l') return *++format == 'l' ? (format++, 8) : 4;
  if (*format == 'j') return format++, 8;
  format += *format == 'z' || *format == 't';
  return sizeof(int);
}

inline void store_integer(void *to, uint64_t value, size_t size) { memcpy(to, &value, size); }

#ifdef __AVR__
namespace whatif {
uint64_t printed_bits(float value, uint8_t decimals);
// The same for `dtostrf` and `String`.
uint64_t text_bits(float value, uint8_t decimals);
}
const bool IS_AVR = true;
#else
const bool IS_AVR = false;
inline uint64_t text_bits(double value, uint8_t) { return float_bits(value); }
inline uint64_t printed_bits(double value, uint8_t) { return float_bits(value); }
#endif

// The bits that a number shows in a base other than ten are those of an int.
inline long in_base(int value, int base) { return pick<long>(base == 10, value, unsigned(value)); }

int print_to_console(const char *format, va_list values);

#ifdef WHATIF_LARGE_BOARD
// Set by the first timer, so that the linker can drop timers from a sketch that has none.
extern const struct TimerHooks {
  void (*wait)(unsigned long milliseconds);
  void (*see)(unsigned long now);
  void (*idle)(bool is_after_loop);
} *timer_hooks;
void wait_without_timers(unsigned long milliseconds);
// The duty at which analogWrite keeps a pin high.
extern uint32_t write_range;
#endif

// Set by Serial.begin, so that the linker can drop Serial from a sketch that has no use for it.
extern void (*serve_serial_events)();

WHATIF_IMPORT(number_length) size_t number_length(uint64_t bits, uint32_t format);
WHATIF_IMPORT(number_char) int number_char(uint64_t bits, uint32_t format, size_t index);

// The same for `dtostrf` and `String`, where avr-libc writes NAN and INF in capitals.
inline int text_char(uint64_t bits, uint32_t format, size_t index) {
  int c = number_char(bits, format, index);
  return IS_AVR && (format & KIND) == FLOAT ? c - ('a' - 'A') * (c >= 'a') : c;
}

WHATIF_IMPORT(Serial.print) void console_print(uint64_t bits, uint32_t format);
WHATIF_IMPORT(random) long random_below(long limit);
