// Sounds an alarm in bright light. The bug: a 10-bit reading never gets that high.
const int BRIGHT = 3000;

void setup() {}

void loop() {
  if (analogRead(A0) > BRIGHT) {
    tone(8, 880);
  } else {
    noTone(8);
  }
}
