#pragma once

#include <Arduino.h>

#define LCD_5x8DOTS 0
#define LCD_5x10DOTS 4

class LiquidCrystal : public whatif::Piecewise<Print> {
public:
  constexpr LiquidCrystal(uint8_t rs, uint8_t enable, uint8_t d4, uint8_t d5, uint8_t d6, uint8_t d7)
      : LiquidCrystal(rs, UNWIRED, enable, d4, d5, d6, d7) {}
  constexpr LiquidCrystal(uint8_t rs, uint8_t rw, uint8_t enable, uint8_t d4, uint8_t d5, uint8_t d6, uint8_t d7)
      : pins{rs, rw, enable, UNWIRED, UNWIRED, UNWIRED, UNWIRED, d4, d5, d6, d7} {}
  constexpr LiquidCrystal(uint8_t rs, uint8_t enable, uint8_t d0, uint8_t d1, uint8_t d2, uint8_t d3, uint8_t d4, uint8_t d5,
                          uint8_t d6, uint8_t d7)
      : pins{rs, UNWIRED, enable, d0, d1, d2, d3, d4, d5, d6, d7} {}
  constexpr LiquidCrystal(uint8_t rs, uint8_t rw, uint8_t enable, uint8_t d0, uint8_t d1, uint8_t d2, uint8_t d3, uint8_t d4,
                          uint8_t d5, uint8_t d6, uint8_t d7)
      : pins{rs, rw, enable, d0, d1, d2, d3, d4, d5, d6, d7} {}

  void begin(uint8_t columns, uint8_t rows, uint8_t font = LCD_5x8DOTS);
  void clear();
  void home();
  void setCursor(uint8_t column, uint8_t row);
  void display();
  void noDisplay();
  void cursor();
  void noCursor();
  void blink();
  void noBlink();
  void scrollDisplayLeft();
  void scrollDisplayRight();
  void leftToRight();
  void rightToLeft();
  void autoscroll();
  void noAutoscroll();
  void createChar(uint8_t code, const uint8_t shape[]);
  void command(uint8_t code);
  size_t printPiece(uint64_t bits, uint32_t format) override;

private:
  void set(uint8_t &setting, uint8_t flag, bool isOn);

  static const uint8_t UNWIRED = 255;
  // In the order of `WhatifSettings::lcdPins`.
  uint8_t pins[11];
  uint8_t columns = 16, rows = 1;
  // The last of each of these commands.
  uint8_t entryMode = 0x06, displayMode = 0x0c;
};
