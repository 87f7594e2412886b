// Text, and the room that it takes.
#include "Adafruit_GFX.h"
#include "core.h"
#include "part.h"

bool whatif::follows_cursor;

// The built-in font has letters of this size. Any other stands on the cursor, so many dots lower.
static const int LETTER_WIDTH = 6, LETTER_HEIGHT = 8, BASELINE = 6;
// A text is measured so many characters at a time, so that few lengths fork the tree.
static const size_t WINDOW = 24;

struct Adafruit_GFX::Bounds {
  int16_t left = INT16_MAX, top = INT16_MAX, right = -1, bottom = -1;
};

void Adafruit_GFX::setTextSize(uint8_t size) { setTextSize(size, size); }
void Adafruit_GFX::setTextColor(uint16_t colour) { setTextColor(colour, colour); }
void Adafruit_GFX::setTextColor(uint16_t colour, uint16_t ground) { part::Adafruit_SSD1306_setTextColor(this, colour, ground); }
void Adafruit_GFX::setTextWrap(bool wraps) { part::Adafruit_SSD1306_setTextWrap(this, this->wraps = wraps); }

void Adafruit_GFX::setCursor(int16_t x, int16_t y) {
  if (follows_cursor) cursor = {x, y};
  part::Adafruit_SSD1306_setCursor(this, x, y);
}

void Adafruit_GFX::setTextSize(uint8_t xSize, uint8_t ySize) {
  this->xSize = greater<uint8_t>(xSize, 1), this->ySize = greater<uint8_t>(ySize, 1);
  part::Adafruit_SSD1306_setTextSize(this, this->xSize, this->ySize);
}

template <class T> static T from_flash(const T *address) {
  T copy;
  memcpy_P(&copy, address, sizeof copy);
  return copy;
}

void Adafruit_GFX::setFont(const GFXfont *next, ReadsOnlyFlash) {
  if (follows_cursor) cursor.y += BASELINE * (!font - !next);
  font = next;
  GFXfont facts = font ? from_flash(font) : GFXfont();
  part::Adafruit_SSD1306_setFont(this, facts.glyph, facts.glyph + !!font, facts.first, facts.last, facts.yAdvance);
}

void Adafruit_GFX::drawChar(int16_t x, int16_t y, uint8_t code, uint16_t colour, uint16_t ground, uint8_t size) {
  drawChar(x, y, code, colour, ground, size, size);
}

void Adafruit_GFX::drawChar(int16_t x, int16_t y, uint8_t code, uint16_t colour, uint16_t ground, uint8_t xSize, uint8_t ySize) {
  part::Adafruit_SSD1306_drawChar(this, x, y, code, colour, ground, xSize, ySize);
}

void Adafruit_GFX::advance(Point &at, Bounds &bounds, uint8_t code, bool isThere, bool isPrinted) const {
  GFXglyph glyph = {0, LETTER_WIDTH, LETTER_HEIGHT, LETTER_WIDTH, 0, 0};
  int lineHeight = LETTER_HEIGHT;
  bool isLetter = isThere & (code != '\n') & (code != '\r');
  if (font) {
    GFXfont facts = from_flash(font);
    isLetter &= is_between(code, facts.first, facts.last);
    glyph = from_flash(facts.glyph + select(isLetter, int(code - facts.first), 0));
    lineHeight = facts.yAdvance;
  }
  // A space does not wrap when it is printed, but does when it is measured.
  bool mayWrap = wraps & isLetter & !(isPrinted & (glyph.width * glyph.height == 0));
  bool breaks = (isThere & (code == '\n')) | (mayWrap & (at.x + xSize * (glyph.xOffset + glyph.width) > width()));
  at.x *= !breaks, at.y += breaks * ySize * lineHeight;
  int left = at.x + xSize * glyph.xOffset, top = at.y + ySize * glyph.yOffset;
  bounds.left = select(isLetter, smaller<int>(bounds.left, left), bounds.left);
  bounds.top = select(isLetter, smaller<int>(bounds.top, top), bounds.top);
  bounds.right = select(isLetter, greater<int>(bounds.right, left + xSize * glyph.width - 1), bounds.right);
  bounds.bottom = select(isLetter, greater<int>(bounds.bottom, top + ySize * glyph.height - 1), bounds.bottom);
  at.x += isLetter * xSize * glyph.xAdvance;
}

void Adafruit_GFX::advanceOver(Point &at, Bounds &bounds, const char *text, size_t length, bool isPrinted) const {
  size_t start = 0;
  do {
    char window[WINDOW] = {};
    memcpy(window, text + start, smaller(length - start, WINDOW));
    for (char code : window) advance(at, bounds, code, code != 0, isPrinted);
  } while (decide((start += WINDOW) < length));
}

size_t Adafruit_GFX::printPiece(uint64_t bits, uint32_t format) {
  part::Adafruit_SSD1306_print(this, bits, format);
  if (follows_cursor) {
    Bounds unused;
    uint32_t kind = format & KIND;
    if (kind <= PADDED_BYTES) advanceOver(cursor, unused, first_byte(bits), bits >> 32, true);
    else if (kind <= NEWLINE) advance(cursor, unused, kind == NEWLINE ? '\n' : bits, true, true);
    else {
      for (size_t at = 0, most = longest_number(format); at < most; at++) {
        char code = number_char(bits, format, at);
        advance(cursor, unused, code, code != 0, true);
      }
    }
  }
  return piece_length(bits, format);
}

void Adafruit_GFX::getTextBounds(const char *text, int16_t x, int16_t y, int16_t *left, int16_t *top, uint16_t *width,
                                 uint16_t *height) {
  Point at = {x, y};
  Bounds bounds;
  advanceOver(at, bounds, text, strlen(text), false);
  bool isWide = bounds.right >= bounds.left, isHigh = bounds.bottom >= bounds.top;
  *left = select(isWide, bounds.left, x), *width = isWide * (bounds.right + 1L - bounds.left);
  *top = select(isHigh, bounds.top, y), *height = isHigh * (bounds.bottom + 1L - bounds.top);
}

void Adafruit_GFX::getTextBounds(const String &text, int16_t x, int16_t y, int16_t *left, int16_t *top, uint16_t *width,
                                 uint16_t *height) {
  getTextBounds(text.c_str(), x, y, left, top, width, height);
}

void Adafruit_GFX::getTextBounds(const __FlashStringHelper *text, int16_t x, int16_t y, int16_t *left, int16_t *top,
                                 uint16_t *width, uint16_t *height) {
  getTextBounds(String(text), x, y, left, top, width, height);
}
