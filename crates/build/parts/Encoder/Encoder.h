// Stands in for Paul Stoffregen's Encoder library.
#pragma once

#include <Arduino.h>

class Encoder {
public:
  Encoder();
  Encoder(uint8_t firstPin, uint8_t secondPin);
  void begin(uint8_t firstPin, uint8_t secondPin);
  int32_t read();
  int32_t readAndReset();
  void write(int32_t position);

private:
  int32_t position = 0;
};
