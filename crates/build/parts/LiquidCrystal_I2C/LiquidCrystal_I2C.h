// Stands in for the libraries of this name, and for that class of New LiquidCrystal.
#pragma once
#define LiquidCrystal_I2C_h

#include <whatif/part.h>
#include <Wire.h>

#define LCD_CLEARDISPLAY 0x01
#define LCD_RETURNHOME 0x02
#define LCD_ENTRYMODESET 0x04
#define LCD_DISPLAYCONTROL 0x08
#define LCD_CURSORSHIFT 0x10
#define LCD_SETCGRAMADDR 0x40
#define LCD_SETDDRAMADDR 0x80
#define LCD_5x8DOTS 0
#define LCD_5x10DOTS 4
#define LCD_BACKLIGHT 0x08
#define LCD_NOBACKLIGHT 0x00
#define BACKLIGHT_OFF 0
#define BACKLIGHT_ON 255

// Only New LiquidCrystal has these, so they give way to a sketch's own of the same name.
namespace whatif::backlight {
enum t_backlightPol { POSITIVE, NEGATIVE };
}
using namespace whatif::backlight;

class LiquidCrystal_I2C : public whatif::Piecewise<Print> {
public:
  constexpr LiquidCrystal_I2C(uint8_t, uint8_t columns, uint8_t rows) : columns(columns), rows(rows), isLit(false) {}
  // These take the pins of the expander, or a font, which make no difference here.
  constexpr LiquidCrystal_I2C(uint8_t) {}
  constexpr LiquidCrystal_I2C(uint8_t, uint8_t, t_backlightPol) {}
  constexpr LiquidCrystal_I2C(uint8_t, uint8_t columns, uint8_t rows, uint8_t) : columns(columns), rows(rows) {}
  constexpr LiquidCrystal_I2C(uint8_t, int, int, int, int, int, int = 0, int = 0, int = 0, int = 0) {}

  void init();
  void init(int, int) { init(); }
  void oled_init() { init(); }
  void begin();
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
  void moveCursorLeft();
  void moveCursorRight();
  void leftToRight();
  void rightToLeft();
  void autoscroll();
  void noAutoscroll();
  void createChar(uint8_t code, const uint8_t shape[]);
  void createChar(uint8_t code, const char *shapeInFlash, whatif::MayReadFlash = {});
  void command(uint8_t code);
  size_t printPiece(uint64_t bits, uint32_t format) override;

  void setBacklight(uint8_t level);
  void setBacklightPin(uint8_t, t_backlightPol) {}
  bool getBacklight() { return isLit; }
  void backlight() { setBacklight(BACKLIGHT_ON); }
  void noBacklight() { setBacklight(BACKLIGHT_OFF); }
  void on() { display(), backlight(); }
  void off() { noBacklight(), noDisplay(); }
  void blink_on() { blink(); }
  void blink_off() { noBlink(); }
  void cursor_on() { cursor(); }
  void cursor_off() { noCursor(); }
  void load_custom_character(uint8_t code, const uint8_t *shape) { createChar(code, shape); }
  void printstr(const char *text) { print(text); }
  void setContrast(uint8_t) {}

private:
  void change(uint8_t &setting, uint8_t clears, uint8_t sets);

  uint8_t columns = 16, rows = 2;
  bool isLit = true;
  // The last of each of these commands.
  uint8_t entryMode = 0x06, displayMode = 0x0c;
};
