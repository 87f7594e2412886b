#include <Keyboard.h>

#include "core.h"

WHATIF_IMPORT(Keyboard.print) void keyboard_print(uint64_t bits, uint32_t format);
WHATIF_IMPORT(Keyboard.key) void keyboard_key(int key, bool is_down);

Keyboard_ Keyboard;

void Keyboard_::begin() { releaseAll(); }
size_t Keyboard_::press(uint8_t key) { return keyboard_key(key, true), 1; }
size_t Keyboard_::release(uint8_t key) { return keyboard_key(key, false), 1; }
void Keyboard_::releaseAll() { keyboard_key(0, false); }

size_t Keyboard_::printPiece(uint64_t bits, uint32_t format) {
  keyboard_print(bits, format);
  return piece_length(bits, format);
}
