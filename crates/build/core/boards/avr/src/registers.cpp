// Hands each access to a register to the part of the chip that has it. The build makes these calls.
#include <avr/sleep.h>

#include "timed.h"

namespace avr {

void stop(const char *first, const char *second, const char *third) {
  static char message[160];
  char *end = message;
  for (const char *part : (const char *[]){first, second, third}) {
    while (*part && end < message + sizeof message) *end++ = *part++;
  }
  whatif_fail(message, end - message, "", 0, 0);
}

// The host knows a limit by these first words.
void unsupported(const char *what, const char *name) { stop("whatif cannot ", what, name); }

static const uint16_t FIRST_REGISTER = 0x20, END_OF_REGISTERS = IS_MEGA ? 0x200 : 0x100;

// A register that only keeps what is written to it, as long as these bits are left alone.
struct Plain {
  uint16_t address;
  char name[8];
  uint8_t unknown_bits, active_bits;
};

#define PLAIN(name, unknown_bits, active_bits) {name, #name, unknown_bits, active_bits}
#define SETTING(name) {name, #name, 0, 0}
// Any read of this one matters, and so does any write.
#define DATA(name) {name, #name, 0xFF, 0xFF}
#define UART(n) \
  PLAIN(UCSR##n##A, 0xFC, 0), PLAIN(UCSR##n##B, 0, 0xE0), SETTING(UCSR##n##C), SETTING(UBRR##n##L), \
      SETTING(UBRR##n##H), DATA(UDR##n)

static const Plain PLAINS[] = {
    SETTING(SMCR), SETTING(MCUSR), SETTING(GPIOR0), SETTING(GPIOR1), SETTING(GPIOR2), SETTING(OSCCAL),
    SETTING(DIDR0), SETTING(DIDR1), SETTING(TWBR), SETTING(TWAR), SETTING(TWAMR), SETTING(EEARL), SETTING(EEARH),
    PLAIN(MCUCR, 0, _BV(IVSEL)), PLAIN(GTCCR, 0, _BV(TSM)), PLAIN(ASSR, 0, _BV(AS2)), PLAIN(CLKPR, 0, 15),
    PLAIN(EIFR, 0xFF, 0), PLAIN(PCIFR, 0xFF, 0), PLAIN(ACSR, _BV(ACO) | _BV(ACI), _BV(ACIE) | _BV(ACIC)),
    PLAIN(SPCR, 0, _BV(SPIE)), PLAIN(SPSR, 0xC0, 0), DATA(SPDR), PLAIN(TWSR, 0xF8, 0), DATA(TWDR),
    PLAIN(TWCR, 0x98, 0xB1), PLAIN(EECR, 0, 0x0F), DATA(EEDR), DATA(SPMCSR), DATA(SPL), DATA(SPH), UART(0),
#ifdef __AVR_ATmega2560__
    UART(1), UART(2), UART(3), SETTING(DIDR2), SETTING(RAMPZ), SETTING(EIND), SETTING(XMCRB), PLAIN(XMCRA, 0, _BV(SRE)),
#endif
};

static uint8_t kept[sizeof PLAINS / sizeof *PLAINS];

static uint8_t plain_at(uint16_t address) {
  for (uint8_t index = 0; index < sizeof kept; index++) {
    if (PLAINS[index].address == address) return index;
  }
  char digits[5];
  unsupported("use the register at 0x", utoa(address, digits, 16));
}

static bool is_power(uint16_t address) { return is_between(address, FOR_CHIP(PRR, PRR0), FOR_CHIP(PRR, PRR1)); }

static uint8_t read(uint16_t address, Wanted wanted) {
  if (port_at(address)) return read_port(address, wanted);
  if (address == SREG) return read_status();
  if (address == WDTCSR) return need_timing(), settle(), watchdog::read();
  if (is_between(address, ADCL, ADMUX)) return need_timing(), adc::read(address, wanted);
  if (timers::owns(address)) return need_timing(), timers::read(address, wanted);
  if (is_power(address)) return powered_down[address % 2];
  if (uint8_t *control = pin_control_at(address)) return *control;
  uint8_t index = plain_at(address), unknown = PLAINS[index].unknown_bits;
  if (wanted & unknown && !(wanted & TO_CHANGE && PLAINS[index].active_bits != 0xFF)) {
    unsupported("read the register ", PLAINS[index].name);
  }
  return kept[index];
}

// Only the bits of `mask` are written.
static void write(uint16_t address, uint8_t value, uint8_t mask) {
  if (port_at(address)) return write_port(address, value, mask);
  if (timers::owns(address)) return timers::write(address, value, mask);
  if (mask != 0xFF) value = (value & mask) | (read(address, TO_CHANGE) & ~mask);
  if (address == WDTCSR) return watchdog::write(value);
  if (is_between(address, ADCL, ADMUX)) return adc::write(address, value);
  if (is_power(address)) {
    Update update;
    return void(powered_down[address % 2] = value);
  }
  if (uint8_t *control = pin_control_at(address)) return *control = value, update_pin_interrupts();
  uint8_t index = plain_at(address), active = PLAINS[index].active_bits;
  if (active == 0xFF || value & active) unsupported("follow this write to the register ", PLAINS[index].name);
  // The chip clears the bit that allows a change of the clock, and flags that are written as 1.
  kept[index] = address == CLKPR ? 0 : value & ~PLAINS[index].unknown_bits;
}

static bool is_register(const volatile void *place) {
  return is_between(uintptr_t(place), FIRST_REGISTER, END_OF_REGISTERS - 1);
}

}

using namespace avr;

extern "C" {

uint8_t whatif_read_register(uint16_t address, Wanted wanted) {
  if (address == SREG) return read_status();
  Hold hold;
  return read(address, wanted);
}

void whatif_write_bits(uint16_t address, uint8_t value, uint8_t mask) {
  if (address == SREG) return write_status(value);
  Hold hold;
  write(address, value, mask);
  if (timing) run_pending();
}

// The high byte is read last and written first, which is how the chip keeps the two together.
uint16_t whatif_read_pair(uint16_t address) {
  Hold hold;
  uint8_t low = read(address, 0xFF);
  return low | read(address + 1, 0xFF) << 8;
}

void whatif_write_pair(uint16_t address, uint16_t value) {
  Hold hold;
  write(address + 1, value >> 8, 0xFF), write(address, value, 0xFF);
}

// An access through a pointer stays in the program's own code, where `check` can judge it. Where
// the pointer is to a register, the access goes to `spare`, and these make the real one.
volatile void *whatif_place_to_read(volatile void *place, uint16_t *spare, bool is_pair, Wanted wanted) {
  if (!is_register(place)) return place;
  *spare = is_pair ? whatif_read_pair(uintptr_t(place)) : whatif_read_register(uintptr_t(place), wanted);
  return spare;
}

volatile void *whatif_place_to_write(volatile void *place, uint16_t *spare, bool is_pair, uint16_t value) {
  if (!is_register(place)) return place;
  is_pair ? whatif_write_pair(uintptr_t(place), value) : whatif_write_bits(uintptr_t(place), value, 0xFF);
  return spare;
}

void whatif_assembly(const char *text) { stop("whatif cannot run the assembly `", text, "`"); }

void whatif_sleep() {
  uint8_t control = kept[plain_at(SMCR)];
  if (control >> SE & 1) need_timing(), sleep(control >> 1 & 7);
}

}
