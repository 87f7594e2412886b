// Heats when cold and cools when hot.
const int HEATER = 2, FAN = 4;

void setup() {
  pinMode(HEATER, OUTPUT);
  pinMode(FAN, OUTPUT);
}

void loop() {
  bool heats = false, cools = false;
  int temperature = analogRead(A0);
  if (temperature < 300) heats = true;
  if (temperature > 700) cools = true;
  digitalWrite(HEATER, heats);
  digitalWrite(FAN, cools);
  delay(1000);
}
