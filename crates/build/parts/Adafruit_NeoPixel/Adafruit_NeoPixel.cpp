#include "Adafruit_NeoPixel.h"

#include "core.h"
#include "part.h"

Adafruit_NeoPixel::Adafruit_NeoPixel() {}
Adafruit_NeoPixel::~Adafruit_NeoPixel() { free(pixels); }

Adafruit_NeoPixel::Adafruit_NeoPixel(uint16_t count, int16_t pin, neoPixelType type) : pin(pin) {
  updateType(type);
  updateLength(count);
}

bool Adafruit_NeoPixel::begin() { return begun = pin >= 0; }
void Adafruit_NeoPixel::setPin(int16_t pin) { this->pin = pin; }
uint16_t Adafruit_NeoPixel::numPixels() const { return numLEDs; }
uint8_t Adafruit_NeoPixel::getBrightness() const { return brightness - 1; }
void Adafruit_NeoPixel::clear() { memset(pixels, 0, numBytes); }

void Adafruit_NeoPixel::updateLength(uint16_t count) {
  free(pixels);
  pixels = (uint8_t *)malloc(uint16_t(count * bytesPerLight()));
  numLEDs = pixels ? count : 0;
  numBytes = numLEDs * bytesPerLight();
  clear();
}

void Adafruit_NeoPixel::updateType(neoPixelType type) {
  int oldSize = bytesPerLight();
  isSlow = type & NEO_KHZ400;
  wOffset = type >> 6 & 3, rOffset = type >> 4 & 3, gOffset = type >> 2 & 3, bOffset = type & 3;
  if (pixels && bytesPerLight() != oldSize) updateLength(numLEDs);
}

void Adafruit_NeoPixel::show() {
  int order = wOffset << 6 | rOffset << 4 | gOffset << 2 | bOffset;
  whatif_driver_step(this, CHOOSE_STRIP, strip_wiring(pin, order, isSlow));
  part::Adafruit_NeoPixel_show(this, pixels, numLEDs, light_layout(order, bytesPerLight()), 255);
}

// Without white, red comes after it and takes its place.
void Adafruit_NeoPixel::store(uint16_t index, uint32_t colour, bool isMeant) {
  uint8_t *light = pixels + index * bytesPerLight();
  uint32_t scale = this->scale();
  auto set = [=](uint8_t &cell, uint8_t level) __attribute__((always_inline)) {
    cell += (int32_t(level * scale >> 8) - cell) * isMeant;
  };
  set(light[wOffset], colour >> 24), set(light[rOffset], colour >> 16);
  set(light[gOffset], colour >> 8), set(light[bOffset], colour);
}

void Adafruit_NeoPixel::setPixelColor(uint16_t index, uint32_t colour) {
  if (numLEDs > 0) store(smaller<uint16_t>(index, numLEDs - 1), colour, index < numLEDs);
}

void Adafruit_NeoPixel::setPixelColor(uint16_t index, uint8_t red, uint8_t green, uint8_t blue, uint8_t white) {
  setPixelColor(index, Color(red, green, blue, white));
}

// It visits every light, so that the length of a bar does not fork the tree.
void Adafruit_NeoPixel::fill(uint32_t colour, uint16_t first, uint16_t count) {
  uint16_t end = pick<uint16_t>(count == 0, numLEDs, first + count);
  for (uint16_t index = 0; index < numLEDs; index++) store(index, colour, (index >= first) & (index < end));
}

uint32_t Adafruit_NeoPixel::getPixelColor(uint16_t index) const {
  if (numLEDs == 0) return 0;
  const uint8_t *light = pixels + smaller<uint16_t>(index, numLEDs - 1) * bytesPerLight();
  // As in the library, a dimmed level of 128 or more overflows an AVR's int.
  auto level = [&](uint8_t offset) {
    return select(brightness == 0, uint32_t(light[offset]), uint32_t(int(unsigned(light[offset]) << 8)) / scale());
  };
  uint32_t white = level(wOffset) * (bytesPerLight() - 3);
  return (white << 24 | level(rOffset) << 16 | level(gOffset) << 8 | level(bOffset)) * (index < numLEDs);
}

// The lights hold their dimmed colours, so a change scales them again and loses detail.
void Adafruit_NeoPixel::setBrightness(uint8_t level) {
  uint32_t old = getBrightness();
  uint32_t factor = ((level + 1UL) * 256 - 1) / greater<uint32_t>(old, 1) * (old != 0);
  factor = select(level == old, uint32_t(256), factor);
  for (uint16_t at = 0; at < numBytes; at++) pixels[at] = pixels[at] * factor >> 8;
  brightness = level + 1;
}

void Adafruit_NeoPixel::rainbow(uint16_t firstHue, int8_t turns, uint8_t saturation, uint8_t value, bool hasGamma) {
  for (uint16_t index = 0; index < numLEDs; index++) {
    uint32_t colour = ColorHSV(firstHue + int32_t(uint32_t(index * turns) << 16) / numLEDs, saturation, value);
    store(index, hasGamma ? gamma32(colour) : colour, true);
  }
}

uint32_t Adafruit_NeoPixel::Color(uint8_t red, uint8_t green, uint8_t blue, uint8_t white) {
  return uint32_t(white) << 24 | uint32_t(red) << 16 | uint32_t(green) << 8 | blue;
}

// The wheel has 6 × 255 hues. A channel is full within 255 of its own, and dark beyond 510.
uint32_t Adafruit_NeoPixel::ColorHSV(uint16_t hue, uint8_t saturation, uint8_t value) {
  int32_t place = (hue * 1530UL + 32768) >> 16;
  auto away = [=](int32_t from) { return greater(place - from, from - place); };
  auto channel = [=](int32_t level) __attribute__((always_inline)) {
    uint32_t pure = greater<int32_t>(0, smaller<int32_t>(level, 255));
    return ((pure * (saturation + 1) >> 8) + 255 - saturation) * (value + 1) >> 8;
  };
  return channel(away(765) - 255) << 16 | channel(510 - away(510)) << 8 | channel(510 - away(1020));
}

uint8_t Adafruit_NeoPixel::sine8(uint8_t angle) { return int32_t(sin(angle * (PI / 128)) * 127.5 + 128.0001); }

namespace {

// A level to the power of 2.6, which is the fifth root of its 13th power.
struct GammaTable {
  uint8_t levels[256] = {};

  static constexpr float power(float base, int exponent) { return exponent == 0 ? 1 : base * power(base, exponent - 1); }

  constexpr GammaTable() {
    for (int level = 0, result = 0; level < 256; level++) {
      while (power((result + 0.5f) / 255, 5) <= power(level / 255.0f, 13)) result++;
      levels[level] = result;
    }
  }
};

constexpr GammaTable GAMMA;

}

uint8_t Adafruit_NeoPixel::gamma8(uint8_t level) { return GAMMA.levels[level]; }

uint32_t Adafruit_NeoPixel::gamma32(uint32_t colour) {
  return Color(gamma8(colour >> 16), gamma8(colour >> 8), gamma8(colour), gamma8(colour >> 24));
}

neoPixelType Adafruit_NeoPixel::str2order(const char *order) {
  auto place = [=](char letter, int usual) {
    for (int at = 0; order && order[at]; at++) usual = pick(tolower(order[at]) == letter, at & 3, usual);
    return usual;
  };
  return place('w', place('r', 0)) << 6 | place('r', 0) << 4 | place('g', 0) << 2 | place('b', 0);
}
