// Stands in for the FastLED library. A strip is shown as the array that holds its colours.
#pragma once
#define __INC_FASTSPI_LED2_H

#include <whatif/drivers.h>

#include "fastled/colours.h"
#include "fastled/maths.h"
#include "fastled/palettes.h"
#include "fastled/pixel_sets.h"
#include "fastled/timing.h"

#define FASTLED_VERSION 3010004
#define FASTLED_USING_NAMESPACE
#define DATA_RATE_MHZ(rate) (rate)
#define DATA_RATE_KHZ(rate) (rate)
#define DISABLE_DITHER 0
#define BINARY_DITHER 1
#define LEDS FastLED
#define FastSPI_LED FastLED

// The chip and the order of its colours are taken to match the strip.
enum EChipset {
  NEOPIXEL, WS2811, WS2811_400, WS2812, WS2812B, WS2813, WS2815, WS2816, WS2852, SK6812, SK6822, APA104,
  APA106, PL9823, SM16703, SM16824E, TM1803, TM1804, TM1809, TM1812, TM1829, UCS1903, UCS1903B, UCS1904,
  UCS1912, UCS2903, GS1903, GE8822, GW6205, GW6205_400, LPD1886, LPD1886_8BIT, LPD6803, LPD8806, WS2801,
  WS2803, SM16716, P9813, APA102, APA102HD, SK9822, SK9822HD, DOTSTAR, DOTSTARHD, HD107, HD107HD, ANALOG_RGB,
};
enum EOrder { RGB = 0012, RBG = 0021, GRB = 0102, GBR = 0120, BRG = 0201, BGR = 0210 };

namespace whatif {

// For a real board. Each digit of an order is the colour that is sent in that place.
constexpr int32_t fastled_wiring(EChipset chip, uint32_t pin = 255, uint32_t order = RGB, ...) {
  if (chip > SM16703 || chip == WS2816) return UNKNOWN_STRIP;
  int places = 0;
  for (int at = 0; at < 3; at++) places |= at << (4 - 2 * (((chip == NEOPIXEL ? GRB : order) >> (6 - 3 * at) & 3) % 3));
  return strip_wiring(pin, places | places >> 4 << 6, chip == WS2811_400);
}

}

// Correction and dithering make up for the strip, so they do not change what is shown.
class CLEDController {
public:
  CLEDController &setLeds(CRGB *lights, int count);
  CLEDController &setCorrection(CRGB) { return *this; }
  CLEDController &setTemperature(CRGB) { return *this; }
  CLEDController &setDither(uint8_t = BINARY_DITHER) { return *this; }
  void showLeds(uint8_t brightness = 255);
  void showColor(const CRGB &colour, uint8_t brightness = 255);
  void clearLedData();
  int size() { return count; }
  CRGB *leds() { return lights; }
  CRGB &operator[](int index) { return lights[index]; }
  CLEDController *next() { return following; }

private:
  friend class CFastLED;
  CRGB *lights = nullptr;
  int count = 0;
  int32_t wiring = whatif::UNKNOWN_STRIP;
  CLEDController *following = nullptr;
};

class CFastLED {
public:
  template <EChipset chip, uint32_t... PinsAndOrder> CLEDController &addLeds(CRGB *lights, int countOrOffset, int count = 0) {
    static CLEDController strip;
    constexpr int32_t wiring = whatif::fastled_wiring(chip, PinsAndOrder...);
    strip.wiring = wiring;
    return addLeds(&strip, lights, countOrOffset, count);
  }
  CLEDController &addLeds(CLEDController *strip, CRGB *lights, int countOrOffset, int count = 0);

  void setBrightness(uint8_t brightness);
  uint8_t getBrightness();
  void show();
  void show(uint8_t brightness);
  void showColor(const CRGB &colour);
  void showColor(const CRGB &colour, uint8_t brightness);
  void clear(bool isShown = false);
  void clearData();
  void delay(unsigned long milliseconds);
  int count();
  CLEDController &operator[](int index);
  int size() { return (*this)[0].size(); }
  CRGB *leds() { return (*this)[0].leds(); }

  void setCorrection(const CRGB &) {}
  void setTemperature(const CRGB &) {}
  void setDither(uint8_t = BINARY_DITHER) {}
  void setMaxRefreshRate(uint16_t, bool = false) {}
  void setMaxPowerInMilliWatts(uint32_t) {}
  void setMaxPowerInVoltsAndMilliamps(uint8_t, uint32_t) {}

private:
  CLEDController *first = nullptr;
  uint8_t brightness = 255;
};

extern CFastLED FastLED;

inline void set_max_power_in_volts_and_milliamps(uint8_t, uint32_t) {}
inline void set_max_power_in_milliwatts(uint32_t) {}
inline void set_max_power_indicator_LED(uint8_t) {}
inline void show_at_max_brightness_for_power() { FastLED.show(); }
inline void delay_at_max_brightness_for_power(uint16_t milliseconds) { FastLED.delay(milliseconds); }

namespace fl {
using ::CRGB, ::CHSV, ::CRGBPalette16, ::CRGBPalette32, ::CRGBPalette256, ::CRGBArray, ::CRGBSet;
using ::fill_solid, ::fill_rainbow, ::fadeToBlackBy, ::blend, ::ColorFromPalette, ::millis, ::delay;
using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
}
