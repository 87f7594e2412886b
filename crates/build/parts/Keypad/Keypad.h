// Stands in for the Keypad library. One key is down at a time.
#pragma once
#define KEYPAD_H

#include "Key.h"

#define LIST_MAX 10
#define MAPSIZE 10
#define makeKeymap(keys) ((char *)keys)

typedef char KeypadEvent;
typedef unsigned long ulong;

class Keypad : public Key {
public:
  Keypad(char *keymap, byte *rowPins, byte *columnPins, byte rows, byte columns);
  void begin(char *keymap);
  char getKey();
  char waitForKey();
  bool getKeys();
  KeyState getState();
  bool keyStateChanged();
  bool isPressed(char character);
  int findInList(char character);
  int findInList(int code);
  byte numKeys();
  void setDebounceTime(uint milliseconds);
  void setHoldTime(uint milliseconds);
  void addEventListener(void (*listener)(char));

  // A class for a port expander overrides these. Here no pin is used.
  virtual void pin_mode(byte, byte) {}
  virtual void pin_write(byte, boolean) {}
  virtual int pin_read(byte) { return HIGH; }

  Key key[LIST_MAX];

private:
  char scan(bool waits);
  void change(KeyState state);

  const char *keymap;
  size_t keyCount;
  void (*listener)(char) = nullptr;
  // Whether the sketch has asked for a state other than in its listener.
  bool isPolled = false;
  bool isInListener = false;
};
