// One key of the Keypad library.
#pragma once

#include <Arduino.h>

#define OPEN LOW
#define CLOSED HIGH

typedef unsigned int uint;
enum KeyState { IDLE, PRESSED, HOLD, RELEASED };
const char NO_KEY = '\0';

class Key {
public:
  Key(char character = NO_KEY);
  void key_update(char character, KeyState state, boolean hasChanged);

  char kchar;
  int kcode = -1;
  KeyState kstate = IDLE;
  boolean stateChanged = false;
};
