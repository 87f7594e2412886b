#include "fastled/timing.h"

#include "fastled/inner.h"

// A beat is 65,536 steps, and 280 is close to 2^24 over the milliseconds of a minute.
uint16_t beat88(accum88 perMinute, uint32_t start) { return (millis() - start) * perMinute * 280 >> 16; }

// Below 256, the rate counts whole beats and not 256ths.
static accum88 in_256ths(accum88 perMinute) { return perMinute << 8 * (perMinute < 256); }

uint16_t beat16(accum88 perMinute, uint32_t start) { return beat88(in_256ths(perMinute), start); }
uint8_t beat8(accum88 perMinute, uint32_t start) { return beat16(perMinute, start) >> 8; }

uint16_t beatsin88(accum88 perMinute, uint16_t low, uint16_t high, uint32_t start, uint16_t phase) {
  return smaller<uint16_t>(low + scale16(sin16(beat88(perMinute, start) + phase) + 32768L, high - low), high);
}

uint16_t beatsin16(accum88 perMinute, uint16_t low, uint16_t high, uint32_t start, uint16_t phase) {
  return beatsin88(in_256ths(perMinute), low, high, start, phase);
}

uint8_t beatsin8(accum88 perMinute, uint8_t low, uint8_t high, uint32_t start, uint8_t phase) {
  return smaller(map8(sin8(beat8(perMinute, start) + phase), low, high), high);
}
