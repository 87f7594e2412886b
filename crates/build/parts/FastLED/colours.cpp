// One colour at a time.
#include "fastled/inner.h"

CRGB::CRGB(const CHSV &colour) { hsv2rgb_rainbow(colour, *this); }
CRGB &CRGB::operator=(uint32_t code) { return setRGB(code >> 16, code >> 8, code); }
CRGB &CRGB::operator=(const CHSV &colour) { return hsv2rgb_rainbow(colour, *this), *this; }
CRGB &CRGB::setHSV(uint8_t h, uint8_t s, uint8_t v) { return *this = CHSV(h, s, v); }

__attribute__((always_inline)) CRGB &CRGB::setRGB(uint8_t r, uint8_t g, uint8_t b) {
  this->r = r, this->g = g, this->b = b;
  return *this;
}

#define WITH_COLOUR(function, other) setRGB(function(r, other.r), function(g, other.g), function(b, other.b))
#define WITH_NUMBER(function, number) setRGB(function(r, number), function(g, number), function(b, number))

CRGB &CRGB::operator+=(const CRGB &other) { return WITH_COLOUR(qadd8, other); }
CRGB &CRGB::operator-=(const CRGB &other) { return WITH_COLOUR(qsub8, other); }
CRGB &CRGB::operator|=(const CRGB &other) { return WITH_COLOUR(greater, other); }
CRGB &CRGB::operator&=(const CRGB &other) { return WITH_COLOUR(smaller, other); }
CRGB &CRGB::operator*=(uint8_t factor) { return WITH_NUMBER(qmul8, factor); }
CRGB &CRGB::operator/=(uint8_t divisor) { return setRGB(r / divisor, g / divisor, b / divisor); }
CRGB &CRGB::operator>>=(uint8_t bits) { return setRGB(r >> bits, g >> bits, b >> bits); }
CRGB &CRGB::nscale8(uint8_t scale) { return WITH_NUMBER(scaled, scale); }
CRGB &CRGB::nscale8(const CRGB &scales) { return WITH_COLOUR(scaled, scales); }
CRGB &CRGB::nscale8_video(uint8_t scale) { return WITH_NUMBER(scaled_lit, scale); }
CRGB &CRGB::fadeToBlackBy(uint8_t amount) { return nscale8(255 - amount); }
CRGB &CRGB::fadeLightBy(uint8_t amount) { return nscale8_video(255 - amount); }

CRGB CRGB::operator++(int) {
  CRGB old = *this;
  return ++*this, old;
}

CRGB CRGB::operator--(int) {
  CRGB old = *this;
  return --*this, old;
}

CRGB CRGB::lerp8(const CRGB &other, fract8 amount) const {
  return CRGB(lerp8by8(r, other.r, amount), lerp8by8(g, other.g, amount), lerp8by8(b, other.b, amount));
}

void CRGB::maximizeBrightness(uint8_t limit) {
  Wide factor = Wide(limit) * 256 / greater<uint8_t>(greater(r, g), greater<uint8_t>(b, 1));
  setRGB(r * factor >> 8, g * factor >> 8, b * factor >> 8);
}

uint8_t CRGB::getLuma() const { return scaled(r, 54) + scaled(g, 183) + scaled(b, 18); }
uint8_t CRGB::getAverageLight() const { return scaled(r, 85) + scaled(g, 85) + scaled(b, 85); }
CRGB::operator bool() const { return r | g | b; }
uint32_t CRGB::as_uint32_t() const { return 0xff000000 | Wide(r) << 16 | Wide(g) << 8 | b; }

bool operator==(const CRGB &a, const CRGB &b) { return a.as_uint32_t() == b.as_uint32_t(); }
bool operator!=(const CRGB &a, const CRGB &b) { return !(a == b); }
bool operator<(const CRGB &a, const CRGB &b) { return a.r + a.g + a.b < b.r + b.g + b.b; }
CRGB operator+(const CRGB &a, const CRGB &b) { return CRGB(a) += b; }
CRGB operator-(const CRGB &a, const CRGB &b) { return CRGB(a) -= b; }
CRGB operator|(const CRGB &a, const CRGB &b) { return CRGB(a) |= b; }
CRGB operator&(const CRGB &a, const CRGB &b) { return CRGB(a) &= b; }
CRGB operator*(const CRGB &colour, uint8_t factor) { return CRGB(colour) *= factor; }
CRGB operator/(const CRGB &colour, uint8_t divisor) { return CRGB(colour) /= divisor; }
CRGB operator%(const CRGB &colour, uint8_t scale) { return CRGB(colour) %= scale; }

// The rainbow has eight stretches. In each, a channel starts at a level and moves by so many thirds.
void hsv2rgb_rainbow(const CHSV &colour, CRGB &result) {
  Wide stretch = colour.h >> 5, along = (colour.h & 31) * 8;
  Wide white = scaled_lit(255 - colour.s, 255 - colour.s), light = scaled_lit(colour.v, colour.v);
  auto channel = [=](uint64_t starts, uint64_t moves) __attribute__((always_inline)) {
    Wide thirds = int8_t(byte_of(moves, stretch)), move = scaled(along, 85 * greater(thirds, -thirds));
    Wide pure = byte_of(starts, stretch) + pick(thirds < 0, -move, move);
    return scaled(scaled(pure, 255 - white) + white, light);
  };
  result.setRGB(channel(bytes(255, 171, 171, 0, 0, 0, 85, 170), bytes(-1, 0, -2, 0, 0, 1, 1, 1)),
                channel(bytes(0, 85, 170, 255, 171, 0, 0, 0), bytes(1, 1, 1, -1, -2, 0, 0, 0)),
                channel(bytes(0, 0, 0, 0, 85, 255, 171, 85), bytes(0, 0, 0, 1, 2, -1, -1, -1)));
}

// In each third of the hues, one channel falls and the next rises. An AVR falls in finer steps.
void hsv2rgb_raw(const CHSV &colour, CRGB &result) {
  Wide base = Wide(colour.v) * (255 - colour.s) >> 8, height = colour.v - base;
  Wide third = smaller(colour.h >> 6, 2), along = (colour.h & 63) * 4;
  Wide rising = along * height >> 8, falling = ((IS_AVR ? 255 : 252) - along) * height >> 8;
  auto channel = [=](Wide falls, Wide rises) { return base + falling * (third == falls) + rising * (third == rises); };
  result.setRGB(channel(0, 2), channel(1, 0), channel(2, 1));
}

void hsv2rgb_spectrum(const CHSV &colour, CRGB &result) {
  hsv2rgb_raw(CHSV(scaled(colour.h, 191), colour.s, colour.v), result);
}

// Red rises first, then green, then blue.
CRGB HeatColor(uint8_t temperature) {
  Wide heat = 4 * scaled_lit(temperature, 191);
  return CRGB(within(heat, 0, 255), within(heat - 256, 0, 255), within(heat - 512, 0, 255));
}

CRGB blend(const CRGB &from, const CRGB &to, fract8 amount) {
  auto mix = [=](uint8_t a, uint8_t b) { return pick(amount == 255, b, blend8(a, b, amount)); };
  return CRGB(mix(from.r, to.r), mix(from.g, to.g), mix(from.b, to.b));
}

CHSV blend(const CHSV &from, const CHSV &to, fract8 amount, TGradientDirectionCode way) {
  auto mix = [=](Wide a, Wide b) { return scaled(a, 255 - amount) + scaled(b, amount); };
  return CHSV(from.h + between<8>(0, hue_turn(from.h, to.h, way), amount), mix(from.s, to.s), mix(from.v, to.v));
}

CRGB &nblend(CRGB &colour, const CRGB &to, fract8 amount) { return colour = blend(colour, to, amount); }

CHSV &nblend(CHSV &colour, const CHSV &to, fract8 amount, TGradientDirectionCode way) {
  return colour = blend(colour, to, amount, way);
}
