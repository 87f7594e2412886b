// Whole arrays of colours.
#include "fastled/inner.h"

#define FOR_EACH(at) for (Wide at = 0; at < count; at++)

void hsv2rgb_rainbow(const CHSV *colours, CRGB *results, int count) { FOR_EACH(at) results[at] = colours[at]; }

CRGB *blend(const CRGB *from, const CRGB *to, CRGB *results, uint16_t count, fract8 amount) {
  FOR_EACH(at) results[at] = blend(from[at], to[at], amount);
  return results;
}

void nblend(CRGB *lights, const CRGB *to, uint16_t count, fract8 amount) { blend(lights, to, lights, count, amount); }
void nscale8(CRGB *lights, uint16_t count, uint8_t scale) { FOR_EACH(at) lights[at].nscale8(scale); }
void nscale8_video(CRGB *lights, uint16_t count, uint8_t scale) { FOR_EACH(at) lights[at].nscale8_video(scale); }
void fadeToBlackBy(CRGB *lights, uint16_t count, uint8_t amount) { nscale8(lights, count, 255 - amount); }
void fadeLightBy(CRGB *lights, uint16_t count, uint8_t amount) { nscale8_video(lights, count, 255 - amount); }
void fadeUsingColor(CRGB *lights, uint16_t count, const CRGB &scales) { FOR_EACH(at) lights[at].nscale8(scales); }

void blur1d(CRGB *lights, uint16_t count, fract8 amount) {
  CRGB fromLeft(0);
  FOR_EACH(at) {
    CRGB share = lights[at].scale8(amount / 2);
    lights[at].fadeToBlackBy(amount) += fromLeft;
    if (at > 0) lights[at - 1] += share;
    fromLeft = share;
  }
}

void fill_solid(CRGB *lights, int count, const CRGB &colour) { FOR_EACH(at) lights[at] = colour; }
void fill_solid(CHSV *colours, int count, const CHSV &colour) { FOR_EACH(at) colours[at] = colour; }

static const uint8_t RAINBOW_SATURATION = 240;

void fill_rainbow(CRGB *lights, int count, uint8_t hue, uint8_t step) {
  FOR_EACH(at) lights[at].setHSV(hue + at * step, RAINBOW_SATURATION, 255);
}

void fill_rainbow_circular(CRGB *lights, int count, uint8_t hue, bool isReversed) {
  Wide step = 65535L / greater(count, 1) * (1 - 2 * isReversed);
  FOR_EACH(at) lights[at].setHSV(hue + (at * step >> 8), RAINBOW_SATURATION, 255);
}

// Steps from `start` by `changes` in all. The library counts a step in 128ths, rounded towards 0.
template <class Colour>
static void fill_ramp(CRGB *lights, Wide steps, const Colour &start, const Wide (&changes)[3]) {
  Wide count = steps + 1, slopes[3];
  for (int channel = 0; channel < 3; channel++) slopes[channel] = changes[channel] * 128 / greater<Wide>(steps, 1);
  FOR_EACH(at) {
    auto level = [&](int channel) { return start.raw[channel] + (slopes[channel] * at >> 7); };
    lights[at] = Colour(level(0), level(1), level(2));
  }
}

void fill_gradient_RGB(CRGB *lights, uint16_t first, CRGB from, uint16_t last, CRGB to) {
  if (last < first) return fill_gradient_RGB(lights, last, to, first, from);
  fill_ramp(lights + first, last - first, from, {to.r - from.r, to.g - from.g, to.b - from.b});
}

void fill_gradient(CRGB *lights, uint16_t first, CHSV from, uint16_t last, CHSV to, TGradientDirectionCode way) {
  if (last < first) return fill_gradient(lights, last, to, first, from, way);
  // Black and white have no hue, so they take that of the other end.
  to.h = pick((to.v == 0) | (to.s == 0), from.h, to.h);
  from.h = pick((from.v == 0) | (from.s == 0), to.h, from.h);
  fill_ramp(lights + first, last - first, from, {hue_turn(from.h, to.h, way), to.s - from.s, to.v - from.v});
}

// Further colours are spread evenly.
void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b) {
  fill_gradient_RGB(lights, 0, a, count - 1, b);
}

void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b, const CRGB &c) {
  fill_gradient_RGB(lights, 0, a, count / 2, b);
  fill_gradient_RGB(lights, count / 2, b, count - 1, c);
}

void fill_gradient_RGB(CRGB *lights, uint16_t count, const CRGB &a, const CRGB &b, const CRGB &c, const CRGB &d) {
  fill_gradient_RGB(lights, 0, a, count / 3, b);
  fill_gradient_RGB(lights, count / 3, b, count * 2 / 3, c);
  fill_gradient_RGB(lights, count * 2 / 3, c, count - 1, d);
}

void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, TGradientDirectionCode way) {
  fill_gradient(lights, 0, a, count - 1, b, way);
}

void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, CHSV c, TGradientDirectionCode way) {
  fill_gradient(lights, 0, a, count / 2, b, way);
  fill_gradient(lights, count / 2, b, count - 1, c, way);
}

void fill_gradient(CRGB *lights, uint16_t count, CHSV a, CHSV b, CHSV c, CHSV d, TGradientDirectionCode way) {
  fill_gradient(lights, 0, a, count / 3, b, way);
  fill_gradient(lights, count / 3, b, count * 2 / 3, c, way);
  fill_gradient(lights, count * 2 / 3, c, count - 1, d, way);
}
