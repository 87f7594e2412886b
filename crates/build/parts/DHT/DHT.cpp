#include "DHT.h"

#include "part.h"

using whatif::select;

DHT::DHT(uint8_t pin, uint8_t type, uint8_t) : pin(pin), type(type) {}

void DHT::begin(uint8_t) { pinMode(pin, INPUT_PULLUP); }

bool DHT::read(bool) { return part::DHT_read(this); }

float DHT::readTemperature(bool inFahrenheit, bool) {
  // Newer DHT11s measure as far as a DHT12 does.
  bool isNarrow = type == DHT11 || type == DHT12;
  float celsius = part::DHT_readTemperature(this, isNarrow ? -20 : -40, isNarrow ? 60 : 80);
  return select(inFahrenheit, convertCtoF(celsius), celsius);
}

float DHT::readHumidity(bool) {
  bool isNarrow = type == DHT11 || type == DHT12;
  return part::DHT_readHumidity(this, isNarrow ? 5 : 0, isNarrow ? 95 : 100);
}

float DHT::convertCtoF(float celsius) { return celsius * 1.8 + 32; }
float DHT::convertFtoC(float fahrenheit) { return (fahrenheit - 32) * 0.55555; }

float DHT::computeHeatIndex(bool inFahrenheit) {
  float temperature = readTemperature(inFahrenheit);
  return computeHeatIndex(temperature, readHumidity(), inFahrenheit);
}

// The US National Weather Service's method: Steadman's formula, and above 79 °F Rothfusz's
// regression with its corrections for dry and for damp air.
float DHT::computeHeatIndex(float temperature, float h, bool inFahrenheit) {
  float t = select(inFahrenheit, temperature, convertCtoF(temperature));
  float mild = 0.5 * (t + 61.0 + (t - 68.0) * 1.2 + h * 0.094);
  double tt = double(t) * t, hh = double(h) * h;
  float hot = -42.379 + 2.04901523 * t + 10.14333127 * h - 0.22475541 * t * h - 0.00683783 * tt -
              0.05481717 * hh + 0.00122874 * tt * h + 0.00085282 * t * hh - 0.00000199 * tt * hh;
  float dry = hot - (13.0 - h) * 0.25 * __builtin_sqrt((17.0 - __builtin_fabs(t - 95.0)) * 0.05882);
  float damp = hot + (h - 85.0) * 0.1 * ((87.0 - t) * 0.2);
  hot = select((h < 13) & (t >= 80) & (t <= 112), dry, hot);
  hot = select((h > 85) & (t >= 80) & (t <= 87), damp, hot);
  float index = select(mild > 79, hot, mild);
  return select(inFahrenheit, index, convertFtoC(index));
}
