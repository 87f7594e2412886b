// A sensor, and one of each kind of display that a part shows.
#include <Adafruit_NeoPixel.h>
#include <Adafruit_SSD1306.h>
#include <DHT.h>
#include <LiquidCrystal_I2C.h>
#include <Stepper.h>
#include <TM1637Display.h>

DHT air(7, DHT22);
Adafruit_SSD1306 oled(128, 64, &Wire);
LiquidCrystal_I2C lcd(0x27, 16, 2);
TM1637Display digits(2, 3);
Adafruit_NeoPixel strip(8, 6);
Stepper vent(200, 4, 5);

void setup() {
  oled.begin();
  oled.setTextColor(WHITE);
  lcd.begin();
  digits.setBrightness(5);
  strip.begin();
  vent.setSpeed(60);
}

void loop() {
  float degrees = air.readTemperature();
  oled.clearDisplay();
  oled.setCursor(0, 0);
  oled.print("<b>");
  oled.print(degrees, 1);
  oled.drawFastHLine(0, 10, 50, WHITE);
  oled.display();
  lcd.clear();
  lcd.print(degrees);
  digits.showNumberDec(degrees * 10);
  strip.fill(degrees > 30 ? 0xff0000 : 0x00ff00, 0, 3);
  strip.show();
  vent.step(2);
  delay(100);
}
