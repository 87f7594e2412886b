__attribute__((import_module("env"), import_name("chip_analog_read"))) int analogRead(int pin);

__attribute__((export_name("main"))) void start(void) {
  while (1) {
    switch (analogRead(0)) {
      case 1:
        continue;
      case 2:
        // A jump out of the switch, and then one back to the head of the loop.
        break;
      default:
        return;
    }
  }
}
