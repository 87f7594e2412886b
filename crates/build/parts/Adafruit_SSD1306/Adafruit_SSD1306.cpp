#include "Adafruit_SSD1306.h"

#include "core.h"
#include "part.h"

Adafruit_SSD1306::~Adafruit_SSD1306() { free(buffer); }

// Many sketches do not look at the result, so the screen works whatever it is.
bool Adafruit_SSD1306::begin(uint8_t, uint8_t, bool, bool) {
  if (!buffer) buffer = malloc(WIDTH * ((HEIGHT + 7) / 8));
  part::Adafruit_SSD1306_start(this, WIDTH, HEIGHT);
  return part::Adafruit_SSD1306_begin(this);
}

void Adafruit_SSD1306::display() { part::Adafruit_SSD1306_display(this); }
void Adafruit_SSD1306::clearDisplay() { fillScreen(SSD1306_BLACK); }
void Adafruit_SSD1306::dim(bool isDimmed) { part::Adafruit_SSD1306_dim(this, isDimmed); }
void Adafruit_SSD1306::stopscroll() { part::Adafruit_SSD1306_scroll(this, 0); }
void Adafruit_SSD1306::startscrollright(uint8_t, uint8_t) { part::Adafruit_SSD1306_scroll(this, 1); }
void Adafruit_SSD1306::startscrollleft(uint8_t, uint8_t) { part::Adafruit_SSD1306_scroll(this, 2); }
void Adafruit_SSD1306::startscrolldiagright(uint8_t, uint8_t) { part::Adafruit_SSD1306_scroll(this, 3); }
void Adafruit_SSD1306::startscrolldiagleft(uint8_t, uint8_t) { part::Adafruit_SSD1306_scroll(this, 4); }

// Only the commands that switch the display on or off, or invert it, change what is shown.
void Adafruit_SSD1306::ssd1306_command(uint8_t code) {
  if (awaitsParameter) awaitsParameter = false;
  else if ((code | 1) == SSD1306_DISPLAYON) part::Adafruit_SSD1306_power(this, code & 1);
  else if ((code | 1) == SSD1306_INVERTDISPLAY) invertDisplay(code & 1);
  else awaitsParameter = (code == SSD1306_SETCONTRAST) | (code == SSD1306_SETPRECHARGE);
}
