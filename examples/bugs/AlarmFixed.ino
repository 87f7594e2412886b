// Sounds an alarm in bright light.
const int BRIGHT = 750;

void setup() {}

void loop() {
  if (analogRead(A0) > BRIGHT) {
    tone(8, 880);
  } else {
    noTone(8);
  }
}
