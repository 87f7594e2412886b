#include "fastled/maths.h"

#include "fastled/inner.h"

uint8_t qadd8(uint8_t a, uint8_t b) { return smaller<Wide>(a + b, 255); }
int8_t qadd7(int8_t a, int8_t b) { return within(a + b, -128, 127); }
uint8_t qsub8(uint8_t a, uint8_t b) { return greater<Wide>(a - b, 0); }
uint8_t qmul8(uint8_t a, uint8_t b) { return smaller<Wide>(Wide(a) * b, 255); }
uint8_t add8(uint8_t a, uint8_t b) { return a + b; }
uint8_t sub8(uint8_t a, uint8_t b) { return a - b; }
uint8_t mul8(uint8_t a, uint8_t b) { return Wide(a) * b; }
uint8_t avg8(uint8_t a, uint8_t b) { return (a + b) / 2; }
uint16_t avg16(uint16_t a, uint16_t b) { return (Wide(a) + b) / 2; }
int8_t avg7(int8_t a, int8_t b) { return mean(a, b); }
int16_t avg15(int16_t a, int16_t b) { return mean(a, b); }
int8_t abs8(int8_t value) { return greater<Wide>(value, -value); }
uint8_t mod8(uint8_t value, uint8_t modulus) { return value % modulus; }
uint8_t addmod8(uint8_t a, uint8_t b, uint8_t modulus) { return mod8(a + b, modulus); }
uint8_t submod8(uint8_t a, uint8_t b, uint8_t modulus) { return mod8(a - b, modulus); }
uint8_t sqrt16(uint16_t value) { return Wide(__builtin_sqrtf(value)); }

uint8_t scale8(uint8_t value, fract8 scale) { return scaled(value, scale); }
uint8_t scale8_video(uint8_t value, fract8 scale) { return scaled_lit(value, scale); }
uint16_t scale16(uint16_t value, fract16 scale) { return value * (scale + 1UL) >> 16; }
uint16_t scale16by8(uint16_t value, fract8 scale) { return scaled(value, scale) * (scale != 0); }

void nscale8x3(uint8_t &a, uint8_t &b, uint8_t &c, fract8 scale) {
  a = scaled(a, scale), b = scaled(b, scale), c = scaled(c, scale);
}

void nscale8x3_video(uint8_t &a, uint8_t &b, uint8_t &c, fract8 scale) {
  a = scaled_lit(a, scale), b = scaled_lit(b, scale), c = scaled_lit(c, scale);
}

uint8_t dim8_raw(uint8_t value) { return scaled(value, value); }
uint8_t dim8_video(uint8_t value) { return scaled_lit(value, value); }
uint8_t dim8_lin(uint8_t value) { return pick<Wide>(value >= 128, dim8_raw(value), (value + 1) / 2); }
uint8_t brighten8_raw(uint8_t value) { return ~dim8_raw(~value); }
uint8_t brighten8_video(uint8_t value) { return ~dim8_video(~value); }
uint8_t brighten8_lin(uint8_t value) { return ~dim8_lin(~value); }
uint8_t map8(uint8_t value, uint8_t low, uint8_t high) { return low + scale8(value, high - low); }

// The library rounds in three ways: for an AVR, for other small boards, and for large ones.
uint8_t blend8(uint8_t from, uint8_t to, fract8 amount) {
  Wide weight = Wide(amount) * (SKETCH_HAS_LARGE_MEMORY ? 257 : 256);
  return from + (((to - from) * weight + 0x8000 + IS_AVR * to * 256L) >> 16);
}

uint8_t lerp8by8(uint8_t from, uint8_t to, fract8 amount) { return between<8>(from, to, amount); }
uint16_t lerp16by16(uint16_t from, uint16_t to, fract16 amount) { return between<16>(from, to, amount); }

uint16_t lerp16by8(uint16_t from, uint16_t to, fract8 amount) {
  return pick<Wide>(amount == 0, from, between<8>(from, to, amount));
}

// A quarter of the wave is four straight lines.
uint8_t sin8(uint8_t angle) {
  bool isFalling = angle & 64;
  Wide along = pick<Wide>(isFalling, ~angle, angle) & 63, line = along >> 4;
  Wide rise = byte_of(bytes(49, 41, 27, 10), line) * ((along & 15) + isFalling) >> 4;
  Wide height = byte_of(bytes(0, 49, 90, 117), line) + rise;
  return 128 + pick<Wide>(angle & 128, -height, height);
}

// A quarter of this one is eight.
int16_t sin16(uint16_t angle) {
  const uint64_t FIRST_STARTS = 0 | 6393ULL << 16 | 12539ULL << 32 | 18204ULL << 48;
  const uint64_t LAST_STARTS = 23170 | 27245ULL << 16 | 30273ULL << 32 | 32137ULL << 48;
  Wide along = pick<Wide>(angle & 0x4000, ~angle, angle) >> 4 & 1023, line = along >> 7;
  uint16_t start = pick(line < 4, FIRST_STARTS, LAST_STARTS) >> 16 * (line & 3);
  Wide height = start + byte_of(bytes(49, 48, 44, 38, 31, 23, 14, 4), line) * (along & 127);
  return pick<Wide>(angle & 0x8000, -height, height);
}

uint8_t cos8(uint8_t angle) { return sin8(angle + 64); }
int16_t cos16(uint16_t angle) { return sin16(angle + 16384); }

uint8_t ease8InOutQuad(uint8_t value) {
  uint8_t mirror = -(value >> 7);
  return 2 * dim8_raw(value ^ mirror) ^ mirror;
}

uint16_t ease16InOutQuad(uint16_t value) {
  uint16_t mirror = -(value >> 15), near = value ^ mirror;
  return 2 * scale16(near, near) ^ mirror;
}

uint8_t ease8InOutCubic(uint8_t value) {
  Wide square = scaled(value, value);
  return smaller<Wide>(3 * square - 2 * scaled(square, value), 255);
}

uint8_t ease8InOutApprox(uint8_t value) {
  Wide end = value / 2 + (value & 128), middle = 32 + (value - 64) * 3 / 2;
  return pick(is_between(value, 64, 191), middle, end);
}

uint8_t triwave8(uint8_t angle) { return 2 * (angle ^ -(angle >> 7)); }
uint8_t quadwave8(uint8_t angle) { return ease8InOutQuad(triwave8(angle)); }
uint8_t cubicwave8(uint8_t angle) { return ease8InOutCubic(triwave8(angle)); }
uint8_t squarewave8(uint8_t angle, uint8_t width) { return -((angle < width) | (width == 255)); }

static uint16_t seed = 1337;

uint16_t random16() { return seed = seed * 2053UL + 13849; }
uint16_t random16(uint16_t limit) { return uint32_t(random16()) * limit >> 16; }
uint16_t random16(uint16_t least, uint16_t limit) { return least + random16(limit - least); }
uint8_t random8() { return random16(), seed + (seed >> 8); }
uint8_t random8(uint8_t limit) { return Wide(random8()) * limit >> 8; }
uint8_t random8(uint8_t least, uint8_t limit) { return least + random8(limit - least); }
void random16_set_seed(uint16_t value) { seed = value; }
uint16_t random16_get_seed() { return seed; }
void random16_add_entropy(uint16_t entropy) { seed += entropy; }
