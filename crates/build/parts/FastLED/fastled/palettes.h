// FastLED's palettes.
#pragma once

#include "colours.h"

typedef uint32_t TProgmemRGBPalette16[16];
typedef TProgmemRGBPalette16 TProgmemPalette16;
typedef const uint8_t TProgmemRGBGradientPalette_byte;
typedef const uint8_t *TProgmemRGBGradientPalette_bytes;
typedef const uint8_t *TProgmemRGBGradientPaletteRef;
typedef const uint8_t *TProgmemRGBGradientPalettePtr;
typedef uint8_t TDynamicRGBGradientPalette_byte;

#define DEFINE_GRADIENT_PALETTE(name) extern const uint8_t name[] PROGMEM =
#define DECLARE_GRADIENT_PALETTE(name) extern const uint8_t name[] PROGMEM
#define RainbowStripesColors_p RainbowStripeColors_p

enum TBlendType { NOBLEND, LINEARBLEND, LINEARBLEND_NOWRAP, BLEND = LINEARBLEND };

namespace whatif {

void fill_from_codes(CRGB *entries, int size, const uint32_t *codes);
void fill_from_palette(CRGB *entries, int size, const CRGB *sixteen);
void fill_from_stops(CRGB *entries, int size, const uint8_t *stops, bool isInFlash);

template <int SIZE> class Palette {
public:
  CRGB entries[SIZE];

  Palette() = default;
  Palette(const TProgmemRGBPalette16 &codes, MayReadFlash = {}) { fill_from_codes(entries, SIZE, codes); }
  Palette(const CRGB (&sixteen)[16]) { fill_from_palette(entries, SIZE, sixteen); }
  template <int OTHER> Palette(const Palette<OTHER> &small) : Palette(small.entries) {}
  Palette(TProgmemRGBGradientPalette_bytes stops, MayReadFlash = {}) { fill_from_stops(entries, SIZE, stops, true); }

  Palette(const CRGB &a) { fill_solid(entries, SIZE, a); }
  Palette(const CRGB &a, const CRGB &b) { fill_gradient_RGB(entries, SIZE, a, b); }
  Palette(const CRGB &a, const CRGB &b, const CRGB &c) { fill_gradient_RGB(entries, SIZE, a, b, c); }
  Palette(const CRGB &a, const CRGB &b, const CRGB &c, const CRGB &d) { fill_gradient_RGB(entries, SIZE, a, b, c, d); }
  Palette(const CHSV &a) { fill_solid(entries, SIZE, a); }
  Palette(const CHSV &a, const CHSV &b) { fill_gradient(entries, SIZE, a, b); }
  Palette(const CHSV &a, const CHSV &b, const CHSV &c) { fill_gradient(entries, SIZE, a, b, c); }
  Palette(const CHSV &a, const CHSV &b, const CHSV &c, const CHSV &d) { fill_gradient(entries, SIZE, a, b, c, d); }

  Palette(CRGB a, CRGB b, CRGB c, CRGB d, CRGB e, CRGB f, CRGB g, CRGB h, CRGB i, CRGB j, CRGB k, CRGB l, CRGB m,
          CRGB n, CRGB o, CRGB p) {
    const CRGB sixteen[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p};
    fill_from_palette(entries, SIZE, sixteen);
  }

  Palette &loadDynamicGradientPalette(const uint8_t *stops) { return fill_from_stops(entries, SIZE, stops, false), *this; }
  bool operator==(const Palette &other) const { return memcmp(entries, other.entries, sizeof entries) == 0; }
  bool operator!=(const Palette &other) const { return !(*this == other); }
  operator CRGB *() { return entries; }
  operator const CRGB *() const { return entries; }
};

}

typedef whatif::Palette<16> CRGBPalette16;
typedef whatif::Palette<32> CRGBPalette32;
typedef whatif::Palette<256> CRGBPalette256;

extern const TProgmemRGBPalette16 CloudColors_p PROGMEM, LavaColors_p PROGMEM, OceanColors_p PROGMEM,
    ForestColors_p PROGMEM, RainbowColors_p PROGMEM, RainbowStripeColors_p PROGMEM, PartyColors_p PROGMEM,
    HeatColors_p PROGMEM;
DECLARE_GRADIENT_PALETTE(Rainbow_gp);

CRGB ColorFromPalette(const CRGBPalette16 &palette, uint8_t index, uint8_t brightness = 255, TBlendType = LINEARBLEND);
CRGB ColorFromPalette(const CRGBPalette32 &palette, uint8_t index, uint8_t brightness = 255, TBlendType = LINEARBLEND);
CRGB ColorFromPalette(const CRGBPalette256 &palette, uint8_t index, uint8_t brightness = 255, TBlendType = NOBLEND);
CRGB ColorFromPalette(const TProgmemRGBPalette16 &palette, uint8_t index, uint8_t brightness = 255, TBlendType = LINEARBLEND,
                      whatif::MayReadFlash = {});
void fill_palette(CRGB *lights, uint16_t count, uint8_t index, uint8_t step, const CRGBPalette16 &palette,
                  uint8_t brightness = 255, TBlendType = LINEARBLEND);
void nblendPaletteTowardPalette(CRGBPalette16 &current, CRGBPalette16 &target, uint8_t mostChanges = 24);
