#include "FastLED.h"

#include "core.h"
#include "part.h"

CFastLED FastLED;

static const int RED_GREEN_BLUE = 0b00'00'01'10;

CLEDController &CLEDController::setLeds(CRGB *lights, int count) {
  this->lights = lights, this->count = count;
  return *this;
}

void CLEDController::showLeds(uint8_t brightness) {
  if (count <= 0) return;
  // This read lets `check` see a strip that is longer than its array.
  (void)*(volatile uint8_t *)&lights[count - 1].b;
  whatif_driver_step(this, CHOOSE_STRIP, wiring);
  part::FastLED_show(lights, lights, count, light_layout(RED_GREEN_BLUE, sizeof(CRGB)), brightness);
}

void CLEDController::showColor(const CRGB &colour, uint8_t brightness) {
  whatif_driver_step(this, CHOOSE_STRIP, wiring);
  part::FastLED_show(lights, &colour, count, light_layout(RED_GREEN_BLUE, 0), brightness);
}

void CLEDController::clearLedData() { memset((void *)lights, 0, count * sizeof(CRGB)); }

CLEDController &CFastLED::addLeds(CLEDController *strip, CRGB *lights, int countOrOffset, int count) {
  CLEDController **end = &first;
  while (*end && *end != strip) end = &(*end)->following;
  *end = strip;
  return count > 0 ? strip->setLeds(lights + countOrOffset, count) : strip->setLeds(lights, countOrOffset);
}

void CFastLED::setBrightness(uint8_t brightness) { this->brightness = brightness; }
uint8_t CFastLED::getBrightness() { return brightness; }
void CFastLED::show() { show(brightness); }
void CFastLED::showColor(const CRGB &colour) { showColor(colour, brightness); }

void CFastLED::show(uint8_t brightness) {
  for (auto strip = first; strip; strip = strip->following) strip->showLeds(brightness);
}

void CFastLED::showColor(const CRGB &colour, uint8_t brightness) {
  for (auto strip = first; strip; strip = strip->following) strip->showColor(colour, brightness);
}

void CFastLED::clearData() {
  for (auto strip = first; strip; strip = strip->following) strip->clearLedData();
}

void CFastLED::clear(bool isShown) {
  clearData();
  if (isShown) show();
}

// The library shows the same colours again and again while it waits.
void CFastLED::delay(unsigned long milliseconds) {
  show();
  ::delay(greater(milliseconds, 1UL));
}

int CFastLED::count() {
  int count = 0;
  for (auto strip = first; strip; strip = strip->following) count++;
  return count;
}

// As in the library, an index past the last strip gives the first.
CLEDController &CFastLED::operator[](int index) {
  CLEDController *strip = first;
  while (strip && index-- > 0) strip = strip->following;
  return *(strip ? strip : first);
}
