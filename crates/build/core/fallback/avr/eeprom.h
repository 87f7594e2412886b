#pragma once

#include <whatif/eeprom_cells.h>
