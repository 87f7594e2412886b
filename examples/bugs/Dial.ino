// A knob picks one of four speeds. Turned all the way, it picks a fifth.
const byte SPEEDS[4] = {0, 80, 160, 255};

void setup() {}

void loop() {
  int slot = map(analogRead(A0), 0, 1023, 0, 4);
  analogWrite(9, SPEEDS[slot]);
}
