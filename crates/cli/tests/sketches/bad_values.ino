// Each line that ends in a comment with a kind has that finding, and no other line has any.
struct Pair { int first, second; };
long result;
Pair sums = {2147483000}, *total = &sums;
int16_t presses = 32767;
int8_t level = -128;

int sign(int value) {
  if (value > 0) return 1;
}  // missing_return: `sign` ends here without returning a value

void unset(int which) {
  int target, cells[3];
  Pair pair, copy;
  char text[8];
  if (digitalRead(2)) target = 1;
  cells[0] = cells[1] = pair.first = 1;
  copy = pair;
  text[0] = 'a';
  if (which == 0) result = target;  // uninitialized: `target` is used, but was never set
  if (which == 1) target += 1;  // uninitialized: `target` is used
  if (which == 2) result = cells[analogRead(A0) % 3];  // uninitialized: `cells[2]` is used
  if (which == 3) result = copy.second;  // uninitialized: `copy.second` is used
  if (which == 4) Serial.print(text);  // uninitialized: `print` reads `text[1]`, which was never set
  if (which == 5) result = *new int;  // uninitialized: a part of the memory that was allocated at
  if (which == 8) result = (new Pair)->second;  // uninitialized: `second`, in the memory that was allocated at
  if (which == 6) result = sign(analogRead(A0));
  for (int round = 0; which == 7 && round < 2; round++) {
    int fresh;
    if (round == 0) fresh = 1;
    result = fresh;  // uninitialized: `fresh` is used
  }
}

void arithmetic(int which) {
  int reading = analogRead(A0);
  if (which == 0) result = reading * 2100000;  // overflow: in `reading * 2100000`: 1,023 * 2,100,000 is 2,148,300,000, and 32 bits hold no more than 2,147,483,647
  if (which == 1) result = reading * 4194304;  // overflow: 512 * 4,194,304
  if (which == 2) result = -2147483000 - reading;  // overflow: in `-2147483000 - reading`: -2,147,483,000 - 649 is -2,147,483,649, and 32 bits hold no less than -2,147,483,648
  if (which == 3) result = reading + 9223372036854775000LL;  // overflow: 64 bits hold no more than
  if (which == 4) result = reading * 10000000000000000LL;  // overflow: 923 * 10,000,000,000,000,000
  if (which == 5) result = 30 * 24 * 60 * 60 * 1000;  // overflow: these constants give more than their type holds
  if (which == 6) presses++;  // overflow: `presses` goes past 32,767, the most that `int16_t` holds, and becomes -32,768
  if (which == 7) level--;  // overflow: `level` goes past -128
  if (which == 8) result = 1UL << reading / 31;  // shift: in `1UL << reading / 31`: the count is 32, and a value of 32 bits takes 0 to 31
  if (which == 9) result = 256 >> (reading % 2 - 1);  // shift: in `256 >> (reading % 2 - 1)`: the count is -1
  if (which == 10) result = reading << 32;  // shift: the count is negative, or no less than
  if (which == 11) result = 1 << 40;  // shift: the count is negative, or no less than
  if (which == 12) result = byte(reading / 3.0);  // float_to_integer: it is 256.0, and the integer holds 0 to 255
  if (which == 13) result = 5.0 / reading;  // float_to_integer: it is infinity
  if (which == 14) result = unsigned(reading - 1.0);  // float_to_integer: it is -1.0
  if (which == 15) result = sqrt(reading - 1);  // float_to_integer: it is NaN
  if (which == 17) total->first += reading;  // overflow: in `total->first += reading`: 2,147,483,000 + 648
  if (which == 18) result = 1 + (reading + 1) * -2100000 / 2;  // overflow: in `(reading + 1) * -2100000`:
  if (which == 16) result = int(3e10);  // float_to_integer: a constant float does not fit
}

void setup() {
  int which = analogRead(A1);
  if (which < 20) unset(which);
  else arithmetic(which - 20);
}

void loop() {}
