// What the core's files share.
//
// A branch on a value that came from an input forks the tree, and users should only see their own
// decisions there. So this code picks between values that it has already worked out, joins
// conditions with & and |, and loops over counts that do not depend on the data.
#pragma once

#include <Arduino.h>
#include <whatif.h>
#include <whatif/format.h>

using namespace whatif;

// How far past the end of a text strlen reads. The heap ends this far from the end of memory.
const size_t READ_AHEAD = 64;

// For what programs often bring their own version of.
#define REPLACEABLE __attribute__((weak))

template <class T> __attribute__((always_inline)) inline T pick(bool first, T a, T b) {
  return first ? a : b;
}

template <class T> inline T smaller(T a, T b) { return pick(a < b, a, b); }
template <class T> inline T greater(T a, T b) { return pick(a > b, a, b); }
inline int within(int x, int low, int high) { return greater(low, smaller(x, high)); }
inline bool is_between(int c, int low, int high) { return unsigned(c - low) <= unsigned(high - low); }

// A real branch, after which the result no longer depends on an input.
inline bool decide(bool condition) {
  volatile bool outcome = false;
  if (condition) outcome = true;
  return outcome;
}

// Unlike strlen, this forks on the length, so that a loop can run over it.
inline size_t count_to_nul(const char *text) {
  size_t count = 0;
  while (text[count]) count++;
  return count;
}

// Reads a number at the start of `size` characters. `taken` becomes how many belong to it.
long parse_integer(const char *text, size_t size, int base, size_t &taken);
double parse_float(const char *text, size_t size, size_t &taken);

// Set by Serial.begin, so that the linker can drop Serial from a sketch that has no use for it.
extern int (*poll_serial)();

WHATIF_IMPORT(number_length) size_t number_length(uint64_t bits, uint32_t format);
WHATIF_IMPORT(number_char) int number_char(uint64_t bits, uint32_t format, size_t index);
WHATIF_IMPORT(Serial.print) void console_print(uint64_t bits, uint32_t format);
WHATIF_IMPORT(random) long random_below(long limit);
