// Sketches for New LiquidCrystal include this before LiquidCrystal_I2C.h.
#pragma once

#include "LiquidCrystal_I2C.h"

typedef LiquidCrystal_I2C LCD;
