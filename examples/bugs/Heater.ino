// Heats when cold and cools when hot. The bug: two readings can turn both on.
const int HEATER = 2, FAN = 4;

void setup() {
  pinMode(HEATER, OUTPUT);
  pinMode(FAN, OUTPUT);
}

void loop() {
  bool heats = false, cools = false;
  if (analogRead(A0) < 300) heats = true;
  if (analogRead(A0) > 700) cools = true;
  digitalWrite(HEATER, heats);
  digitalWrite(FAN, cools);
  delay(1000);
}
