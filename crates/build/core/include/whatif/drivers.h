// What the libraries tell a real board's drivers. On the simulated board, none of it has an effect.
#pragma once

#include <whatif/base.h>

// The firmware reads these in the program's memory, so their layout stays as it is. 0 stands for
// the usual value, and each pin is one more than its number.
struct WhatifSettings {
  uint32_t spiHertz, wireHertz, portBaud;
  uint8_t spiMode, spiIsReversed;
  uint8_t wireKeepsBus, wirePins[2];
  uint8_t port;
  // RS, R/W, E, and D0 to D7.
  uint8_t lcdPins[11];
  uint8_t unused;
  uint16_t servoMicros[72];
};
static_assert(sizeof(WhatifSettings) >= 174 && offsetof(WhatifSettings, servoMicros) == 30, "the firmware knows the layout");

extern "C" WhatifSettings whatif_settings;

namespace whatif {

// From WRITE_BYTE to START_CONVERSION, the object is a 1-Wire bus, whose first byte is its pin.
enum DriverStep { APPLY_SPI, OPEN_PORT, WRITE_BYTE, WRITE_BIT, POWER_BUS, SELECT_DEVICE, START_CONVERSION, CHOOSE_STRIP };

// The value of CHOOSE_STRIP, which comes before each output of lights. `order` is as in `light_layout`.
constexpr int32_t strip_wiring(uint8_t pin, uint8_t order, bool isSlow) { return pin | int32_t(order) << 8 | int32_t(isSlow) << 16; }
const int32_t UNKNOWN_STRIP = -1;

}

WHATIF_IMPORT(driver_step) void whatif_driver_step(const void *object, int32_t step, int32_t value);
