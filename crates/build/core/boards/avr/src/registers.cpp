// The chip's registers, and its instructions.
#include "../../../src/core.h"

extern "C" {

uint8_t whatif_read_register(uint16_t) { WHATIF_FAIL("a register is read"); }
void whatif_write_register(uint16_t, uint8_t) { WHATIF_FAIL("a register is written"); }
uint8_t whatif_read_volatile(volatile uint8_t *at) { return uintptr_t(at) < 0x200 ? whatif_read_register(uintptr_t(at)) : *at; }

void whatif_write_volatile(volatile uint8_t *at, uint8_t value) {
  uintptr_t(at) < 0x200 ? whatif_write_register(uintptr_t(at), value) : void(*at = value);
}

void whatif_assembly(const char *) { WHATIF_FAIL("assembly is reached"); }
void whatif_sei() { allow_interrupts(true); }
void whatif_cli() { allow_interrupts(false); }
void whatif_sleep() {}
void whatif_wdr() {}

}
