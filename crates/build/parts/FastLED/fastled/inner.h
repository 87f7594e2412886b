// What the sources of this part share.
#pragma once

#include <whatif/part.h>

#include "colours.h"
#include "core.h"

// On an AVR, the product of two bytes does not fit an int.
typedef int32_t Wide;

WHATIF_PART_FUNCTION Wide scaled(Wide value, Wide scale) { return value * (scale + 1) >> 8; }

// Scales so that what is lit stays lit.
WHATIF_PART_FUNCTION Wide scaled_lit(Wide value, Wide scale) { return (value * scale >> 8) + (value * scale != 0); }

WHATIF_PART_FUNCTION Wide mean(Wide a, Wide b) { return (a >> 1) + (b >> 1) + (a & 1); }

// `amount` is a fraction of so many bits.
template <int BITS> WHATIF_PART_FUNCTION Wide between(Wide from, Wide to, uint32_t amount) {
  Wide way = uint32_t(greater(to - from, from - to)) * (amount + 1) >> BITS;
  return from + pick(to > from, way, -way);
}

// A small table in one number, which is cheaper to search than one in memory.
template <class... Rest> constexpr uint64_t bytes(int first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) return uint8_t(first);
  else return uint8_t(first) | bytes(rest...) << 8;
}

WHATIF_PART_FUNCTION Wide byte_of(uint64_t table, Wide index) { return table >> 8 * index & 255; }

// How far the hue turns from one colour to another, which is negative if it goes backward.
WHATIF_PART_FUNCTION Wide hue_turn(uint8_t from, uint8_t to, TGradientDirectionCode way) {
  Wide ahead = uint8_t(to - from), back = uint8_t(from - to);
  bool isBackward = (way == BACKWARD_HUES) | (way == SHORTEST_HUES + (ahead < 128));
  return pick(isBackward, -back, ahead);
}
