// Stands in for Adafruit's SSD1306 library.
#pragma once
#define _Adafruit_SSD1306_H_

#include <SPI.h>
#include <Wire.h>

#include "Adafruit_GFX.h"

#define SSD1306_BLACK 0
#define SSD1306_WHITE 1
#define SSD1306_INVERSE 2
#ifndef NO_ADAFRUIT_SSD1306_COLOR_COMPATIBILITY
#define BLACK SSD1306_BLACK
#define WHITE SSD1306_WHITE
#define INVERSE SSD1306_INVERSE
#endif

#define SSD1306_EXTERNALVCC 0x01
#define SSD1306_SWITCHCAPVCC 0x02
#define SSD1306_SETCONTRAST 0x81
#define SSD1306_CHARGEPUMP 0x8D
#define SSD1306_SEGREMAP 0xA0
#define SSD1306_DISPLAYALLON_RESUME 0xA4
#define SSD1306_DISPLAYALLON 0xA5
#define SSD1306_NORMALDISPLAY 0xA6
#define SSD1306_INVERTDISPLAY 0xA7
#define SSD1306_DISPLAYOFF 0xAE
#define SSD1306_DISPLAYON 0xAF
#define SSD1306_COMSCANINC 0xC0
#define SSD1306_COMSCANDEC 0xC8
#define SSD1306_SETDISPLAYOFFSET 0xD3
#define SSD1306_SETDISPLAYCLOCKDIV 0xD5
#define SSD1306_SETPRECHARGE 0xD9
#define SSD1306_SETCOMPINS 0xDA
#define SSD1306_SETVCOMDETECT 0xDB

// The size for the older constructors, which take none.
#define SSD1306_LCDWIDTH 128
#ifdef SSD1306_128_64
#define SSD1306_LCDHEIGHT 64
#else
#define SSD1306_LCDHEIGHT 32
#endif

class Adafruit_SSD1306 : public Adafruit_GFX {
public:
  constexpr Adafruit_SSD1306(uint8_t width, uint8_t height, TwoWire * = nullptr, int8_t = -1, uint32_t = 0, uint32_t = 0)
      : Adafruit_GFX(Size{width, height}) {}
  constexpr Adafruit_SSD1306(uint8_t width, uint8_t height, int8_t, int8_t, int8_t, int8_t, int8_t)
      : Adafruit_SSD1306(width, height) {}
  constexpr Adafruit_SSD1306(uint8_t width, uint8_t height, SPIClass *, int8_t, int8_t, int8_t, uint32_t = 0)
      : Adafruit_SSD1306(width, height) {}
  constexpr Adafruit_SSD1306(int8_t = -1) : Adafruit_SSD1306(SSD1306_LCDWIDTH, SSD1306_LCDHEIGHT) {}
  constexpr Adafruit_SSD1306(int8_t, int8_t, int8_t) : Adafruit_SSD1306() {}
  constexpr Adafruit_SSD1306(int8_t, int8_t, int8_t, int8_t, int8_t) : Adafruit_SSD1306() {}
  ~Adafruit_SSD1306();

  bool begin(uint8_t supply = SSD1306_SWITCHCAPVCC, uint8_t address = 0, bool resets = true, bool startsBus = true);
  void display();
  void clearDisplay();
  void dim(bool isDimmed);
  void startscrollright(uint8_t firstPage, uint8_t lastPage);
  void startscrollleft(uint8_t firstPage, uint8_t lastPage);
  void startscrolldiagright(uint8_t firstPage, uint8_t lastPage);
  void startscrolldiagleft(uint8_t firstPage, uint8_t lastPage);
  void stopscroll();
  void ssd1306_command(uint8_t code);

private:
  // The library's picture takes this much of the heap, which `check` has to count.
  void *buffer = nullptr;
  bool awaitsParameter = false;
};
