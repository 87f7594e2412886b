#include <LiquidCrystal.h>

#include "core.h"

WHATIF_IMPORT(LiquidCrystal.begin) void lcd_begin(int columns, int rows);
WHATIF_IMPORT(LiquidCrystal.command) void lcd_command(int code);
WHATIF_IMPORT(LiquidCrystal.print) void lcd_print(uint64_t bits, uint32_t format);

void LiquidCrystal::begin(uint8_t columns, uint8_t rows, uint8_t) {
  this->columns = columns;
  this->rows = within(rows, 1, 4);
  entryMode = 0x06, displayMode = 0x0c;
  for (size_t at = 0; at < sizeof pins; at++) whatif_settings.lcdPins[at] = pins[at] + 1;
  lcd_begin(columns, rows);
}

void LiquidCrystal::set(uint8_t &setting, uint8_t flag, bool isOn) {
  command(setting = (setting & ~flag) | flag * isOn);
}

// The codes are those of the HD44780.
void LiquidCrystal::command(uint8_t code) { lcd_command(code); }
void LiquidCrystal::clear() { command(0x01); }
void LiquidCrystal::home() { command(0x02); }
void LiquidCrystal::display() { set(displayMode, 4, true); }
void LiquidCrystal::noDisplay() { set(displayMode, 4, false); }
void LiquidCrystal::cursor() { set(displayMode, 2, true); }
void LiquidCrystal::noCursor() { set(displayMode, 2, false); }
void LiquidCrystal::blink() { set(displayMode, 1, true); }
void LiquidCrystal::noBlink() { set(displayMode, 1, false); }
void LiquidCrystal::leftToRight() { set(entryMode, 2, true); }
void LiquidCrystal::rightToLeft() { set(entryMode, 2, false); }
void LiquidCrystal::autoscroll() { set(entryMode, 1, true); }
void LiquidCrystal::noAutoscroll() { set(entryMode, 1, false); }
void LiquidCrystal::scrollDisplayLeft() { command(0x18); }
void LiquidCrystal::scrollDisplayRight() { command(0x1c); }

void LiquidCrystal::setCursor(uint8_t column, uint8_t row) {
  row = smaller<int>(row, rows - 1);
  command(0x80 | (column + 0x40 * (row & 1) + columns * (row >> 1)));
}

void LiquidCrystal::createChar(uint8_t code, const uint8_t shape[]) {
  command(0x40 | (code & 7) << 3);
  write(shape, 8);
}

size_t LiquidCrystal::printPiece(uint64_t bits, uint32_t format) {
  lcd_print(bits, format);
  return piece_length(bits, format);
}
