// For the code of parts. A branch on a reading would fork the tree inside the part, so a part works
// out both results and picks one with whatif::select, and joins conditions with & and |.
#pragma once

#include <Arduino.h>
#include <whatif/format.h>

#define WHATIF_PART_FUNCTION __attribute__((always_inline, unused)) static inline

namespace whatif {

// A branch that is meant, as where a failure leaves out further readings. Its result no longer
// depends on a reading.
__attribute__((noinline)) inline bool fork(bool condition) {
  volatile bool outcome = false;
  if (condition) outcome = true;
  return outcome;
}

// How an output's `lights` lie in memory. From its top, `order` has two bits each for the place of
// white, red, green and blue, and white has red's if there is none. A size of 0 repeats one light.
constexpr uint32_t light_layout(int order, int size) { return order | size << 8; }

// `check` takes a function to read RAM through its pointers, unless its last parameter is one of
// these. The second is for a method that reads flash through all of them but `this`.
enum class MayReadFlash {};
enum class ReadsOnlyFlash {};

// A limit or a resting value, in an input's own units. Without one, the declared one counts.
template <class T> struct Amount {
  bool isGiven = false;
  T value = 0;

  Amount() = default;
  template <class Number> Amount(Number number) : isGiven(true), value(number) {}

  __attribute__((always_inline)) int32_t code(int32_t times, int32_t over, int32_t usual) const {
    if (!isGiven) return usual;
    if constexpr (T(0.5) == 0) return value * times / over;
    else return int32_t(__builtin_floor(value * times / over + 0.5));
  }
};

// Some keys and "none", as the pairs of codes that an input takes. No keys stands for all.
struct Keys {
  static const size_t MOST = 80;
  int32_t pairs[2 * (MOST + 1)];
  uint32_t size = 0;

  Keys(const char *keys, size_t count, bool mayBeNone) {
    if (count == 0 || count > MOST) return;
    pairs[0] = pairs[1] = mayBeNone ? 0 : uint8_t(keys[0]);
    for (size_t i = 0; i < count; i++) pairs[2 * i + 2] = pairs[2 * i + 3] = uint8_t(keys[i]);
    size = 2 * (count + 1) * sizeof(int32_t);
  }
};

}
