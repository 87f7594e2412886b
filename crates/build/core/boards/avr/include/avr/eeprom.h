#pragma once

#include <avr/io.h>
#include <whatif/eeprom_cells.h>

/* Such a variable only gives its cells an address, and takes no RAM. The IDE uploads no values. */
#undef EEMEM
#define EEMEM __attribute__((annotate("progmem")))
