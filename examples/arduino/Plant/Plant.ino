// Waters a plant, faster as its soil gets drier. A lamp warns that the tank is empty.
const int SOIL = A0, TANK = 2, PUMP = 9, LAMP = 13;
const byte SPEEDS[3] = {0, 150, 255};

void setup() {
  pinMode(PUMP, OUTPUT);
  pinMode(LAMP, OUTPUT);
}

void loop() {
  if (digitalRead(TANK) == LOW) {
    digitalWrite(LAMP, HIGH);
  } else {
    digitalWrite(LAMP, LOW);
    int dryness = analogRead(SOIL);
    int level = map(dryness, 0, 1023, 0, 3);
    analogWrite(PUMP, SPEEDS[level]);
  }
  delay(1000);
}
