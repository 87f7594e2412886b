// Prints the temperature of an LM35 sensor on A0.
void setup() {
  Serial.begin(9600);
}

void loop() {
  int celsius = analogRead(A0) * 500 / 1023;
  Serial.println(celsius);
  delay(1000);
}
