// Perlin noise in fixed point, with FastLED's rounding.
#include "fastled/inner.h"
#include "fastled/maths.h"

// Ken Perlin's permutation.
static const uint8_t SHUFFLED[256] = {
  151, 160, 137, 91, 90, 15, 131, 13, 201, 95, 96, 53, 194, 233, 7, 225, 140, 36, 103, 30, 69, 142, 8, 99, 37,
  240, 21, 10, 23, 190, 6, 148, 247, 120, 234, 75, 0, 26, 197, 62, 94, 252, 219, 203, 117, 35, 11, 32, 57,
  177, 33, 88, 237, 149, 56, 87, 174, 20, 125, 136, 171, 168, 68, 175, 74, 165, 71, 134, 139, 48, 27, 166, 77,
  146, 158, 231, 83, 111, 229, 122, 60, 211, 133, 230, 220, 105, 92, 41, 55, 46, 245, 40, 244, 102, 143, 54,
  65, 25, 63, 161, 1, 216, 80, 73, 209, 76, 132, 187, 208, 89, 18, 169, 200, 196, 135, 130, 116, 188, 159, 86,
  164, 100, 109, 198, 173, 186, 3, 64, 52, 217, 226, 250, 124, 123, 5, 202, 38, 147, 118, 126, 255, 82, 85,
  212, 207, 206, 59, 227, 47, 16, 58, 17, 182, 189, 28, 42, 223, 183, 170, 213, 119, 248, 152, 2, 44, 154,
  163, 70, 221, 153, 101, 155, 167, 43, 172, 9, 129, 22, 39, 253, 19, 98, 108, 110, 79, 113, 224, 232, 178,
  185, 112, 104, 218, 246, 97, 228, 251, 34, 242, 193, 238, 210, 144, 12, 191, 179, 162, 241, 81, 51, 145,
  235, 249, 14, 239, 107, 49, 192, 214, 31, 181, 199, 106, 157, 184, 84, 204, 176, 115, 121, 50, 45, 127, 4,
  150, 254, 138, 236, 205, 93, 222, 114, 67, 29, 24, 72, 243, 141, 128, 195, 78, 66, 215, 61, 156, 180,
};

namespace {

// A coordinate's fraction has so many bits, and so has the result.
template <int BITS, int AXES> struct Noise {
  uint32_t point[3];

  static Wide wrapped(Wide value) { return Wide(uint32_t(value) << (32 - BITS)) >> (32 - BITS); }

  // What a corner of the cell adds, at these distances from it.
  static Wide slope(Wide hash, Wide x, Wide y, Wide z) {
    Wide first, second;
    hash &= 15;
    if (AXES == 3) {
      first = pick(hash < 8, x, y), second = pick(hash < 4, y, z);
      if (BITS == 8) first = pick(hash >= 12, x, first), second = pick(hash >= 12, y, second);
      else second = pick((hash | 2) == 14, x, second);
    } else if (AXES == 2) {
      first = pick(hash & 4, y, x), second = pick(hash & 4, x, y);
    } else {
      first = pick<Wide>(is_between(hash, 4, BITS == 8 ? 7 : 8), 1, x), second = pick<Wide>(hash < 4, 1, x);
    }
    return mean(wrapped(pick(hash & 1, -first, first)), wrapped(pick(hash & 2, -second, second)));
  }

  Wide distance(int axis, int corner) const {
    const Wide HALF = 1L << (BITS - 1);
    return (point[axis] >> 1 & (HALF - 1)) - HALF * (corner >> axis & 1);
  }

  // Blends along the axes up to AXIS. `corner` has a bit for the side on each later one.
  template <int AXIS = AXES - 1> __attribute__((always_inline)) Wide value(int corner = 0) const {
    if constexpr (AXIS < 0) {
      uint8_t hash = 0;
      for (int axis = 0; axis < AXES; axis++) hash = SHUFFLED[uint8_t(hash + (point[axis] >> BITS) + (corner >> axis & 1))];
      // With fewer axes, the library still shuffles three times.
      for (int axis = AXES; axis < 3; axis++) hash = SHUFFLED[hash];
      return slope(hash, distance(0, corner), distance(1, corner), distance(2, corner));
    } else {
      uint32_t eased = BITS == 8 ? ease8InOutQuad(point[AXIS]) : ease16InOutQuad(point[AXIS]);
      return between<BITS>(value<AXIS - 1>(corner), value<AXIS - 1>(corner | 1 << AXIS), eased);
    }
  }
};

}

int8_t inoise8_raw(uint16_t x) { return Noise<8, 1>{x}.value(); }
int8_t inoise8_raw(uint16_t x, uint16_t y) { return Noise<8, 2>{x, y}.value(); }
int8_t inoise8_raw(uint16_t x, uint16_t y, uint16_t z) { return Noise<8, 3>{x, y, z}.value(); }
int16_t inoise16_raw(uint32_t x) { return Noise<16, 1>{x}.value(); }
int16_t inoise16_raw(uint32_t x, uint32_t y) { return Noise<16, 2>{x, y}.value(); }
int16_t inoise16_raw(uint32_t x, uint32_t y, uint32_t z) { return Noise<16, 3>{x, y, z}.value(); }

static uint8_t spread(int8_t raw) { return qadd8(raw + 64, raw + 64); }

uint8_t inoise8(uint16_t x) { return spread(inoise8_raw(x)); }
uint8_t inoise8(uint16_t x, uint16_t y) { return spread(inoise8_raw(x, y)); }
uint8_t inoise8(uint16_t x, uint16_t y, uint16_t z) { return spread(inoise8_raw(x, y, z)); }
uint16_t inoise16(uint32_t x) { return (inoise16_raw(x) + 17308L) * 2; }
uint16_t inoise16(uint32_t x, uint32_t y) { return (inoise16_raw(x, y) + 17308L) * 484 >> 8; }
uint16_t inoise16(uint32_t x, uint32_t y, uint32_t z) { return (inoise16_raw(x, y, z) + 19052L) * 440 >> 8; }
