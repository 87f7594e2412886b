// On an ESP and a Pico, sketches include this before SD.h.
#pragma once

#include "SD.h"
