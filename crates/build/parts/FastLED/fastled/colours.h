// FastLED's colours, and what it does to arrays of them.
#pragma once

#include "colour_names.h"
#include "maths.h"

struct CHSV {
  union {
    struct {
      union { uint8_t hue, h; };
      union { uint8_t saturation, sat, s; };
      union { uint8_t value, val, v; };
    };
    uint8_t raw[3];
  };

  constexpr CHSV() : h(0), s(0), v(0) {}
  constexpr CHSV(uint8_t h, uint8_t s, uint8_t v) : h(h), s(s), v(v) {}
  CHSV &setHSV(uint8_t h, uint8_t s, uint8_t v) { return *this = CHSV(h, s, v); }
  uint8_t &operator[](uint8_t index) { return raw[index]; }
  const uint8_t &operator[](uint8_t index) const { return raw[index]; }
};

struct CRGB : whatif::ColourNames {
  union {
    struct {
      union { uint8_t r, red; };
      union { uint8_t g, green; };
      union { uint8_t b, blue; };
    };
    uint8_t raw[3];
  };

#ifdef __AVR__
  CRGB() = default;
#else
  constexpr CRGB() : r(0), g(0), b(0) {}
#endif
  constexpr CRGB(uint8_t r, uint8_t g, uint8_t b) : r(r), g(g), b(b) {}
  constexpr CRGB(uint32_t code) : r(code >> 16), g(code >> 8), b(code) {}
  CRGB(const CHSV &colour);
  CRGB &operator=(uint32_t code);
  CRGB &operator=(const CHSV &colour);
  CRGB &setRGB(uint8_t r, uint8_t g, uint8_t b);
  CRGB &setHSV(uint8_t h, uint8_t s, uint8_t v);
  CRGB &setHue(uint8_t hue) { return setHSV(hue, 255, 255); }
  CRGB &setColorCode(uint32_t code) { return *this = code; }
  uint8_t &operator[](uint8_t index) { return raw[index]; }
  const uint8_t &operator[](uint8_t index) const { return raw[index]; }

  CRGB &operator+=(const CRGB &other);
  CRGB &operator-=(const CRGB &other);
  CRGB &operator|=(const CRGB &other);
  CRGB &operator&=(const CRGB &other);
  CRGB &operator*=(uint8_t factor);
  CRGB &operator/=(uint8_t divisor);
  CRGB &operator>>=(uint8_t bits);
  CRGB &operator|=(uint8_t level) { return *this |= CRGB(level, level, level); }
  CRGB &operator&=(uint8_t level) { return *this &= CRGB(level, level, level); }
  CRGB &operator%=(uint8_t scale) { return nscale8_video(scale); }
  CRGB &addToRGB(uint8_t level) { return *this += CRGB(level, level, level); }
  CRGB &subtractFromRGB(uint8_t level) { return *this -= CRGB(level, level, level); }
  CRGB &operator++() { return addToRGB(1); }
  CRGB &operator--() { return subtractFromRGB(1); }
  CRGB operator++(int);
  CRGB operator--(int);
  CRGB operator-() const { return CRGB(~r, ~g, ~b); }

  CRGB &nscale8(uint8_t scale);
  CRGB &nscale8(const CRGB &scales);
  CRGB &nscale8_video(uint8_t scale);
  CRGB &fadeToBlackBy(uint8_t amount);
  CRGB &fadeLightBy(uint8_t amount);
  CRGB scale8(uint8_t scale) const { return CRGB(*this).nscale8(scale); }
  CRGB scale8(const CRGB &scales) const { return CRGB(*this).nscale8(scales); }
  CRGB lerp8(const CRGB &other, fract8 amount) const;
  void maximizeBrightness(uint8_t limit = 255);
  uint8_t getLuma() const;
  uint8_t getAverageLight() const;
  explicit operator bool() const;
  explicit operator uint32_t() const { return as_uint32_t(); }
  uint32_t as_uint32_t() const;
};

bool operator==(const CRGB &a, const CRGB &b);
bool operator!=(const CRGB &a, const CRGB &b);
bool operator<(const CRGB &a, const CRGB &b);
inline bool operator>(const CRGB &a, const CRGB &b) { return b < a; }
inline bool operator<=(const CRGB &a, const CRGB &b) { return !(b < a); }
inline bool operator>=(const CRGB &a, const CRGB &b) { return !(a < b); }
CRGB operator+(const CRGB &a, const CRGB &b);
CRGB operator-(const CRGB &a, const CRGB &b);
CRGB operator|(const CRGB &a, const CRGB &b);
CRGB operator&(const CRGB &a, const CRGB &b);
CRGB operator*(const CRGB &colour, uint8_t factor);
CRGB operator/(const CRGB &colour, uint8_t divisor);
CRGB operator%(const CRGB &colour, uint8_t scale);

enum TGradientDirectionCode { FORWARD_HUES, BACKWARD_HUES, SHORTEST_HUES, LONGEST_HUES };

void hsv2rgb_rainbow(const CHSV &colour, CRGB &result);
void hsv2rgb_rainbow(const CHSV *colours, CRGB *results, int count);
void hsv2rgb_spectrum(const CHSV &colour, CRGB &result);
void hsv2rgb_raw(const CHSV &colour, CRGB &result);
inline CRGB hsv2rgb_rainbow(const CHSV &colour) { return colour; }
CRGB HeatColor(uint8_t temperature);

CRGB blend(const CRGB &from, const CRGB &to, fract8 amount);
CHSV blend(const CHSV &from, const CHSV &to, fract8 amount, TGradientDirectionCode = SHORTEST_HUES);
CRGB *blend(const CRGB *from, const CRGB *to, CRGB *results, uint16_t count, fract8 amount);
CRGB &nblend(CRGB &colour, const CRGB &to, fract8 amount);
CHSV &nblend(CHSV &colour, const CHSV &to, fract8 amount, TGradientDirectionCode = SHORTEST_HUES);
void nblend(CRGB *lights, const CRGB *to, uint16_t count, fract8 amount);

void nscale8(CRGB *lights, uint16_t count, uint8_t scale);
void nscale8_video(CRGB *lights, uint16_t count, uint8_t scale);
void fadeToBlackBy(CRGB *lights, uint16_t count, uint8_t amount);
void fadeLightBy(CRGB *lights, uint16_t count, uint8_t amount);
inline void fade_raw(CRGB *lights, uint16_t count, uint8_t amount) { fadeToBlackBy(lights, count, amount); }
inline void fade_video(CRGB *lights, uint16_t count, uint8_t amount) { fadeLightBy(lights, count, amount); }
void fadeUsingColor(CRGB *lights, uint16_t count, const CRGB &scales);
void blur1d(CRGB *lights, uint16_t count, fract8 amount);

void fill_solid(CRGB *lights, int count, const CRGB &colour);
void fill_solid(CHSV *colours, int count, const CHSV &colour);
void fill_rainbow(CRGB *lights, int count, uint8_t hue, uint8_t step = 5);
void fill_rainbow_circular(CRGB *lights, int count, uint8_t hue, bool isReversed = false);
void fill_gradient_RGB(CRGB *lights, uint16_t first, CRGB from, uint16_t last, CRGB to);
void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b);
void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b, const CRGB &c);
void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b, const CRGB &c, const CRGB &d);
void fill_gradient(CRGB *lights, uint16_t first, CHSV from, uint16_t last, CHSV to, TGradientDirectionCode = SHORTEST_HUES);
void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, TGradientDirectionCode = SHORTEST_HUES);
void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, CHSV c, TGradientDirectionCode = SHORTEST_HUES);
void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, CHSV c, CHSV d, TGradientDirectionCode = SHORTEST_HUES);
#define fill_gradient_HSV fill_gradient
