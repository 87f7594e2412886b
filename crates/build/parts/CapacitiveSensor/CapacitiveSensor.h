#pragma once

#include <Arduino.h>

// A reading is one input, however many samples it sums up.
class CapacitiveSensor {
public:
  constexpr CapacitiveSensor(uint8_t, uint8_t receivePin) : receivePin(receivePin) {}
  long capacitiveSensor(uint8_t samples);
  long capacitiveSensorRaw(uint8_t samples) { return capacitiveSensor(samples); }
  void set_CS_Timeout_Millis(unsigned long) {}
  void set_CS_AutocaL_Millis(unsigned long) {}
  void reset_CS_AutoCal() {}

private:
  uint8_t receivePin;
};
