#pragma once

#include <Arduino.h>

#define LCD_5x8DOTS 0
#define LCD_5x10DOTS 4

class LiquidCrystal : public whatif::Piecewise<Print> {
public:
  // The pins make no difference to a simulated display.
  constexpr LiquidCrystal(int, int, int, int, int, int, int = 0, int = 0, int = 0, int = 0, int = 0) {}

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

  uint8_t columns = 16, rows = 1;
  // The last of each of these commands.
  uint8_t entryMode = 0x06, displayMode = 0x0c;
};
