// A fan runs while it is warm, and a lamp comes on at dusk. Holding the button pauses both for a while.
const int button = 2, lamp = 13, fan = 5;

void setup() {
  pinMode(button, INPUT_PULLUP);
  pinMode(lamp, OUTPUT);
  pinMode(fan, OUTPUT);
}

void loop() {
  unsigned long start = millis();
  while (digitalRead(button) == LOW && millis() - start < 3000) delay(10);
  if (analogRead(A0) > 500) digitalWrite(fan, HIGH);
  else digitalWrite(fan, LOW);
  if (analogRead(A1) < 200) digitalWrite(lamp, HIGH);
}
