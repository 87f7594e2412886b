#include <Mouse.h>

#include "core.h"

WHATIF_IMPORT(Mouse.report) void mouse_report(int x, int y, int wheel, int buttons);

Mouse_ Mouse;

void Mouse_::begin() { move(0, 0); }
void Mouse_::move(signed char x, signed char y, signed char wheel) { mouse_report(x, y, wheel, held); }
void Mouse_::click(uint8_t buttons) { press(buttons), release(buttons); }
void Mouse_::press(uint8_t buttons) { held |= buttons, move(0, 0); }
void Mouse_::release(uint8_t buttons) { held &= ~buttons, move(0, 0); }
