// Each line that ends in a comment with a kind has that finding on an Uno, and no other has any.
struct Pair { int first, second; };
const byte TABLE[] PROGMEM = {1, 2, 3};
const char TEXT[] PROGMEM = "flash";
const char *names[] = {"off", "on"};
byte plain[3];
long result;

int firstOf(Pair pair) { return pair.first; }
Pair halfSet() { Pair pair; pair.first = 1; return pair; }

void setup() {
  int which = analogRead(A1), reading = analogRead(A0);
  char text[6];
  if (which == 0) result = reading * 500 / 1023;  // overflow: in `reading * 500`: 66 * 500 is 33,000, and 16 bits hold no more than 32,767
  if (which == 1) delay(60 * 1000);  // overflow: these constants give more than their type holds
  if (which == 2) result = 1 << reading % 17;  // shift: the count is 16, and a value of 16 bits takes 0 to 15
  if (which == 3) result = int(reading * 40.0);  // float_to_integer: it is 32800.0, and the integer holds -32,768 to 32,767
  if (which == 4) result = TABLE[reading % 3];  // progmem: `TABLE` is in flash, and this reads RAM at its address
  if (which == 5) Serial.print(TEXT);  // progmem: `TEXT` is in flash, and `print` reads RAM at its address
  if (which == 6) result = pgm_read_byte(&plain[1]);  // progmem: `plain` is in RAM, and `pgm_read_byte` reads flash
  if (which == 7) result = pgm_read_byte(&TABLE[reading % 4]);  // out_of_bounds: `TABLE` has 3 bytes, and this needs at least 4
  if (which == 8) result = names[1][reading % 4];  // out_of_bounds: has 3 elements, and the index is 3
  if (which == 9) {
    result = reading * 500L / 1023 + 60 * 1000L + TABLE[1] + pgm_read_byte(TABLE + reading % 3);
    result = byte((reading % 2 - 1) * 200) + firstOf(halfSet()) + reading * 64u;
    strcpy_P(text, TEXT);
    Serial.print(F("right"));
    Serial.print((const __FlashStringHelper *)TEXT);
    Serial.print(unsigned(TEXT));
  }
}

void loop() {}
