// Uses every pin of an Uno, and the parts of the Arduino core that need most of a board.
void setup() {
  Serial.begin(9600);
  for (int pin = 0; pin < 20; pin++) pinMode(pin, pin < A0 ? OUTPUT : INPUT);
}

void loop() {
  int level = 0;
  for (int pin = A0; pin <= A5; pin++) level += analogRead(pin);
  analogWrite(9, map(level, 0, 6138, 0, 255));
  Serial.print(String("level ") + level + ", ");
  Serial.println(sin(level / 1128.4), 4);
  delay(10);
}
