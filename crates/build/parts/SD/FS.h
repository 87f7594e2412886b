// On an ESP and a Pico, sketches include this before SD.h.
#pragma once

#include "SD.h"

#ifdef WHATIF_LARGE_BOARD
// The file systems in the flash share the card's files and inputs.
inline SDClass SPIFFS, LittleFS;
#endif
