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

// What stands for a name in an input such as `server.arg("led")`. The debugger works out the same.
inline int32_t nameHash(const char *name) {
  uint32_t hash = 0x811c9dc5;
  size_t length = 0;
  // strlen reads ahead, where a message may lie.
  while (name[length]) length++;
  for (size_t i = length; i-- > 0;) hash = (hash ^ uint8_t(name[i])) * 0x01000193;
  return hash;
}

extern "C" char __global_base[], __heap_base[];

// An object on the stack or the heap has no name, so its inputs go by its class.
inline const void *ifStatic(const void *object) {
  return uintptr_t(object) >= uintptr_t(__global_base) && uintptr_t(object) < uintptr_t(__heap_base) ? object : nullptr;
}

// Clears the room for a message and puts the resting one there. Returns its length, or its failure.
inline int32_t prefill(void *bytes, int32_t room, const char *resting, int32_t length) {
  memset(bytes, 0, room);
  if (length > room) length = room;
  if (length > 0) memcpy(bytes, resting, length);
  return length;
}

// Removes what a shorter message has left of the resting one.
inline void clearPast(void *bytes, int32_t length, int32_t resting) {
  for (int32_t i = 0; i < resting; i++) ((uint8_t *)bytes)[i] *= i < length;
}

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
