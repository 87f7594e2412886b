#include "../src/core.h"

WHATIF_IMPORT(micros) uint64_t read_wide_micros();

KNOWN_TO_CHECK void whatif_restart() { exit(0); }

uint64_t micros64() { return read_wide_micros(); }
void analogWriteFreq(uint32_t) {}
void analogWriteRange(uint32_t range) { write_range = greater<uint32_t>(range, 1); }

uint32_t whatif_free_heap() {
  uint32_t size = 0;
  for (uint32_t more = 1 << 19; more >= 8; more /= 2) {
    if (void *block = malloc(size + more)) free(block), size += more;
  }
  return size;
}

static struct {
  void (*function)(void *);
  void *argument;
} handlers[NUM_DIGITAL_PINS];

// An interrupt's handler is told nothing, so each pin needs one of its own.
template <int PIN> static void (*handler_of(uint8_t pin))() {
  if (pin == PIN) return [] { handlers[PIN].function(handlers[PIN].argument); };
  if constexpr (PIN > 0) return handler_of<PIN - 1>(pin);
  return nullptr;
}

void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode) {
  if (pin >= NUM_DIGITAL_PINS) return;
  handlers[pin] = {handler, argument};
  attachInterrupt(pin, handler_of<NUM_DIGITAL_PINS - 1>(pin), mode);
}
