#pragma once

#include <Arduino.h>

#define MIN_PULSE_WIDTH 544
#define MAX_PULSE_WIDTH 2400
#define DEFAULT_PULSE_WIDTH 1500

class Servo {
public:
  uint8_t attach(int pin, int shortest = MIN_PULSE_WIDTH, int longest = MAX_PULSE_WIDTH);
  void detach();
  bool attached() { return pin >= 0; }
  // Degrees, or from MIN_PULSE_WIDTH up, microseconds.
  void write(int value);
  void writeMicroseconds(int microseconds);
  int read() { return angle; }
  int readMicroseconds() { return pulse; }

private:
  int pin = -1;
  int angle = 90;
  int pulse = DEFAULT_PULSE_WIDTH;
  int shortest = MIN_PULSE_WIDTH;
  int longest = MAX_PULSE_WIDTH;
};
