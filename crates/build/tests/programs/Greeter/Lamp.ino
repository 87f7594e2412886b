void blink() {
  Serial.println(greeting);
}
