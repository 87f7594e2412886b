// A piece of text, as the primitives that print take it: 64 bits and a format word.
#pragma once

#include <whatif/base.h>

namespace whatif {

// The kind, then flags. The next byte is a base or a number of decimals, and the one after a width.
enum Format : uint32_t {
  BYTES,
  PADDED_BYTES,
  ONE_BYTE,
  NEWLINE,
  UNSIGNED,
  SIGNED,
  FLOAT,
  KIND = 7,
  LOWER_CASE = 1 << 3,
  // An integer of more than 32 bits, or a float that may be greater than 2^32.
  WIDE = 1 << 4,
  ZERO_PADDED = 1 << 5,
  LEFT_ALIGNED = 1 << 6,
  ALWAYS_SIGNED = 1 << 7,
};

inline uint64_t span(const void *bytes, size_t size) {
  return uint64_t(size) << 32 | uintptr_t(bytes);
}

inline const char *first_byte(uint64_t span) { return (const char *)uintptr_t(span); }

#if __SIZEOF_DOUBLE__ == 8
inline uint64_t float_bits(double value) { return __builtin_bit_cast(uint64_t, value); }
#else
uint64_t widened_bits(float value);
inline uint64_t float_bits(double value) { return widened_bits(value); }
#endif

inline uint32_t detail(unsigned base_or_decimals) { return (base_or_decimals & 255) << 8; }
inline uint32_t field_width(unsigned characters) { return uint32_t(characters) << 16; }

// Only decimal numbers get a sign; in other bases the bits are shown.
inline uint64_t signed_bits(int32_t value, unsigned base) {
  return base == 10 ? uint64_t(int64_t(value)) : uint32_t(value);
}

inline uint32_t signed_format(unsigned base) {
  return (base == 10 ? SIGNED : UNSIGNED) | detail(base);
}

// How many characters a piece has.
size_t piece_length(uint64_t bits, uint32_t format);
// The most that any number in this format has.
size_t longest_number(uint32_t format);

}
