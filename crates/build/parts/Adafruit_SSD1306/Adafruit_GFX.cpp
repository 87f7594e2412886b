// Shapes.
#include "Adafruit_GFX.h"

#include "core.h"
#include "part.h"

int16_t Adafruit_GFX::width() const { return pick(rotation & 1, HEIGHT, WIDTH); }
int16_t Adafruit_GFX::height() const { return pick(rotation & 1, WIDTH, HEIGHT); }
void Adafruit_GFX::setRotation(uint8_t quarterTurns) { part::Adafruit_SSD1306_setRotation(this, rotation = quarterTurns & 3); }
void Adafruit_GFX::invertDisplay(bool isInverted) { part::Adafruit_SSD1306_invertDisplay(this, isInverted); }
void Adafruit_GFX::fillScreen(uint16_t colour) { part::Adafruit_SSD1306_fillScreen(this, colour); }
void Adafruit_GFX::drawPixel(int16_t x, int16_t y, uint16_t colour) { part::Adafruit_SSD1306_drawPixel(this, x, y, colour); }
void Adafruit_GFX::drawFastHLine(int16_t x, int16_t y, int16_t width, uint16_t colour) { fillRect(x, y, width, 1, colour); }
void Adafruit_GFX::drawFastVLine(int16_t x, int16_t y, int16_t height, uint16_t colour) { fillRect(x, y, 1, height, colour); }
void Adafruit_GFX::drawCircle(int16_t x, int16_t y, int16_t radius, uint16_t colour) { drawEllipse(x, y, radius, radius, colour); }
void Adafruit_GFX::fillCircle(int16_t x, int16_t y, int16_t radius, uint16_t colour) { fillEllipse(x, y, radius, radius, colour); }

void Adafruit_GFX::drawLine(int16_t x0, int16_t y0, int16_t x1, int16_t y1, uint16_t colour) {
  part::Adafruit_SSD1306_drawLine(this, x0, y0, x1, y1, colour);
}

void Adafruit_GFX::drawRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t colour) {
  drawRoundRect(x, y, width, height, 0, colour);
}

void Adafruit_GFX::fillRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t colour) {
  fillRoundRect(x, y, width, height, 0, colour);
}

void Adafruit_GFX::drawRoundRect(int16_t x, int16_t y, int16_t width, int16_t height, int16_t radius, uint16_t colour) {
  part::Adafruit_SSD1306_drawRect(this, x, y, width, height, radius, colour);
}

void Adafruit_GFX::fillRoundRect(int16_t x, int16_t y, int16_t width, int16_t height, int16_t radius, uint16_t colour) {
  part::Adafruit_SSD1306_fillRect(this, x, y, width, height, radius, colour);
}

void Adafruit_GFX::drawEllipse(int16_t x, int16_t y, int16_t xRadius, int16_t yRadius, uint16_t colour) {
  part::Adafruit_SSD1306_drawEllipse(this, x, y, xRadius, yRadius, colour);
}

void Adafruit_GFX::fillEllipse(int16_t x, int16_t y, int16_t xRadius, int16_t yRadius, uint16_t colour) {
  part::Adafruit_SSD1306_fillEllipse(this, x, y, xRadius, yRadius, colour);
}

void Adafruit_GFX::drawTriangle(int16_t x0, int16_t y0, int16_t x1, int16_t y1, int16_t x2, int16_t y2, uint16_t colour) {
  part::Adafruit_SSD1306_drawTriangle(this, x0, y0, x1, y1, x2, y2, colour);
}

void Adafruit_GFX::fillTriangle(int16_t x0, int16_t y0, int16_t x1, int16_t y1, int16_t x2, int16_t y2, uint16_t colour) {
  part::Adafruit_SSD1306_fillTriangle(this, x0, y0, x1, y1, x2, y2, colour);
}

void Adafruit_GFX::drawBits(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                            bool startsAtLowestBit) {
  size_t size = size_t(greater<int>(width + 7, 0) / 8) * greater<int>(height, 0);
  if (size == 0) return;
  // Reading the last byte lets `check` see a bitmap that is too short.
  (void)*(const volatile uint8_t *)(bits + size - 1);
  part::Adafruit_SSD1306_drawBitmap(this, bits, size, x, y, width, height, colour, startsAtLowestBit);
}

void Adafruit_GFX::drawBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                              ReadsOnlyFlash) {
  drawBits(x, y, bits, width, height, colour, false);
}

void Adafruit_GFX::drawBitmap(int16_t x, int16_t y, uint8_t *bits, int16_t width, int16_t height, uint16_t colour) {
  drawBits(x, y, bits, width, height, colour, false);
}

void Adafruit_GFX::drawXBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                              ReadsOnlyFlash) {
  drawBits(x, y, bits, width, height, colour, true);
}

void Adafruit_GFX::drawBitmap(int16_t x, int16_t y, const uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                              uint16_t ground, ReadsOnlyFlash) {
  fillRect(x, y, width, height, ground), drawBitmap(x, y, bits, width, height, colour);
}

void Adafruit_GFX::drawBitmap(int16_t x, int16_t y, uint8_t *bits, int16_t width, int16_t height, uint16_t colour,
                              uint16_t ground) {
  fillRect(x, y, width, height, ground), drawBitmap(x, y, bits, width, height, colour);
}
