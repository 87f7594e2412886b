// Opens after twelve particular positions of a dial in a row. A wrong one starts over.
const int CODE[] = {31, 4, 15, 92, 65, 35, 89, 79, 32, 38, 46, 26};
const int BOLT = 9;
int correct = 0;

void setup() {
  pinMode(BOLT, OUTPUT);
}

void loop() {
  int position = analogRead(A0) / 10;
  if (position == CODE[correct]) {
    correct++;
  } else {
    correct = 0;
  }
  if (correct == 12) {
    digitalWrite(BOLT, HIGH);
    correct = 0;
  }
  delay(500);
}
