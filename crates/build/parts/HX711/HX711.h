// Stands in for Bogdan Necula's HX711 library.
#pragma once

#include <Arduino.h>

class HX711 {
public:
  HX711();
  // Older releases of the library have this one.
  HX711(byte dataPin, byte clockPin, byte gain = 128);
  void begin(byte dataPin, byte clockPin, byte gain = 128);
  void set_gain(byte gain = 128);
  bool is_ready();
  void wait_ready(unsigned long pause = 0);
  bool wait_ready_retry(int retries = 3, unsigned long pause = 0);
  bool wait_ready_timeout(unsigned long timeout = 1000, unsigned long pause = 0);
  long read();
  long read_average(byte times = 10);
  double get_value(byte times = 1);
  float get_units(byte times = 1);
  void tare(byte times = 10);
  void set_scale(float scale = 1);
  float get_scale();
  void set_offset(long offset = 0);
  long get_offset();
  void power_down();
  void power_up();

private:
  long offset = 0;
  float scale = 1;
};
