// Stands in for Adafruit's MAX6675 library.
#pragma once

#include <Arduino.h>

class MAX6675 {
public:
  MAX6675(int8_t clockPin, int8_t selectPin, int8_t inPin);
  float readCelsius();
  float readFahrenheit();
  float readFarenheit();

private:
  int8_t selectPin;
};
