#include "Stepper.h"

#include "core.h"
#include "part.h"

// As in the library, a speed of 0 divides by zero.
void Stepper::setSpeed(long turnsPerMinute) {
  microsPerStep = 60'000'000L / stepsPerTurn / turnsPerMinute;
  part::Stepper_speed(this, turnsPerMinute);
}

// A turn is one output and one wait, however many steps it has.
void Stepper::step(int steps) {
  part::Stepper_step(this, steps);
  uint32_t count = greater<int32_t>(steps, -int32_t(steps));
  uint64_t micros = uint64_t(count) * microsPerStep;
  delay(micros / 1000);
  chip_delay_us(micros % 1000);
}
