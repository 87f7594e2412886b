#include <Servo.h>

#define KNOB A0
int ledPin = 9;
String greeting = "hello";
Servo arm;

void setup() {
  arm.attach(5);
}

void loop() {
  int reading = analogRead(KNOB);
  String line = "t=";
  line += reading + 21;
  digitalWrite(ledPin, HIGH);
  blink();
}
