// Opens a lock for the right code. `#` tries the code, and `*` starts again.
//
// It has a bug, which `whatif check examples/arduino/KeypadLock` finds. Nothing need be installed,
// since a part stands in for the Keypad library.
#include <Keypad.h>

const int BOLT = 10;
const int DIGITS = 4;
const char CODE[] = "2580";

char keys[4][3] = {{'1', '2', '3'}, {'4', '5', '6'}, {'7', '8', '9'}, {'*', '0', '#'}};
byte rowPins[] = {9, 8, 7, 6};
byte columnPins[] = {5, 4, 3};
Keypad pad(makeKeymap(keys), rowPins, columnPins, 4, 3);

char typed[DIGITS];
int count = 0;

void setup() {
  pinMode(BOLT, OUTPUT);
}

void loop() {
  char key = pad.getKey();
  if (key == NO_KEY) return;

  if (key == '#') {
    typed[count] = '\0';
    if (strcmp(typed, CODE) == 0) {
      digitalWrite(BOLT, HIGH);
      delay(3000);
      digitalWrite(BOLT, LOW);
    }
    count = 0;
  } else if (key == '*') {
    count = 0;
  } else if (count < DIGITS) {
    typed[count++] = key;
  }
}
