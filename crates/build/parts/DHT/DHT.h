// Stands in for Adafruit's DHT sensor library.
#pragma once
#define DHT_H

#include <Arduino.h>

static const uint8_t DHT11 = 11, DHT12 = 12, DHT21 = 21, DHT22 = 22, AM2301 = 21;

class DHT {
public:
  DHT(uint8_t pin, uint8_t type, uint8_t count = 6);
  void begin(uint8_t pullMicros = 55);
  bool read(bool force = false);
  float readTemperature(bool inFahrenheit = false, bool force = false);
  float readHumidity(bool force = false);
  float convertCtoF(float celsius);
  float convertFtoC(float fahrenheit);
  float computeHeatIndex(bool inFahrenheit = true);
  float computeHeatIndex(float temperature, float humidity, bool inFahrenheit = true);

protected:
  // A board's driver reads these two.
  uint8_t pin, type;
};
