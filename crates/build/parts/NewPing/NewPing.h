// Stands in for the NewPing library.
#pragma once

#include <Arduino.h>

#define MAX_SENSOR_DISTANCE 500
#define US_ROUNDTRIP_CM 57
#define US_ROUNDTRIP_IN 146
#define NO_ECHO 0
#define NewPingConvert(time, factor) max(((unsigned)(time) + (factor) / 2) / (factor), (unsigned)((time) != 0))

class NewPing {
  // A board's driver reads these, so they come first.
  uint8_t triggerPin, echoPin;
  uint16_t most = MAX_SENSOR_DISTANCE;
  uint8_t pings = 5;

public:
  NewPing(uint8_t triggerPin, uint8_t echoPin, unsigned mostCentimetres = MAX_SENSOR_DISTANCE);
  unsigned ping(unsigned mostCentimetres = 0);
  unsigned long ping_cm(unsigned mostCentimetres = 0);
  unsigned long ping_in(unsigned mostCentimetres = 0);
  unsigned long ping_median(uint8_t times = 5, unsigned mostCentimetres = 0);
  static unsigned convert_cm(unsigned microseconds);
  static unsigned convert_in(unsigned microseconds);

  // The function is called once, at once, and not from a timer.
  void ping_timer(void (*check)(), unsigned mostCentimetres = 0);
  boolean check_timer();
  static void timer_stop();
  unsigned long ping_result = 0;

private:
  // The longest echo in microseconds, after a new limit unless that is 0.
  long limit(unsigned mostCentimetres);
};
