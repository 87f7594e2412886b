// The analog converter. A result is an input, which is asked for only once the program reads it.
#include "timed.h"

namespace avr::adc {

static const uint8_t BANDGAP = IS_MEGA ? 30 : 14, GROUND = BANDGAP + 1;

static uint8_t control_a, control_b, selection;
// The cycles until the conversion under way is done, or 0.
static uint32_t left;
// The MUX bits of that conversion, and of the last one that was done.
static uint8_t converting, converted;
static uint16_t result;
// Reading ADCL keeps a new result out until ADCH has been read.
static bool is_result_new, is_locked;

static bool has(uint8_t bit) { return control_a >> bit & 1; }
static uint32_t conversion() { return 13UL << greater(control_a & 7, 1); }
static bool is_running() { return left && sleep_depth != CLOCKS_STOPPED; }
static uint8_t chosen() { return IS_MEGA ? (selection & 31) | (control_b & 8) << 2 : selection & 15; }

void initialise() { control_a |= _BV(ADEN) | 7; }
uint32_t cycles_until() { return left; }
void clear_flag() { control_a &= ~_BV(ADIF); }

void start() {
  if (has(ADEN) && !left) left = conversion(), converting = chosen();
}

void select(uint8_t channel, uint8_t reference) {
  selection = reference << 6 | (channel & 7);
  if (IS_MEGA) control_b = (control_b & ~8) | (channel & 8);
}

void run_for(uint32_t cycles) {
  if (!is_running()) return;
  if (cycles < left) return void(left -= cycles);
  cycles -= left;
  converted = cycles >= conversion() && has(ADATE) ? chosen() : converting;
  control_a |= _BV(ADIF), is_result_new = true;
  left = has(ADATE) ? conversion() - cycles % conversion() : 0;
  converting = chosen();
}

void add_to(Plan &plan) {
  plan.pending |= Vectors(has(ADIE) && has(ADIF)) << ADC_VECTOR;
  if (!is_running()) return;
  plan.expect(left);
  plan.armed |= Vectors(has(ADIE)) << ADC_VECTOR;
}

static uint16_t measure(uint8_t source) {
  if (source == GROUND) return 0;
  if (source == BANDGAP) {
    // Its 1.1 V are measured against a supply of 1.8 to 5.5 V, and any other reading stands for 5 V.
    int reading = read_channel(source);
    return pick(is_between(reading, 205, 626), reading, 225);
  }
  // The ATmega328P has its temperature on channel 8.
  if (IS_MEGA ? source & 24 : source > 8) unsupported("measure this channel of ", "ADMUX");
  return read_channel(IS_MEGA ? (source & 7) | (source & 32) >> 2 : source);
}

uint8_t read(uint16_t address, Wanted wanted) {
  if (address == ADMUX) return selection;
  if (address == ADCSRB) return control_b;
  { Update update; }
  if (address == ADCSRA) {
    // A program that looks at these bits is waiting for the result.
    bool is_waiting = has(ADATE) ? wanted & _BV(ADIF) && !has(ADIF) : wanted & (_BV(ADSC) | _BV(ADIF));
    if (is_running() && is_waiting && !(wanted & TO_CHANGE)) spend(left);
    return control_a | (left != 0) << ADSC;
  }
  if (is_result_new && !is_locked) is_result_new = false, result = measure(converted);
  is_locked = address == ADCL;
  uint16_t aligned = result << (selection >> ADLAR & 1) * 6;
  return address == ADCL ? aligned : aligned >> 8;
}

void write(uint16_t address, uint8_t value) {
  Update update;
  if (address == ADMUX) selection = value;
  if (address == ADCSRB) control_b = value;
  if (address == ADCSRA) {
    control_a = (value & ~(_BV(ADSC) | _BV(ADIF))) | (control_a & ~value & _BV(ADIF));
    if (!has(ADEN)) left = 0;
    if (value >> ADSC & 1) start();
  }
  if (has(ADEN) && has(ADATE) && control_b & 7) unsupported("start conversions by a trigger, chosen in ", "ADCSRB");
}

}
