// Stands in for Adafruit's NeoPixel library.
#pragma once
#define ADAFRUIT_NEOPIXEL_H

#include <Arduino.h>

typedef uint16_t neoPixelType;

// Two bits each say where white, red, green and blue lie in a light. Without white, it has red's.
constexpr neoPixelType
    NEO_RGB = 0x06, NEO_RBG = 0x09, NEO_GRB = 0x52, NEO_GBR = 0xa1, NEO_BRG = 0x58, NEO_BGR = 0xa4,
    NEO_WRGB = 0x1b, NEO_WRBG = 0x1e, NEO_WGRB = 0x27, NEO_WGBR = 0x36, NEO_WBRG = 0x2d, NEO_WBGR = 0x39,
    NEO_RWGB = 0x4b, NEO_RWBG = 0x4e, NEO_RGWB = 0x87, NEO_RGBW = 0xc6, NEO_RBWG = 0x8d, NEO_RBGW = 0xc9,
    NEO_GWRB = 0x63, NEO_GWBR = 0x72, NEO_GRWB = 0x93, NEO_GRBW = 0xd2, NEO_GBWR = 0xb1, NEO_GBRW = 0xe1,
    NEO_BWRG = 0x6c, NEO_BWGR = 0x78, NEO_BRWG = 0x9c, NEO_BRGW = 0xd8, NEO_BGWR = 0xb4, NEO_BGRW = 0xe4;
#define NEO_KHZ800 0x0000
#define NEO_KHZ400 0x0100

class Adafruit_NeoPixel {
public:
  Adafruit_NeoPixel(uint16_t count, int16_t pin = 6, neoPixelType type = NEO_GRB + NEO_KHZ800);
  Adafruit_NeoPixel();
  ~Adafruit_NeoPixel();

  bool begin();
  void show();
  bool canShow() { return true; }
  void setPin(int16_t pin);
  void updateLength(uint16_t count);
  void updateType(neoPixelType type);
  void setPixelColor(uint16_t index, uint8_t red, uint8_t green, uint8_t blue, uint8_t white = 0);
  void setPixelColor(uint16_t index, uint32_t colour);
  uint32_t getPixelColor(uint16_t index) const;
  void fill(uint32_t colour = 0, uint16_t first = 0, uint16_t count = 0);
  void rainbow(uint16_t firstHue = 0, int8_t turns = 1, uint8_t saturation = 255, uint8_t value = 255, bool hasGamma = true);
  void clear();
  void setBrightness(uint8_t level);
  uint8_t getBrightness() const;
  uint8_t *getPixels() const { return pixels; }
  int16_t getPin() const { return pin; }
  uint16_t numPixels() const;

  static uint8_t sine8(uint8_t angle);
  static uint8_t gamma8(uint8_t level);
  static uint32_t gamma32(uint32_t colour);
  static uint32_t Color(uint8_t red, uint8_t green, uint8_t blue, uint8_t white = 0);
  static uint32_t ColorHSV(uint16_t hue, uint8_t saturation = 255, uint8_t value = 255);
  static neoPixelType str2order(const char *order);

protected:
  // Classes that derive from this one use these by their names.
  bool begun = false;
  uint16_t numLEDs = 0, numBytes = 0;
  int16_t pin = -1;
  // One more than the level that was set, so that 0 is the brightest.
  uint8_t brightness = 0;
  uint8_t *pixels = nullptr;
  uint8_t rOffset = 1, gOffset = 0, bOffset = 2, wOffset = 1;

private:
  bool isSlow = false;
  int bytesPerLight() const { return 3 + (wOffset != rOffset); }
  uint32_t scale() const { return uint8_t(brightness - 1) + 1; }
  // Sets a light that is there, if `isMeant`.
  void store(uint16_t index, uint32_t colour, bool isMeant);
};
