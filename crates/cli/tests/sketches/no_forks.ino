// Passes one reading through the core's helpers, and decides nothing.
#include <Keyboard.h>
#include <LiquidCrystal.h>
#include <Mouse.h>
#include <Servo.h>

LiquidCrystal lcd(12, 11, 5, 4, 3, 2);
Servo servo;
const char *const NAMES[] = {"low", "middling", "high", "very high"};

void setup() {
  Serial.begin(9600);
  lcd.begin(16, 2);
  servo.attach(9);
}

void loop() {
  int reading = analogRead(A0);
  float volts = reading * 5.0 / 1023 - 1;
  Serial.println(reading - 500);
  Serial.println(reading, BIN);
  Serial.println(volts, 3);
  Serial.write(reading);
  Serial.println(NAMES[reading / 256]);
  Serial.printf("%4d %s %.1f\n", reading, NAMES[reading / 256], volts);
  lcd.setCursor(reading / 64, reading & 1);
  lcd.print(reading);
  Keyboard.print(reading);
  Mouse.move(reading, 0);
  servo.write(reading);

  String text = "Sensor: " + String(reading) + ", " + volts + " V ";
  text += reading / 7;
  Serial.println(text);
  Serial.println(text.length());
  text.toUpperCase();
  text.trim();
  Serial.println(text.c_str());
  Serial.println(text.substring(8, text.indexOf(',')).toInt() + text.endsWith("0") + (text < "S"));

  char line[48];
  snprintf(line, sizeof line, "%d/%5x/%s", reading, reading, NAMES[reading / 256]);
  lcd.print(line);
  Serial.println(dtostrf(volts, 4, 2, line));
  Serial.println(strcat(itoa(reading, line, 10), "!"));

  Serial.printf("% 5.3d %#06x %hhd %-8.2f %+010.3e %g\n", reading, reading, reading, volts, volts, 1 / volts);
  snprintf(line, sizeof line, "%.3d %#o %6.1f %G", reading - 500, reading, 1.0 / reading, volts);
  Serial.println(line);
  Serial.println(String(volts).toFloat() + String(reading * 9999999L).toInt());

  analogWrite(3, constrain(map(reading, 100, 900, 0, 255), 0, 255));
  digitalWrite(4, isAlphaNumeric(reading) ^ isPunct(reading) ^ isSpace(toUpperCase(reading)));
  tone(8, max(abs(reading - 512), 31) + min(volts, 2), 20);
  shiftOut(6, 7, MSBFIRST, lowByte(reading));
  bitWrite(reading, 3, bitRead(reading, 5));
  Serial.println(round(sin(volts) + pow(volts, 2.5) + sqrt(volts) + log(volts)) + (byte)volts);
}
