#pragma once

#include <Arduino.h>

enum : uint8_t {
  KEY_LEFT_CTRL = 0x80, KEY_LEFT_SHIFT, KEY_LEFT_ALT, KEY_LEFT_GUI,
  KEY_RIGHT_CTRL, KEY_RIGHT_SHIFT, KEY_RIGHT_ALT, KEY_RIGHT_GUI,
  KEY_RETURN = 0xb0, KEY_ESC, KEY_BACKSPACE, KEY_TAB,
  KEY_CAPS_LOCK = 0xc1, KEY_F1, KEY_F2, KEY_F3, KEY_F4, KEY_F5, KEY_F6, KEY_F7, KEY_F8, KEY_F9,
  KEY_F10, KEY_F11, KEY_F12, KEY_PRINT_SCREEN, KEY_SCROLL_LOCK, KEY_PAUSE,
  KEY_INSERT, KEY_HOME, KEY_PAGE_UP, KEY_DELETE, KEY_END, KEY_PAGE_DOWN,
  KEY_RIGHT_ARROW, KEY_LEFT_ARROW, KEY_DOWN_ARROW, KEY_UP_ARROW, KEY_NUM_LOCK,
};

class Keyboard_ : public whatif::Piecewise<Print> {
public:
  void begin();
  void end() {}
  size_t press(uint8_t key);
  size_t release(uint8_t key);
  void releaseAll();
  size_t printPiece(uint64_t bits, uint32_t format) override;
};

extern Keyboard_ Keyboard;
