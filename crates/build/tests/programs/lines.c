#define IMPORT(name) __attribute__((import_module("env"), import_name(#name)))
IMPORT(chip_analog_read) int analogRead(int pin);
IMPORT(print_int) void printInt(int value);

void dropped(int value) {
  printInt(value);
  printInt(value + 1);
  printInt(value + 2);
  printInt(value + 3);
}

static void never_compiled(void) {
  printInt(99);
}

static inline __attribute__((always_inline)) void report(int value) {
  printInt(value);
}

__attribute__((noinline)) void wait_for_dark(int limit) {
  while (analogRead(0) > limit) {
    printInt(-1);
  }
}

__attribute__((export_name("main"))) void start(void) {
  int rounds = analogRead(1);

  for (int i = 0; i < rounds; i++) {
    if (i == 1) {
      printInt(100);
    } else {
      report(i);
    }
  }
  printInt(
      analogRead(2) +
      analogRead(3));
  wait_for_dark(10);
  report(rounds * 2);
}
