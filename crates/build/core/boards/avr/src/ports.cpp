// PINx, DDRx and PORTx.
#include "chip.h"

namespace avr {

enum Part : uint8_t { LEVELS, DIRECTIONS, LATCHES };

// Ports A to G lie in one row, and H to L in another.
static const uint16_t LOW_PORTS = 0x20, HIGH_PORTS = 0x100;
static const uint8_t PORT_H = 8, PORT_J = 10;

// The bits that have no pin on the board, by port and part.
static uint8_t spare_bits[13][3];

uint8_t port_at(uint16_t address) {
  if (is_between(address, FOR_CHIP(PINB, PINA), FOR_CHIP(PORTD, PORTG))) return (address - LOW_PORTS) / 3 + 1;
  if (!IS_MEGA || !is_between(address, HIGH_PORTS, HIGH_PORTS + 11)) return 0;
  uint8_t index = (address - HIGH_PORTS) / 3;
  return PORT_H + index + (index > 0);
}

static Part part_at(uint16_t address) { return Part((address - (address < HIGH_PORTS ? LOW_PORTS : HIGH_PORTS)) % 3); }

// Calls `visit` with the pin and the number of each bit of a mask that has a pin.
template <class Visit> static void for_each_pin(uint8_t port, uint8_t mask, Visit visit) {
  for (uint32_t left = mask & wired_bits(port); left; left &= left - 1) {
    uint8_t bit = __builtin_ctzl(left);
    visit(pin_at(port, bit), bit);
  }
}

// A mask that depends on an input forks, so that each read is of a known pin.
static uint8_t decided(uint8_t mask) {
  uint8_t known = 0;
  for (uint8_t bit = 0; bit < 8; bit++) known |= decide(mask >> bit & 1) << bit;
  return known;
}

// Only the pins that the program looks at are read, each as an input of its own.
uint8_t read_port(uint16_t address, Wanted wanted) {
  uint8_t port = port_at(address), part = part_at(address), value = spare_bits[port][part];
  if (part == LEVELS) {
    for_each_pin(port, decided(wanted), [&](uint8_t pin, uint8_t bit) { value |= read_level(pin) << bit; });
  } else {
    const bool *bits = part == DIRECTIONS ? is_output : is_high;
    for_each_pin(port, 0xFF, [&](uint8_t pin, uint8_t bit) { value |= bits[pin] << bit; });
  }
  return value;
}

void write_port(uint16_t address, uint8_t value, uint8_t mask) {
  uint8_t port = port_at(address), part = part_at(address);
  // Writing a 1 to PINx toggles that bit of PORTx.
  if (part == LEVELS) value ^= read_port(address + LATCHES, 0), part = LATCHES;
  spare_bits[port][part] ^= (spare_bits[port][part] ^ value) & mask & ~wired_bits(port);
  for_each_pin(port, mask, [=](uint8_t pin, uint8_t bit) {
    bool is_set = value >> bit & 1;
    if (part == DIRECTIONS) return decide(is_set == is_output[pin]) ? void() : set_mode(pin, !is_output[pin], is_high[pin]);
    // Every output is written, since asking which have changed would fork. A pull-up shows at the next read.
    is_high[pin] = is_set;
    if (is_output[pin] && !wave[pin]) show_level(pin);
  });
}

}

volatile uint8_t *whatif_port_register(uint8_t port, uint8_t offset) {
  using namespace avr;
  uint16_t first = pick<uint16_t>(port < PORT_H, LOW_PORTS + 3 * (port - 1), HIGH_PORTS + 3 * (port - PORT_H - (port >= PORT_J)));
  return (volatile uint8_t *)pick<uint16_t>(port == NOT_A_PORT, 0, first + offset);
}
