// Counts people who pass either of two gates. The bug: an interrupt can undo a count.
const int SIDE_GATE = 2, MAIN_GATE = 7;
volatile int count = 0;

void sideGate() {
  count++;
}

void setup() {
  attachInterrupt(digitalPinToInterrupt(SIDE_GATE), sideGate, RISING);
}

void loop() {
  if (digitalRead(MAIN_GATE) == HIGH) {
    count++;
  }
  delay(100);
}
