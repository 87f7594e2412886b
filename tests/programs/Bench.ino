// One of each kind of control. Whatever it reads, it prints.
#include <Encoder.h>
#include <Keypad.h>
#include <MFRC522.h>
#include <SoftwareSerial.h>

#define DIAL 1
const int switchPins[] = {30, 31};
const int hiddenPin = 32;

char keys[2][5] = {{'1', '2', '3', '4', '5'}, {'C', 'R', '*', '0', '#'}};
byte rowPins[] = {22, 23}, columnPins[] = {24, 25, 26, 27, 28};
Keypad pad(makeKeymap(keys), rowPins, columnPins, 2, 5);
Encoder wheel(18, 19);
MFRC522 reader(53, 49);
SoftwareSerial radio(10, 11);

int dial;
long turns;

void setup() {
  Serial.begin(9600);
  radio.begin(9600);
  for (int pin : switchPins) pinMode(pin, INPUT_PULLUP);
}

void loop() {
  if (char key = pad.getKey()) Serial.println(String("key ") + key);
  if (reader.PICC_IsNewCardPresent()) Serial.println("card");
  if (radio.available()) Serial.println("radio " + radio.readStringUntil('\n'));
  for (int i = 0; i < 2; i++) {
    if (digitalRead(switchPins[i]) == LOW) Serial.println(String("switch ") + i);
  }
  if (analogRead(DIAL) != dial) Serial.println(String("dial ") + (dial = analogRead(DIAL)));
  if (wheel.read() != turns) Serial.println(String("turns ") + (turns = wheel.read()));
  if (Serial.available()) {
    String line = Serial.readString();
    Serial.println(String(line.length()) + " bytes");
    if (line == "secret") Serial.println(digitalRead(hiddenPin));
  }
  delay(20);
}
