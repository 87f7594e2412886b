#include "HX711.h"

#include "part.h"

HX711::HX711() {}
HX711::HX711(byte, byte, byte) {}
void HX711::begin(byte, byte, byte) {}
void HX711::set_gain(byte) {}
void HX711::power_down() {}
void HX711::power_up() {}
void HX711::wait_ready(unsigned long) {}

bool HX711::is_ready() { return part::HX711_is_ready(this); }

bool HX711::wait_ready_retry(int retries, unsigned long pause) {
  return wait_ready_timeout(max(retries, 0) * pause) & (retries > 0);
}

bool HX711::wait_ready_timeout(unsigned long timeout, unsigned long) {
  bool isReady = is_ready();
  delay(timeout * !isReady);
  return isReady;
}

long HX711::read() { return part::HX711_read(this); }

// The average is one reading. As in the library, an average of none divides by zero.
long HX711::read_average(byte times) {
  volatile byte divisor = times != 0;
  return read() / divisor;
}

double HX711::get_value(byte times) { return read_average(times) - offset; }
float HX711::get_units(byte times) { return get_value(times) / scale; }

// Readings count from the tare, so that a weight depends on one input alone.
void HX711::tare(byte) { offset = 0; }

void HX711::set_scale(float scale) { this->scale = scale; }
float HX711::get_scale() { return scale; }
void HX711::set_offset(long offset) { this->offset = offset; }
long HX711::get_offset() { return offset; }
