// A stretch of an array of colours, which may run backward.
#pragma once

#include "colours.h"

class CRGBSet {
public:
  struct iterator {
    CRGB *light;
    int step;
    CRGB &operator*() const { return *light; }
    iterator &operator++() { return light += step, *this; }
    iterator operator++(int) { return {(light += step) - step, step}; }
    bool operator==(const iterator &other) const { return light == other.light; }
    bool operator!=(const iterator &other) const { return light != other.light; }
  };

  CRGBSet(const CRGBSet &) = default;
  // A negative count runs backward from `leds`.
  constexpr CRGBSet(CRGB *leds, int count) : leds(leds), len(count) {}
  CRGBSet(CRGB *lights, int first, int last);

  int size() const;
  bool reversed() const { return len < 0; }
  CRGB &operator[](int index) const;
  CRGBSet operator()(int first, int last) const;
  CRGBSet operator-() const;
  operator CRGB *() const { return leds; }
  iterator begin() const;
  iterator end() const;

  CRGBSet &operator=(const CRGB &colour);
  CRGBSet &operator=(const CRGBSet &other);
  CRGBSet &operator+=(const CRGBSet &other);
  CRGBSet &operator|=(const CRGB &colour);
  CRGBSet &fill_solid(const CRGB &colour) { return *this = colour; }
  CRGBSet &fill_rainbow(uint8_t hue, uint8_t step = 5);
  CRGBSet &fill_gradient_RGB(const CRGB &from, const CRGB &to);
  CRGBSet &fill_gradient(const CHSV &from, const CHSV &to, TGradientDirectionCode = SHORTEST_HUES);
  CRGBSet &nscale8(uint8_t scale);
  CRGBSet &nscale8_video(uint8_t scale);
  CRGBSet &fadeToBlackBy(uint8_t amount) { return nscale8(255 - amount); }
  CRGBSet &fadeLightBy(uint8_t amount) { return nscale8_video(255 - amount); }
  CRGBSet &nblend(const CRGB &colour, fract8 amount);
  CRGBSet &blur1d(fract8 amount);

  CRGB *const leds;
  const int len;

private:
  int step() const;
  // The light with the lowest address.
  CRGB *lowest() const;
};

namespace whatif {

template <int SIZE> struct Lights {
  CRGB rawleds[SIZE] = {};
};

}

// The lights come first, so that the strip goes by the variable's name.
template <int SIZE> class CRGBArray : whatif::Lights<SIZE>, public CRGBSet {
public:
  constexpr CRGBArray() : CRGBSet(this->rawleds, SIZE) {}
  using CRGBSet::operator=;
  // An index into the array itself lets `check` see one that is out of bounds.
  CRGB &operator[](int index) { return this->rawleds[index]; }
  CRGB *get() { return leds; }
};
