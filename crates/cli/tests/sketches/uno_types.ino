// What an Uno prints for each line follows it as a comment.
struct Mixed { char mark; long count; const char *name; short level; };
struct Pair { const char *name; int value; };
struct Shape {
  virtual int sides() const { return 0; }
  int twice() const { return 2 * sides(); }
};
struct Square : Shape { int sides() const override { return 4; } };

const char ON[] PROGMEM = "on", OFF[] PROGMEM = "off";
const char *const STATES[] PROGMEM = {OFF, ON};
const int STEPS[] PROGMEM = {10, -20, 30};
Pair pairs[] = {{"one", 1}, {nullptr, 2}, {"three", 3}};
int cells[3] = {5, 6, 7}, *middle = &cells[1];
int (Shape::*methods[])() const = {&Shape::twice, &Shape::sides};
Square square;

int half(int value) { return value / 2; }
int (*operations[])(int) = {nullptr, half};
Pair next(Pair pair) { return {pair.name + 1, pair.value + 1}; }

long sum(int count, ...) {
  va_list values;
  va_start(values, count);
  long total = va_arg(values, long);
  while (--count) total += va_arg(values, int);
  va_end(values);
  return total;
}

template <class... Values> void show(const char *format, Values... values) {
  char text[40];
  snprintf(text, sizeof text, format, values...);
  Serial.println(text);
}

void setup() {
  int reading = analogRead(A0), length = 3;
  unsigned large = 65535;
  char text[length + 1];
  Serial.println(int(unsigned(reading) * 500) / 1023);  // -15
  Serial.println(large + 2);  // 1
  Serial.println(-1 < large);  // 0
  show("%u %u %u %u", sizeof(int), sizeof(double), sizeof(void *), sizeof(Mixed));  // 2 4 2 9
  show("%d %ld %x %5s", -3, 100000L, -1, "ab");  // -3 100000 ffff    ab
  show("%d %d", 65537L * 2, 9);  // 2 2
  show("[%4f] %d", 1.5, 7);  // [   ?] 7
  Serial.println(16777217.0 == 16777216.0);  // 1
  Serial.println(123456.789, 4);  // 123456.7890
  Serial.println(-0.001);  // -0.00
  Serial.println(sqrt(2), 7);  // 1.4142135
  Serial.println(atof("2.5e3") + atol("70000"));  // 72500.00
  Serial.println(String(-1, HEX) + String(2.5, 1) + 70000L);  // ffff2.570000
  Serial.println(strcpy_P(text, (const char *)pgm_read_word(&STATES[1])));  // on
  Serial.println(int(pgm_read_word(STEPS + 1)) + STEPS[2]);  // 10
  Serial.println(F("flash"));  // flash
  Serial.println(next(pairs[2]).name);  // hree
  Serial.println(operations[1](middle[1]) + !pairs[1].name);  // 4
  int (Shape::*method)() const = &Shape::twice;
  show("%d %d %d", (square.*methods[0])(), (square.*methods[1])(), (square.*method)());  // 8 4 8
  Serial.println(sum(3, 100000L, -1, 2));  // 100001
  Serial.println((new Square[2])[1].twice());  // 8
  Serial.println(String("4294967301").toInt() + atoi("65537"));  // 6

}

void loop() {}
