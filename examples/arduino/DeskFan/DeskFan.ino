// A desk fan that runs faster in a warm room.
// It has a bug. Can you find it?
#include <DHT.h>
#include <LiquidCrystal_I2C.h>

const int boostButton = 3;
const int fanPin = 5;
const int errorLed = 13;

// One speed for every 5 degrees above 20.
const int speeds[] = {0, 90, 170, 255};

DHT air(2, DHT22);
LiquidCrystal_I2C lcd(0x27, 16, 2);

void setup() {
  pinMode(boostButton, INPUT_PULLUP);
  pinMode(fanPin, OUTPUT);
  pinMode(errorLed, OUTPUT);
  lcd.init();
  lcd.backlight();
  Serial.begin(9600);
}

void show(const char *message) {
  lcd.clear();
  lcd.print(message);
  Serial.println(message);
}

void loop() {
  float celsius = air.readTemperature();
  digitalWrite(errorLed, isnan(celsius));

  if (isnan(celsius)) {
    analogWrite(fanPin, 0);
    show("No sensor");
  } else if (digitalRead(boostButton) == LOW) {
    analogWrite(fanPin, 255);
    show("Boost");
  } else if (celsius < 25) {
    analogWrite(fanPin, 0);
    show("Fan off");
  } else {
    int level = (celsius - 20) / 5;
    analogWrite(fanPin, speeds[level]);
    show("Fan on");
  }
  delay(500);
}
