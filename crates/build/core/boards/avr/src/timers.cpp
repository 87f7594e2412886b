// The timers: their counters, flags and outputs.
#include "timed.h"

WHATIF_IMPORT(chip_analog_write) void write_fraction(int pin, uint32_t duty, uint32_t most);
WHATIF_IMPORT(pin_tone) void write_square_wave(int pin, uint32_t hertz);

extern "C" __attribute__((weak)) void TIMER0_OVF_vect();

namespace avr::timers {

enum Mode : uint8_t { NORMAL, CLEAR_ON_MATCH, FAST_PWM, UP_AND_DOWN };
// A top of 1 or more is 2 to that power, less one.
enum Top : int8_t { BY_COMPARE_A = -1, BY_CAPTURE = -2 };

struct Waveform {
  Mode mode;
  int8_t top;
};

// By the WGM bits. The reserved ones count as normal.
static const Waveform NARROW[8] = {{NORMAL, 8}, {UP_AND_DOWN, 8}, {CLEAR_ON_MATCH, BY_COMPARE_A}, {FAST_PWM, 8},
                                   {NORMAL, 8}, {UP_AND_DOWN, BY_COMPARE_A}, {NORMAL, 8}, {FAST_PWM, BY_COMPARE_A}};
static const Waveform WIDE[16] = {
    {NORMAL, 16}, {UP_AND_DOWN, 8}, {UP_AND_DOWN, 9}, {UP_AND_DOWN, 10},
    {CLEAR_ON_MATCH, BY_COMPARE_A}, {FAST_PWM, 8}, {FAST_PWM, 9}, {FAST_PWM, 10},
    {UP_AND_DOWN, BY_CAPTURE}, {UP_AND_DOWN, BY_COMPARE_A}, {UP_AND_DOWN, BY_CAPTURE}, {UP_AND_DOWN, BY_COMPARE_A},
    {CLEAR_ON_MATCH, BY_CAPTURE}, {NORMAL, 16}, {FAST_PWM, BY_CAPTURE}, {FAST_PWM, BY_COMPARE_A}};

// By the CS bits, the power of two by which the clock is divided.
static const uint8_t SHIFTS[8] = {0, 0, 3, 6, 8, 10}, SHIFTS_OF_TIMER_2[8] = {0, 0, 3, 5, 6, 7, 8, 10};
static const uint16_t FIRST_REGISTERS[] = {TCCR0A, TCCR1A, TCCR2A, 0x90, 0xA0, 0x120};
// Each timer's bit in PRR0 and PRR1 together.
static const uint8_t POWER_BITS[] = {PRTIM0, PRTIM1, PRTIM2, 11, 12, 13};

// The bits of TIFRn and TIMSKn. The channels' follow that of the overflow.
static const uint8_t OVERFLOW = 0, CAPTURE = 5;

struct Timer {
  // TCCRnA without its COM bits, which the pins keep, and TCCRnB.
  uint8_t control_a, control_b;
  uint8_t enabled, flags, polled_flags;
  // The high byte of a register of 16 bits, on its way in or out.
  uint8_t high_byte;
  uint16_t count, capture, compare[3];
  uint16_t cycles_into_tick, last_count_read;
  bool is_falling, is_count_written, is_count_read, is_capture_written;

  // These follow from the controls.
  uint8_t number, shift, channels;
  bool is_wide;
  Waveform waveform;
  uint16_t top;

  // Stops at a use of a register, whose name has `#` for the timer's number.
  [[noreturn]] void refuse(const char *what, const char *pattern) const {
    char name[8];
    *strchr(strcpy(name, pattern), '#') = '0' + number;
    unsupported(what, name);
  }

  uint16_t most() const { return is_wide ? 0xFFFF : 0xFF; }

  // The core's own handler, which counts the milliseconds, is not run here.
  uint8_t interrupts_on() const { return enabled & (number == 0 && !TIMER0_OVF_vect ? 0x0E : 0x0F); }

  bool is_running() const {
    return control_b & 7 && sleep_depth == AWAKE && !(powered_down[POWER_BITS[number] / 8] >> POWER_BITS[number] % 8 & 1);
  }

  void work_out_waveform() {
    waveform = is_wide ? WIDE[control_a | (control_b >> 1 & 12)] : NARROW[control_a | (control_b >> 1 & 4)];
    shift = (number == 2 ? SHIFTS_OF_TIMER_2 : SHIFTS)[control_b & 7];
    top = waveform.top == BY_COMPARE_A ? compare[0] : waveform.top == BY_CAPTURE ? capture : (1UL << waveform.top) - 1;
  }

  uint32_t period() const { return waveform.mode == UP_AND_DOWN ? greater<uint32_t>(2UL * top, 1) : top + 1UL; }
  uint32_t position() const { return pick<uint32_t>(is_falling, period() - smaller(count, top), smaller(count, top)); }
  // A count that has passed the top goes on to the greatest that there is.
  uint16_t end() const { return pick(count > top, most(), top); }

  // How many ticks from now a flag is next set, or NEVER.
  uint32_t ticks_until(uint8_t flag) const {
    if (waveform.mode == UP_AND_DOWN) {
      uint32_t target = flag == OVERFLOW ? 0 : compare[flag - 1], length = period(), from = position() + 1;
      uint32_t rising = (2 * length + target - from) % length, falling = (3 * length - target - from) % length;
      return pick(target > top, NEVER, smaller(rising, falling) + 1);
    }
    uint32_t target = flag != OVERFLOW ? compare[flag - 1] : waveform.mode == FAST_PWM ? end() : most();
    uint32_t after_wrap = pick(target <= top, end() - count + target + 2UL, NEVER);
    return pick((target >= count) & (target <= end()), target - count + 1, after_wrap);
  }

  uint32_t cycles_until(uint8_t flag) const {
    uint32_t ticks = ticks_until(flag);
    return pick(ticks == NEVER, NEVER, (ticks << shift) - cycles_into_tick);
  }

  void run_for(uint32_t cycles) {
    cycles += cycles_into_tick;
    uint32_t ticks = cycles >> shift;
    cycles_into_tick = cycles - (ticks << shift);
    // A timer that interrupts is run very often, so it keeps only the flags that are in use.
    uint8_t kept = interrupts_on() ? interrupts_on() | polled_flags : (2 << channels) - 1;
    for (uint8_t flag = 0; kept >> flag; flag++) {
      if (kept >> flag & 1) flags |= (ticks >= ticks_until(flag)) << flag;
    }
    if (waveform.mode == UP_AND_DOWN) {
      uint32_t next = (position() + ticks) % period();
      is_falling = next > top;
      count = pick(is_falling, period() - next, next);
    } else {
      uint32_t until_wrap = end() - count + 1UL;
      count = pick(ticks < until_wrap, count + ticks, (ticks - until_wrap) % period());
    }
  }

  void show_output(uint8_t channel) const {
    uint8_t pin = pin_of_timer(number, channel);
    if (pin == NO_PIN || !wave[pin] || !is_output[pin]) return;
    bool is_pwm = waveform.mode >= FAST_PWM, toggles = wave[pin] == 1;
    if (!(control_b & 7) || (toggles && is_pwm && (channel > 0 || waveform.top > 0))) return show_level(pin);
    if (toggles) {
      uint32_t cycles = 2 * period() << shift;
      return write_square_wave(pin, greater<uint32_t>((F_CPU + cycles / 2) / cycles, 1));
    }
    if (!is_pwm) return chip_digital_write(pin, wave[pin] == 3);
    // With a fixed top, the chip drops the bits of a duty that lie above it.
    uint16_t duty = waveform.top > 0 ? compare[channel] & top : smaller(compare[channel], top);
    write_fraction(pin, wave[pin] == 3 ? top - duty : duty, top);
  }

  void show_outputs() const {
    for (uint8_t channel = 0; channel < channels; channel++) show_output(channel);
  }

  uint8_t read_control_a() const {
    uint8_t value = control_a;
    for (uint8_t channel = 0; channel < channels; channel++) value |= wave[pin_of_timer(number, channel)] << (6 - 2 * channel);
    return value;
  }

  void write_control_a(uint8_t value) {
    control_a = value & 3;
    for (uint8_t channel = 0; channel < channels; channel++) {
      uint8_t pin = pin_of_timer(number, channel), connection = value >> (6 - 2 * channel) & 3;
      if (pin == NO_PIN) {
        if (connection) refuse("connect channel C to its pin, by ", "TCCR#A");
        continue;
      }
      if (wave[pin] && !connection) show_level(pin);
      wave[pin] = connection;
    }
  }

  // The counter, the capture or a compare register, by the offset of either of its bytes.
  uint16_t &value_at(uint8_t offset) {
    uint8_t index = is_wide ? (offset - 4) / 2 : offset == 2 ? 0 : offset - 1;
    return index == 0 ? count : index == 1 ? capture : compare[index - 2];
  }
};

static constexpr struct AllTimers {
  Timer all[TIMERS] = {};

  constexpr AllTimers() {
    for (uint8_t number = 0; number < TIMERS; number++) {
      Timer &timer = all[number];
      timer.number = number, timer.is_wide = number != 0 && number != 2;
      timer.channels = IS_MEGA && timer.is_wide ? 3 : 2;
      timer.waveform = {NORMAL, int8_t(timer.is_wide ? 16 : 8)}, timer.top = timer.is_wide ? 0xFFFF : 0xFF;
    }
  }
} AFTER_RESET;

static AllTimers state = AFTER_RESET;
static Timer (&all)[TIMERS] = state.all;
// A bit for each timer that is kept counting.
static uint8_t followed;

// As the Arduino core leaves them: PWM of 8 bits, with the clock divided by 64.
void initialise() {
  for (Timer &timer : all) {
    timer.control_a |= timer.number == 0 ? 3 : 1;
    timer.control_b = (timer.number == 1 ? 0 : timer.control_b) | (timer.number == 2 ? 4 : 3);
    timer.work_out_waveform();
  }
  all[0].enabled |= 1 << OVERFLOW;
}

void run_for(uint32_t cycles) {
  for (uint8_t number = 0; followed >> number; number++) {
    if (followed >> number & 1) all[number].run_for(cycles);
  }
}

void add_to(Plan &plan) {
  followed = 0;
  for (Timer &timer : all) {
    uint8_t on = timer.interrupts_on(), first = 4 * timer.number;
    // A timer that nothing depends on is left standing, or no state of a search would come again.
    if (!(on | timer.polled_flags | timer.is_count_written | timer.is_count_read) || sleep_depth != AWAKE) continue;
    plan.pending |= Vectors(on & timer.flags) << first;
    if (!timer.is_running()) continue;
    followed |= 1 << timer.number;
    plan.is_counting = true, plan.is_counter_read |= timer.is_count_read || timer.polled_flags;
    for (uint8_t flag = 0, awaited = on | timer.polled_flags; awaited >> flag; flag++) {
      if (!(awaited >> flag & 1)) continue;
      uint32_t cycles = timer.cycles_until(flag);
      plan.expect(cycles);
      plan.armed |= Vectors(on >> flag & (cycles != NEVER)) << (first + flag);
    }
  }
}

uint32_t cycles_until(Vector vector) { return all[vector / 4].cycles_until(vector % 4); }
void clear_flag(Vector vector) { all[vector / 4].flags &= ~(1 << vector % 4); }

uint32_t arduino_tick() {
  const Timer &timer = all[0];
  bool overflows = timer.waveform.mode != CLEAR_ON_MATCH || timer.top == 0xFF;
  return timer.enabled >> OVERFLOW & 1 && timer.is_running() && overflows ? timer.period() << timer.shift : 0;
}

void write_duty(uint8_t pin, int duty) {
  for (Timer &timer : all) {
    for (uint8_t channel = 0; channel < timer.channels; channel++) {
      if (pin_of_timer(timer.number, channel) != pin) continue;
      bool is_usual = timer.waveform.mode >= FAST_PWM && timer.waveform.top == 8;
      timer.compare[channel] = pick<uint16_t>(wave[pin], duty & timer.most(), timer.compare[channel]);
      timer.work_out_waveform();
      if (is_usual) return chip_analog_write(pin, duty & 255);
      return wave[pin] ? timer.show_output(channel) : show_level(pin);
    }
  }
}

static Timer *timer_at(uint16_t address) {
  for (Timer &timer : all) {
    uint16_t offset = address - FIRST_REGISTERS[timer.number];
    bool is_own = offset < (timer.is_wide ? 8 + 2 * timer.channels : 5);
    if (is_own || address == TIFR0 + timer.number || address == TIMSK0 + timer.number) return &timer;
  }
  return nullptr;
}

bool owns(uint16_t address) { return timer_at(address); }

// A program that reads the same count again is waiting for the next.
static uint16_t read_count(Timer &timer) {
  {
    Update update;
    timer.is_count_read = true;
  }
  bool is_waiting = timer.count == timer.last_count_read;
  spend(pick<uint32_t>(is_waiting, greater(1U << timer.shift, 8U), 8));
  Update update;
  return timer.last_count_read = timer.count;
}

uint8_t read(uint16_t address, Wanted wanted) {
  Timer &timer = *timer_at(address);
  if (address == TIMSK0 + timer.number) return timer.enabled;
  if (address == TIFR0 + timer.number) {
    Update update;
    if (wanted & TO_CHANGE) return timer.flags;
    if (timer.is_wide && (wanted & 0xFF) == 1 << CAPTURE) timer.refuse("follow input capture, in ", "TIFR#");
    timer.polled_flags |= wanted & ((2 << timer.channels) - 1);
    return timer.flags;
  }
  uint8_t offset = address - FIRST_REGISTERS[timer.number];
  if (offset < 2) return offset == 0 ? timer.read_control_a() : timer.control_b;
  if (timer.is_wide && offset < 4) return 0;
  uint16_t &value = timer.value_at(offset);
  bool is_high_byte = timer.is_wide && offset % 2;
  if (&value == &timer.capture && timer.waveform.top != BY_CAPTURE && !timer.is_capture_written) {
    timer.refuse("follow input capture, in ", "ICR#");
  }
  if (&value != &timer.count) return is_high_byte ? value >> 8 : value;
  if (is_high_byte) return timer.high_byte;
  uint16_t count = read_count(timer);
  timer.high_byte = count >> 8;
  return count;
}

void write(uint16_t address, uint8_t value, uint8_t mask) {
  Timer &timer = *timer_at(address);
  Update update;
  if (address == TIFR0 + timer.number) return void(timer.flags &= ~(value & mask));
  if (address == TIMSK0 + timer.number) {
    if (timer.is_wide && value >> CAPTURE & 1) timer.refuse("follow input capture, enabled in ", "TIMSK#");
    return void(timer.enabled = value & ((2 << timer.channels) - 1));
  }
  uint8_t offset = address - FIRST_REGISTERS[timer.number];
  if (offset == 0) {
    timer.write_control_a(value);
  } else if (offset == 1) {
    if (timer.number != 2 && (value & 7) >= 6) timer.refuse("count the pulses on a pin, chosen in ", "TCCR#B");
    timer.control_b = value & (timer.is_wide ? 0xDF : 0x0F);
  } else if (timer.is_wide && offset < 4) {
    return;
  } else if (timer.is_wide && offset % 2) {
    return void(timer.high_byte = value);
  } else {
    uint16_t &changed = timer.value_at(offset);
    changed = timer.is_wide ? timer.high_byte << 8 | value : value;
    if (&changed == &timer.count) return void(timer.is_count_written = true);
    timer.is_capture_written |= &changed == &timer.capture;
  }
  timer.work_out_waveform();
  timer.cycles_into_tick &= (1 << timer.shift) - 1;
  timer.is_falling &= timer.waveform.mode == UP_AND_DOWN;
  timer.show_outputs();
}

void show_output_of(uint8_t pin) {
  for (Timer &timer : all) {
    for (uint8_t channel = 0; channel < timer.channels; channel++) {
      if (pin_of_timer(timer.number, channel) == pin) timer.show_output(channel);
    }
  }
}

}
