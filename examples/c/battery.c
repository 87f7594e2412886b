/* Watches a battery through a divider, and lights a warning when it runs low. */
#include <assert.h>
#include <stdio.h>
#include <whatif.h>

enum { SENSOR = 0, WARNING_LED = 13 };

typedef enum { FLAT, WEAK, GOOD } Charge;

typedef struct {
  int millivolts;
  Charge charge;
} Battery;

static int samples;

static Battery measure(void) {
  int reading = chip_analog_read(SENSOR);
  Battery battery = {reading * 5000 / 4095, GOOD};
  if (battery.millivolts < 3000) {
    battery.charge = FLAT;
  } else if (battery.millivolts < 3500) {
    battery.charge = WEAK;
  }
  samples++;
  return battery;
}

int main(void) {
  chip_pin_mode(WARNING_LED, PIN_OUTPUT);
  for (;;) {
    Battery battery = measure();
    assert(battery.millivolts <= 4200);
    chip_digital_write(WARNING_LED, battery.charge != GOOD);
    printf("%d mV\n", battery.millivolts);
    chip_delay(1000);
  }
}
