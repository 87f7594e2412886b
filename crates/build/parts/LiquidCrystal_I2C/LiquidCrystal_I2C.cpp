#include "LiquidCrystal_I2C.h"

#include "part.h"

void LiquidCrystal_I2C::init() { begin(columns, rows); }

// The library that has this form starts with the light on.
void LiquidCrystal_I2C::begin() { isLit = true, init(); }

void LiquidCrystal_I2C::begin(uint8_t columns, uint8_t rows, uint8_t) {
  entryMode = 0x06, displayMode = 0x0c;
  part::LiquidCrystal_I2C_begin(this, columns, rows);
  setBacklight(isLit);
}

void LiquidCrystal_I2C::setBacklight(uint8_t level) { part::LiquidCrystal_I2C_backlight(this, isLit = level); }
void LiquidCrystal_I2C::setCursor(uint8_t column, uint8_t row) { part::LiquidCrystal_I2C_setCursor(this, column, row); }

size_t LiquidCrystal_I2C::printPiece(uint64_t bits, uint32_t format) {
  part::LiquidCrystal_I2C_print(this, bits, format);
  return whatif::piece_length(bits, format);
}

// The codes are those of the HD44780.
void LiquidCrystal_I2C::command(uint8_t code) { part::LiquidCrystal_I2C_command(this, code); }
void LiquidCrystal_I2C::change(uint8_t &setting, uint8_t clears, uint8_t sets) { command(setting = setting & ~clears | sets); }
void LiquidCrystal_I2C::clear() { command(LCD_CLEARDISPLAY); }
void LiquidCrystal_I2C::home() { command(LCD_RETURNHOME); }
void LiquidCrystal_I2C::display() { change(displayMode, 0, 4); }
void LiquidCrystal_I2C::noDisplay() { change(displayMode, 4, 0); }
void LiquidCrystal_I2C::cursor() { change(displayMode, 0, 2); }
void LiquidCrystal_I2C::noCursor() { change(displayMode, 2, 0); }
void LiquidCrystal_I2C::blink() { change(displayMode, 0, 1); }
void LiquidCrystal_I2C::noBlink() { change(displayMode, 1, 0); }
void LiquidCrystal_I2C::leftToRight() { change(entryMode, 0, 2); }
void LiquidCrystal_I2C::rightToLeft() { change(entryMode, 2, 0); }
void LiquidCrystal_I2C::autoscroll() { change(entryMode, 0, 1); }
void LiquidCrystal_I2C::noAutoscroll() { change(entryMode, 1, 0); }
void LiquidCrystal_I2C::moveCursorLeft() { command(LCD_CURSORSHIFT); }
void LiquidCrystal_I2C::moveCursorRight() { command(LCD_CURSORSHIFT | 4); }
void LiquidCrystal_I2C::scrollDisplayLeft() { command(LCD_CURSORSHIFT | 8); }
void LiquidCrystal_I2C::scrollDisplayRight() { command(LCD_CURSORSHIFT | 12); }

// The rows are read one by one, so that `check` sees a shape that is too short.
void LiquidCrystal_I2C::createChar(uint8_t code, const uint8_t shape[]) {
  command(LCD_SETCGRAMADDR | (code & 7) << 3);
  for (int row = 0; row < 8; row++) write(shape[row]);
}

void LiquidCrystal_I2C::createChar(uint8_t code, const char *shapeInFlash, whatif::MayReadFlash) {
  uint8_t shape[8];
  memcpy_P(shape, shapeInFlash, sizeof shape);
  createChar(code, shape);
}
