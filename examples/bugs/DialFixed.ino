// A knob picks one of four speeds.
const byte SPEEDS[4] = {0, 80, 160, 255};

void setup() {}

void loop() {
  int slot = map(analogRead(A0), 0, 1024, 0, 4);
  analogWrite(9, SPEEDS[slot]);
}
