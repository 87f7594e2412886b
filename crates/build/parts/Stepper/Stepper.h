// Stands in for Arduino's Stepper library.
#pragma once
#define Stepper_h

#include <Arduino.h>

class Stepper {
public:
  constexpr Stepper(int stepsPerTurn, int, int) : stepsPerTurn(stepsPerTurn) {}
  constexpr Stepper(int stepsPerTurn, int, int, int, int, int = 0) : stepsPerTurn(stepsPerTurn) {}
  void setSpeed(long turnsPerMinute);
  void step(int steps);
  int version() { return 5; }

private:
  int stepsPerTurn;
  unsigned long microsPerStep = 0;
};
