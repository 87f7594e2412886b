// Adds up four readings, prints each sum, and divides by the last reading.
#include <whatif.h>

int readings[4];
int sum;

static void add(int index) {
  readings[index] = chip_analog_read(0);
  sum += readings[index];
  print_int(sum);
}

int main(void) {
  for (int i = 0; i < 4; i++) {
    add(i);
  }
  /* °C */ sum /= readings[3];
  return 0;
}
