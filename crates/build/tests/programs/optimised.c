#define IMPORT(name) __attribute__((import_module("env"), import_name(#name)))
IMPORT(chip_analog_read) int analogRead(int pin);
IMPORT(print_int) void printInt(int value);

struct Range {
  int low, high;
};

__attribute__((export_name("main"))) void start(void) {
  struct Range range = {analogRead(0), analogRead(1)};
  int above = range.high + 3;
  int forgotten = analogRead(2) * analogRead(3);
  const double scale = -0.5;
  signed char trim = -4;
  printInt(0);
  printInt(range.low);
  printInt(range.high);
}
