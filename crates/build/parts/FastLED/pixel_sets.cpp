#include "fastled/pixel_sets.h"

#include "fastled/inner.h"

CRGBSet::CRGBSet(CRGB *lights, int first, int last) : leds(lights + first), len(last - first + pick(last < first, -1, 1)) {}

int CRGBSet::step() const { return pick(len < 0, -1, 1); }
int CRGBSet::size() const { return len * step(); }
CRGB *CRGBSet::lowest() const { return leds + smaller(len + 1, 0); }
CRGB &CRGBSet::operator[](int index) const { return leds[index * step()]; }
CRGBSet CRGBSet::operator()(int first, int last) const { return CRGBSet(leds, first * step(), last * step()); }
CRGBSet CRGBSet::operator-() const { return (*this)(size() - 1, 0); }
CRGBSet::iterator CRGBSet::begin() const { return {leds, step()}; }
CRGBSet::iterator CRGBSet::end() const { return {leds + len, step()}; }

CRGBSet &CRGBSet::operator=(const CRGB &colour) { return ::fill_solid(lowest(), size(), colour), *this; }
CRGBSet &CRGBSet::nscale8(uint8_t scale) { return ::nscale8(lowest(), size(), scale), *this; }
CRGBSet &CRGBSet::nscale8_video(uint8_t scale) { return ::nscale8_video(lowest(), size(), scale), *this; }
CRGBSet &CRGBSet::blur1d(fract8 amount) { return ::blur1d(lowest(), size(), amount), *this; }

CRGBSet &CRGBSet::operator=(const CRGBSet &other) {
  for (int at = 0; at < smaller(size(), other.size()); at++) (*this)[at] = other[at];
  return *this;
}

CRGBSet &CRGBSet::operator+=(const CRGBSet &other) {
  for (int at = 0; at < smaller(size(), other.size()); at++) (*this)[at] += other[at];
  return *this;
}

CRGBSet &CRGBSet::operator|=(const CRGB &colour) {
  for (CRGB &light : *this) light |= colour;
  return *this;
}

CRGBSet &CRGBSet::nblend(const CRGB &colour, fract8 amount) {
  for (CRGB &light : *this) ::nblend(light, colour, amount);
  return *this;
}

CRGBSet &CRGBSet::fill_rainbow(uint8_t hue, uint8_t step) {
  ::fill_rainbow(lowest(), size(), hue + step * (leds - lowest()), step * this->step());
  return *this;
}

CRGBSet &CRGBSet::fill_gradient_RGB(const CRGB &from, const CRGB &to) {
  ::fill_gradient_RGB(lowest(), leds - lowest(), from, size() - 1 - (leds - lowest()), to);
  return *this;
}

CRGBSet &CRGBSet::fill_gradient(const CHSV &from, const CHSV &to, TGradientDirectionCode way) {
  ::fill_gradient(lowest(), leds - lowest(), from, size() - 1 - (leds - lowest()), to, way);
  return *this;
}
