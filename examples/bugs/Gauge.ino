// Lights one of four lamps. The bug: the very highest reading picks a fifth.
#include <assert.h>

const int LAMPS[] = {2, 3, 4, 5};

void setup() {
  for (int lamp : LAMPS) pinMode(lamp, OUTPUT);
}

void loop() {
  int level = map(analogRead(A0), 0, 1023, 0, 4);
  assert(level < 4);
  for (int lamp : LAMPS) digitalWrite(lamp, lamp == LAMPS[level]);
}
