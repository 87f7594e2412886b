#include "fastled/palettes.h"

#include "fastled/inner.h"

const TProgmemRGBPalette16 CloudColors_p PROGMEM = {
  0x0000ff, 0x00008b, 0x00008b, 0x00008b, 0x00008b, 0x00008b, 0x00008b, 0x00008b,
  0x0000ff, 0x00008b, 0x87ceeb, 0x87ceeb, 0xadd8e6, 0xffffff, 0xadd8e6, 0x87ceeb,
};
const TProgmemRGBPalette16 LavaColors_p PROGMEM = {
  0x000000, 0x800000, 0x000000, 0x800000, 0x8b0000, 0x8b0000, 0x800000, 0x8b0000,
  0x8b0000, 0x8b0000, 0xff0000, 0xffa500, 0xffffff, 0xffa500, 0xff0000, 0x8b0000,
};
const TProgmemRGBPalette16 OceanColors_p PROGMEM = {
  0x191970, 0x00008b, 0x191970, 0x000080, 0x00008b, 0x0000cd, 0x2e8b57, 0x008080,
  0x5f9ea0, 0x0000ff, 0x008b8b, 0x6495ed, 0x7fffd4, 0x2e8b57, 0x00ffff, 0x87cefa,
};
const TProgmemRGBPalette16 ForestColors_p PROGMEM = {
  0x006400, 0x006400, 0x556b2f, 0x006400, 0x008000, 0x228b22, 0x6b8e23, 0x008000,
  0x2e8b57, 0x66cdaa, 0x32cd32, 0x9acd32, 0x90ee90, 0x7cfc00, 0x66cdaa, 0x228b22,
};
const TProgmemRGBPalette16 RainbowColors_p PROGMEM = {
  0xff0000, 0xd52a00, 0xab5500, 0xab7f00, 0xabab00, 0x56d500, 0x00ff00, 0x00d52a,
  0x00ab55, 0x0056aa, 0x0000ff, 0x2a00d5, 0x5500ab, 0x7f0081, 0xab0055, 0xd5002b,
};
const TProgmemRGBPalette16 RainbowStripeColors_p PROGMEM = {
  0xff0000, 0x000000, 0xab5500, 0x000000, 0xabab00, 0x000000, 0x00ff00, 0x000000,
  0x00ab55, 0x000000, 0x0000ff, 0x000000, 0x5500ab, 0x000000, 0xab0055, 0x000000,
};
const TProgmemRGBPalette16 PartyColors_p PROGMEM = {
  0x5500ab, 0x84007c, 0xb5004b, 0xe5001b, 0xe81700, 0xb84700, 0xab7700, 0xabab00,
  0xab5500, 0xdd2200, 0xf2000e, 0xc2003e, 0x8f0071, 0x5f00a1, 0x2f00d0, 0x0007f9,
};
const TProgmemRGBPalette16 HeatColors_p PROGMEM = {
  0x000000, 0x330000, 0x660000, 0x990000, 0xcc0000, 0xff0000, 0xff3300, 0xff6600,
  0xff9900, 0xffcc00, 0xffff00, 0xffff33, 0xffff66, 0xffff99, 0xffffcc, 0xffffff,
};
DEFINE_GRADIENT_PALETTE(Rainbow_gp) {
  0, 255, 0, 0, 32, 171, 85, 0, 64, 171, 171, 0, 96, 0, 255, 0, 128, 0, 171, 85,
  160, 0, 0, 255, 192, 85, 0, 171, 224, 171, 0, 85, 255, 255, 0, 0,
};

// `entry` gives one of 2^BITS colours.
template <int BITS, class Entry>
WHATIF_PART_FUNCTION CRGB look_up(Entry entry, Wide index, Wide brightness, TBlendType blending) {
  const Wide GAP = 256 >> BITS;
  index = pick(blending == LINEARBLEND_NOWRAP, scaled(index, 255 - GAP), index);
  Wide amount = uint8_t(index << BITS) * (blending != NOBLEND);
  CRGB from = entry(index >> (8 - BITS)), to = entry(uint8_t(index + GAP) >> (8 - BITS));
  Wide scale = smaller<Wide>(brightness + (brightness != 0), 255);
  auto mix = [=](Wide a, Wide b) { return scaled(scaled(a, 255 - amount) + scaled(b, amount), scale); };
  return CRGB(mix(from.r, to.r), mix(from.g, to.g), mix(from.b, to.b));
}

CRGB ColorFromPalette(const CRGBPalette16 &palette, uint8_t index, uint8_t brightness, TBlendType blending) {
  return look_up<4>([&](int at) { return palette.entries[at]; }, index, brightness, blending);
}

CRGB ColorFromPalette(const CRGBPalette32 &palette, uint8_t index, uint8_t brightness, TBlendType blending) {
  return look_up<5>([&](int at) { return palette.entries[at]; }, index, brightness, blending);
}

CRGB ColorFromPalette(const TProgmemRGBPalette16 &palette, uint8_t index, uint8_t brightness, TBlendType blending,
                      MayReadFlash) {
  return look_up<4>([&](int at) { return CRGB(pgm_read_dword(palette + at)); }, index, brightness, blending);
}

CRGB ColorFromPalette(const CRGBPalette256 &palette, uint8_t index, uint8_t brightness, TBlendType) {
  return palette.entries[index] % qadd8(brightness, 1);
}

void whatif::fill_from_codes(CRGB *entries, int size, const uint32_t *codes) {
  CRGBPalette16 small;
  for (int at = 0; at < 16; at++) small.entries[at] = CRGB(pgm_read_dword(codes + at));
  fill_from_palette(entries, size, small.entries);
}

void whatif::fill_from_palette(CRGB *entries, int size, const CRGB *sixteen) {
  auto entry = [=](int at) { return sixteen[at]; };
  for (int at = 0; at < size; at++) {
    entries[at] = size == 256 ? look_up<4>(entry, at, 255, LINEARBLEND) : sixteen[at * 16 / size];
  }
}

// Each stop is an index, red, green and blue, and the last has the index 255.
void whatif::fill_from_stops(CRGB *entries, int size, const uint8_t *stops, bool isInFlash) {
  auto read = [=](int stop, int at) { return isInFlash ? pgm_read_byte(stops + 4 * stop + at) : stops[4 * stop + at]; };
  auto colour = [=](int stop) { return CRGB(read(stop, 1), read(stop, 2), read(stop, 3)); };
  int count = 1, gap = 256 / size, taken = -1;
  while (read(count - 1, 0) != 255) count++;
  for (int stop = 1; stop < count; stop++) {
    int first = stop == 1 ? 0 : read(stop - 1, 0) / gap, last = read(stop, 0) / gap;
    // With few stops, each stretch gets at least one entry of its own.
    if (size < 256 && count < 16) {
      if (first <= taken && taken < size - 1) first = taken + 1, last = greater(first, last);
      taken = last;
    }
    fill_gradient_RGB(entries, first, colour(stop - 1), last, colour(stop));
  }
}

void fill_palette(CRGB *lights, uint16_t count, uint8_t index, uint8_t step, const CRGBPalette16 &palette,
                  uint8_t brightness, TBlendType blending) {
  for (uint16_t at = 0; at < count; at++, index += step) lights[at] = ColorFromPalette(palette, index, brightness, blending);
}

// A channel rises by one, and falls by up to two.
void nblendPaletteTowardPalette(CRGBPalette16 &current, CRGBPalette16 &target, uint8_t mostChanges) {
  uint8_t *channels = (uint8_t *)current.entries, *wanted = (uint8_t *)target.entries;
  Wide left = greater<Wide>(mostChanges, 1);
  for (size_t at = 0; at < sizeof current.entries; at++) {
    Wide change = within(wanted[at] - channels[at], -2, 1) * (left > 0);
    channels[at] += change;
    left -= change != 0;
  }
}
