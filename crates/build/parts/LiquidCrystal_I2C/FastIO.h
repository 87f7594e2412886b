// The Arduino IDE includes this with the rest of New LiquidCrystal. Sketches need nothing from it.
#pragma once
