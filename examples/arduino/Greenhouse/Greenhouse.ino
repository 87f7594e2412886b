// Opens a greenhouse's vent as it gets warm, and shows the temperature.
#include <LiquidCrystal.h>
#include <Servo.h>

const int sensorPin = A0;
const int overridePin = 7;

LiquidCrystal lcd(12, 11, 5, 4, 3, 2);
Servo vent;

void setup() {
  Serial.begin(9600);
  pinMode(overridePin, INPUT);
  pinMode(LED_BUILTIN, OUTPUT);
  vent.attach(9);
  lcd.begin(16, 2);
}

void loop() {
  float celsius = readCelsius();
  int angle = 0;
  if (digitalRead(overridePin) == HIGH) {
    angle = 90;
  } else if (celsius > 24) {
    angle = constrain(map(celsius, 24, 34, 10, 90), 10, 90);
  }
  vent.write(angle);
  digitalWrite(LED_BUILTIN, angle > 0);
  show(celsius, angle);
  delay(500);
}

// A TMP36 gives 10 mV a degree, and 500 mV at freezing.
float readCelsius() {
  int reading = analogRead(sensorPin);
  return (reading * 5.0 / 1024 - 0.5) * 100;
}
