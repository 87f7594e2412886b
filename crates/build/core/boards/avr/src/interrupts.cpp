// The flag that allows interrupts, and the interrupts of pins.
#include <util/atomic.h>

#include "chip.h"

extern "C" __attribute__((weak)) void INT0_vect(), INT1_vect(), INT2_vect(), INT3_vect(), INT4_vect(),
    INT5_vect(), PCINT0_vect(), PCINT1_vect(), PCINT2_vect();

namespace avr {

bool are_interrupts_off;

uint8_t read_status() { return !are_interrupts_off << SREG_I; }
void write_status(uint8_t value) { value >> SREG_I ? sei() : cli(); }

// The pins of INT0 and on, and which of those each of Arduino's own numbers stands for.
#ifdef __AVR_ATmega2560__
static const uint8_t EXTERNAL_PINS[] = {21, 20, 19, 18, 2, 3}, EXTERNAL_OF_NUMBER[] = {4, 5, 0, 1, 2, 3};
#else
static const uint8_t EXTERNAL_PINS[] = {2, 3}, EXTERNAL_OF_NUMBER[] = {0, 1};
#endif
static const uint8_t EXTERNALS = sizeof EXTERNAL_PINS, FIRST_GROUP = 6, GROUPS = 3;

static uint8_t enabled_externals, edges[2], enabled_groups, group_masks[GROUPS];
// Those of INT0 to INT5, and then of PCINT0 to PCINT2.
static Handler handlers[FIRST_GROUP + GROUPS];

static void run_handler(uint8_t index) {
  if (!handlers[index]) stop("an interrupt of a pin is enabled and has no ISR(), so the board restarts");
  are_interrupts_off = true;
  if (timing) timing->wake();
  handlers[index]();
  // The chip turns interrupts on as a handler returns, whatever that has done.
  sei();
}

#define ALL_VECTORS(VECTOR) \
  VECTOR(0, INT0) VECTOR(1, INT1) VECTOR(2, INT2) VECTOR(3, INT3) VECTOR(4, INT4) VECTOR(5, INT5) \
  VECTOR(6, PCINT0) VECTOR(7, PCINT1) VECTOR(8, PCINT2)

// The debugger shows these by name.
#define DEFINE_ENTRY(index, name) extern "C" void whatif_enter_##name() { run_handler(index); }
ALL_VECTORS(DEFINE_ENTRY)
#define ENTRY(index, name) whatif_enter_##name,
static const Handler ENTRIES[] = {ALL_VECTORS(ENTRY)};

static uint8_t pin_of_group(uint8_t group, uint8_t bit) {
  if (!IS_MEGA) return pin_at(2 + group, bit);
  if (group == 1) return bit ? pin_at(10, bit - 1) : 0;
  return pin_at(group ? 11 : 2, bit);
}

// Calls `visit` with the pin, the handler's index and the edge of each interrupt that is enabled.
template <class Visit> static void for_each_enabled(Visit visit) {
  for (uint8_t index = 0; index < EXTERNALS; index++) {
    uint8_t edge = edges[index / 4] >> index % 4 * 2 & 3;
    if (enabled_externals >> index & 1) visit(EXTERNAL_PINS[index], index, pick<uint8_t>(edge == LOW, FALLING, edge));
  }
  for (uint8_t group = 0; enabled_groups >> group & 7; group++) {
    for (uint8_t bit = 0; bit < 8 && enabled_groups >> group & 1; bit++) {
      uint8_t pin = pin_of_group(group, bit);
      if (group_masks[group] >> bit & 1 && pin != NO_PIN) visit(pin, FIRST_GROUP + group, CHANGE);
    }
  }
}

static uint8_t subscribed[EXTERNALS + 8 * GROUPS], subscriptions;

static void subscribe_again() {
  while (subscriptions) unsubscribe_interrupt(subscribed[--subscriptions]), subscribed[subscriptions] = 0;
  for_each_enabled([](uint8_t pin, uint8_t index, uint8_t edge) {
    subscribe_interrupt(subscribed[subscriptions++] = pin, ENTRIES[index], edge);
  });
}

// Null in a program without handlers, so that `check` looks for none. If it were not volatile, the
// compiler would call its one value directly.
static void (*volatile resubscribe)();

bool has_pin_handlers() { return subscriptions; }

void update_pin_interrupts() {
  enabled_groups &= 7;
  if (resubscribe) resubscribe();
}

uint8_t *pin_control_at(uint16_t address) {
  if (is_between(address, PCMSK0, PCMSK2)) return &group_masks[address - PCMSK0];
  if (is_between(address, EICRA, EICRA + IS_MEGA)) return &edges[address - EICRA];
  return address == EIMSK ? &enabled_externals : address == PCICR ? &enabled_groups : nullptr;
}

}

using namespace avr;

extern "C" void whatif_connect_pins() {
  const Handler own[] = {INT0_vect, INT1_vect, INT2_vect, INT3_vect, INT4_vect, INT5_vect, PCINT0_vect, PCINT1_vect, PCINT2_vect};
  memcpy(handlers, own, sizeof own);
  resubscribe = subscribe_again;
}

void attachInterrupt(int number, void (*handler)(), int mode) {
  if (uint8_t(number) >= EXTERNALS) return;
  Hold hold;
  uint8_t index = EXTERNAL_OF_NUMBER[uint8_t(number)], shift = index % 4 * 2;
  handlers[index] = handler;
  edges[index / 4] = (edges[index / 4] & ~(3 << shift)) | (mode & 3) << shift;
  enabled_externals |= 1 << index;
  resubscribe = subscribe_again;
  subscribe_again();
}

void detachInterrupt(int number) {
  if (uint8_t(number) >= EXTERNALS) return;
  Hold hold;
  enabled_externals &= ~(1 << EXTERNAL_OF_NUMBER[uint8_t(number)]);
  update_pin_interrupts();
}

void whatif_cli() {
  allow_interrupts(false);
  are_interrupts_off = true;
}

void whatif_sei() {
  are_interrupts_off = false;
  timing ? timing->take_pending() : allow_interrupts(true);
}

uint8_t whatif_enter_block(bool are_on, int after) {
  uint8_t before = read_status();
  are_on ? sei() : cli();
  return after < 0 ? before : after;
}

void whatif_leave_block(const uint8_t *status) { write_status(*status); }
