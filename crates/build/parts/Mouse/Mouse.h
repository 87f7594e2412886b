#pragma once

#include <Arduino.h>

#define MOUSE_LEFT 1
#define MOUSE_RIGHT 2
#define MOUSE_MIDDLE 4
#define MOUSE_ALL 7

class Mouse_ {
public:
  void begin();
  void end() {}
  void move(signed char x, signed char y, signed char wheel = 0);
  void click(uint8_t buttons = MOUSE_LEFT);
  void press(uint8_t buttons = MOUSE_LEFT);
  void release(uint8_t buttons = MOUSE_LEFT);
  bool isPressed(uint8_t buttons = MOUSE_LEFT) { return held & buttons; }

private:
  uint8_t held = 0;
};

extern Mouse_ Mouse;
