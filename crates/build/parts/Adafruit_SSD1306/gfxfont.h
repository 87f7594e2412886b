// The form of a font of Adafruit's GFX library.
#pragma once
#define _GFXFONT_H_

#include <Arduino.h>

struct GFXglyph {
  uint16_t bitmapOffset;
  uint8_t width, height, xAdvance;
  int8_t xOffset, yOffset;
};

struct GFXfont {
  uint8_t *bitmap;
  GFXglyph *glyph;
  uint16_t first, last;
  uint8_t yAdvance;
};

namespace whatif {

// The printable characters of ASCII, all of one size.
struct EvenGlyphs {
  GFXglyph glyphs[95] = {};

  constexpr EvenGlyphs(uint8_t advance, uint8_t height) {
    for (GFXglyph &glyph : glyphs) glyph = {0, uint8_t(advance - 1), height, advance, 0, int8_t(1 - height)};
    glyphs[0] = {0, 0, 0, advance, 0, 1};
  }
};

}

// Stands in for a font of the library where that is not installed.
#define WHATIF_FONT(name, advance, height, lineHeight) \
  constexpr whatif::EvenGlyphs name##Glyphs PROGMEM = {advance, height}; \
  const GFXfont name PROGMEM = {nullptr, (GFXglyph *)name##Glyphs.glyphs, ' ', '~', lineHeight};
