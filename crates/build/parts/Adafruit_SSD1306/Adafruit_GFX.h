// What Adafruit's GFX library draws on an SSD1306. Each shape is one output, and whatif draws it.
#pragma once
#define _ADAFRUIT_GFX_H

#include <whatif/part.h>

#include "gfxfont.h"

namespace whatif {

// Following the cursor costs instructions for each letter, so only a sketch that asks for it does.
extern bool follows_cursor;
template <class> inline const bool asks_for_cursor = follows_cursor = true;

}

class Adafruit_GFX : public whatif::Piecewise<Print> {
public:
  __attribute__((unavailable("a part draws only on an SSD1306; add `--real Adafruit_SSD1306`")))
  Adafruit_GFX(int16_t width, int16_t height);

  void drawPixel(int16_t x, int16_t y, uint16_t colour);
  void drawLine(int16_t x0, int16_t y0, int16_t x1, int16_t y1, uint16_t colour);
  void drawFastHLine(int16_t x, int16_t y, int16_t width, uint16_t colour);
  void drawFastVLine(int16_t x, int16_t y, int16_t height, uint16_t colour);
  void drawRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t colour);
  void fillRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t colour);
  void drawRoundRect(int16_t x, int16_t y, int16_t width, int16_t height, int16_t radius, uint16_t colour);
  void fillRoundRect(int16_t x, int16_t y, int16_t width, int16_t height, int16_t radius, uint16_t colour);
  void drawCircle(int16_t x, int16_t y, int16_t radius, uint16_t colour);
  void fillCircle(int16_t x, int16_t y, int16_t radius, uint16_t colour);
  void drawEllipse(int16_t x, int16_t y, int16_t xRadius, int16_t yRadius, uint16_t colour);
  void fillEllipse(int16_t x, int16_t y, int16_t xRadius, int16_t yRadius, uint16_t colour);
  void drawTriangle(int16_t x0, int16_t y0, int16_t x1, int16_t y1, int16_t x2, int16_t y2, uint16_t colour);
  void fillTriangle(int16_t x0, int16_t y0, int16_t x1, int16_t y1, int16_t x2, int16_t y2, uint16_t colour);
  void fillScreen(uint16_t colour);

  // On an AVR, a bitmap that is const has to be in flash, and any other in RAM.
  void drawBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                  whatif::ReadsOnlyFlash = {});
  void drawBitmap(int16_t x, int16_t y, uint8_t *bits, int16_t width, int16_t height, uint16_t colour);
  void drawXBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                  whatif::ReadsOnlyFlash = {});
  void drawBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour, uint16_t ground,
                  whatif::ReadsOnlyFlash = {});
  void drawBitmap(int16_t x, int16_t y, uint8_t *bits, int16_t width, int16_t height, uint16_t colour, uint16_t ground);

  void startWrite() {}
  void endWrite() {}
  void writePixel(int16_t x, int16_t y, uint16_t colour) { drawPixel(x, y, colour); }
  void writeLine(int16_t x0, int16_t y0, int16_t x1, int16_t y1, uint16_t colour) { drawLine(x0, y0, x1, y1, colour); }
  void writeFastHLine(int16_t x, int16_t y, int16_t width, uint16_t colour) { drawFastHLine(x, y, width, colour); }
  void writeFastVLine(int16_t x, int16_t y, int16_t height, uint16_t colour) { drawFastVLine(x, y, height, colour); }
  void writeFillRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t colour) { fillRect(x, y, width, height, colour); }

  void setRotation(uint8_t quarterTurns);
  uint8_t getRotation() const { return rotation; }
  int16_t width() const;
  int16_t height() const;
  void invertDisplay(bool isInverted);

  void setCursor(int16_t x, int16_t y);
  template <class T = void> int16_t getCursorX() const { return (void)&whatif::asks_for_cursor<T>, cursor.x; }
  template <class T = void> int16_t getCursorY() const { return (void)&whatif::asks_for_cursor<T>, cursor.y; }
  void setTextSize(uint8_t size);
  void setTextSize(uint8_t xSize, uint8_t ySize);
  void setTextColor(uint16_t colour);
  void setTextColor(uint16_t colour, uint16_t ground);
  void setTextWrap(bool wraps);
  void setFont(const GFXfont *font = nullptr, whatif::ReadsOnlyFlash = {});
  void cp437(bool = true) {}
  void drawChar(int16_t x, int16_t y, uint8_t code, uint16_t colour, uint16_t ground, uint8_t size);
  void drawChar(int16_t x, int16_t y, uint8_t code, uint16_t colour, uint16_t ground, uint8_t xSize, uint8_t ySize);
  size_t printPiece(uint64_t bits, uint32_t format) override;

  void getTextBounds(const char *text, int16_t x, int16_t y, int16_t *left, int16_t *top, uint16_t *width, uint16_t *height);
  void getTextBounds(const String &text, int16_t x, int16_t y, int16_t *left, int16_t *top, uint16_t *width, uint16_t *height);
  void getTextBounds(const __FlashStringHelper *text, int16_t x, int16_t y, int16_t *left, int16_t *top, uint16_t *width,
                     uint16_t *height);

protected:
  struct Size {
    int16_t width, height;
  };

  constexpr Adafruit_GFX(Size size) : WIDTH(size.width), HEIGHT(size.height) {}

  // Without rotation.
  const int16_t WIDTH, HEIGHT;

private:
  struct Point {
    int16_t x, y;
  };
  struct Bounds;

  void drawBits(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                bool startsAtLowestBit);
  // Moves past one character if `isThere`, and widens the bounds by it.
  void advance(Point &at, Bounds &bounds, uint8_t code, bool isThere, bool isPrinted) const;
  void advanceOver(Point &at, Bounds &bounds, const char *text, size_t length, bool isPrinted) const;

  const GFXfont *font = nullptr;
  Point cursor = {0, 0};
  uint8_t xSize = 1, ySize = 1, rotation = 0;
  bool wraps = true;
};
