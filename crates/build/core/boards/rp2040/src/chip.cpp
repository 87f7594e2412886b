// The Pico's thermometer and its second core.
#include "../../../src/core.h"

WHATIF_IMPORT(analogRead) int read_analog(int pin, int bits);

float analogReadTemp(float reference) { return 27 - (read_analog(A0 + 4, 12) * reference / 4096 - 0.706f) / 0.001721f; }

__attribute__((weak)) void setup1(), loop1();

__attribute__((constructor)) static void refuse_second_core() {
  static const char MESSAGE[] = "setup1 and loop1 need the Pico's second core, and whatif runs only one; call them from setup and loop under other names";
  if (setup1 || loop1) whatif_fail(MESSAGE, sizeof MESSAGE - 1, "", 0, 0);
}
