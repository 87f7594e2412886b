#include <Servo.h>

#include "core.h"

WHATIF_IMPORT(Servo.write) void servo_write(int pin, int degrees);

static void turn(uint8_t pin, int degrees, int microseconds) {
  whatif_settings.servoMicros[pin % (sizeof whatif_settings.servoMicros / 2)] = microseconds;
  servo_write(pin, degrees);
}

uint8_t Servo::attach(int pin, int shortest, int longest) {
  detach();
  this->pin = uint8_t(pin);
  this->shortest = shortest;
  this->longest = greater(longest, shortest + 1);
  turn(pin, angle, pulse);
  return 0;
}

void Servo::detach() {
  if (attached()) servo_write(pin, -1);
  pin = -1;
}

void Servo::write(int value) {
  int for_angle = map(within(value, 0, 180), 0, 180, shortest, longest);
  writeMicroseconds(pick(value < MIN_PULSE_WIDTH, for_angle, value));
}

void Servo::writeMicroseconds(int microseconds) {
  int range = longest - shortest;
  pulse = within(microseconds, shortest, longest);
  angle = ((pulse - shortest) * 180L + range / 2) / range;
  if (attached()) turn(pin, angle, pulse);
}
