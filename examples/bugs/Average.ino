// Averages the plausible ones among three readings. The bug: there may be none.
void setup() {
  Serial.begin(9600);
}

void loop() {
  int sum = 0, count = 0;
  for (int sample = 0; sample < 3; sample++) {
    int reading = analogRead(A0);
    if (reading < 1000) {
      sum += reading;
      count++;
    }
  }
  Serial.println(sum / count);
}
