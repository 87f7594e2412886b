// The chip's time. It passes in delays, as the clock is read, in sleep, and while a loop waits.
#include "timed.h"

// The build defines this in a program that calls `millis` or `micros`.
extern "C" __attribute__((weak)) void whatif_reads_clock();

namespace avr {

// A round of a loop takes this long until the program seems to be waiting, and then up to a slice.
static const uint32_t ROUND = 8 * CYCLES_PER_MICRO, SLICE = 50 * CYCLES_PER_MILLI;
// The first few take no time, so that a sketch with delays stays in step with its timers.
static const uint8_t FREE_ROUNDS = 10;
static const uint32_t LONGEST_MILLIS = NEVER / CYCLES_PER_MILLI / 2, USUAL_TICK = 64 * 256;

Plan planned;
Sleep sleep_depth;
uint8_t powered_down[2];

// The cycles that the parts, and those that the board, have yet to be told of.
static uint32_t unsettled, unreported;
static uint8_t idle_rounds;
static bool has_woken;

struct Time {
  uint32_t millis;
  uint16_t cycles;

  uint32_t in_units(bool is_micros) const { return is_micros ? millis * 1000 + cycles / CYCLES_PER_MICRO : millis; }

  void add(uint32_t more) {
    more += cycles;
    millis += more / CYCLES_PER_MILLI, cycles = more % CYCLES_PER_MILLI;
  }
};

// The board's time is kept only where it matters, as it would make every state of a search a new one.
static Time now, slept;
static bool is_now_known;

void settle() {
  uint32_t cycles = unsettled;
  unsettled = 0;
  if (cycles) timers::run_for(cycles), adc::run_for(cycles), watchdog::run_for(cycles);
}

void plan() {
  Vectors before = planned.armed & ~planned.punctual;
  planned = {};
  timers::add_to(planned), adc::add_to(planned), watchdog::add_to(planned);
  Vectors now = planned.armed & ~planned.punctual;
  if (now != before) offer_to_search(before, now);
}

// A search tries no interrupt within this function or `whatif_pass_time`.
extern "C" KNOWN_TO_CHECK void whatif_report_time() {
  uint32_t millis = unreported / CYCLES_PER_MILLI, micros = unreported % CYCLES_PER_MILLI / CYCLES_PER_MICRO;
  if (unreported < CYCLES_PER_MICRO) return;
  unreported %= CYCLES_PER_MICRO;
  allow_interrupts(!are_interrupts_off);
  if (millis) chip_delay(millis);
  if (micros) chip_delay_us(micros);
  allow_interrupts(false);
}

static void count(uint32_t cycles, bool is_news) {
  if (is_news) unreported += cycles;
  if (is_now_known) now.add(cycles);
  if (sleep_depth != AWAKE && whatif_reads_clock) slept.add(cycles);
  if (planned.is_counting) unsettled += cycles, planned.until_next -= smaller(cycles, planned.until_next);
}

// The board's clock has yet to move if `is_news`.
extern "C" KNOWN_TO_CHECK void whatif_pass_time(uint32_t cycles, bool is_news) {
  while (decide(planned.is_counting & (cycles >= planned.until_next))) {
    // With interrupts off, only flags are set, and once is enough for that.
    uint32_t step = are_interrupts_off ? cycles : planned.until_next;
    count(step, is_news), cycles -= step;
    settle(), plan();
    whatif_report_time();
    run_pending();
  }
  count(cycles, is_news);
}

void note_progress() { idle_rounds = 0; }

void note_interrupt() {
  idle_rounds = 0, has_woken = true;
  if (sleep_depth == AWAKE) return;
  Update update;
  sleep_depth = AWAKE;
}

void spend(uint32_t cycles) {
  whatif_pass_time(cycles, true);
  idle_rounds = 0;
}

// Lets time pass that the program may not have taken, so the watchdog does not count it.
static void skip(uint32_t cycles, bool is_news) {
  if (watchdog::is_running()) {
    Update update;
    watchdog::spare(cycles);
  }
  whatif_pass_time(cycles, is_news);
}

static uint32_t cycles_until(Vector vector) {
  if (vector == WATCHDOG_VECTOR) return watchdog::cycles_until();
  return vector == ADC_VECTOR ? adc::cycles_until() : timers::cycles_until(vector);
}

void come_early(Vector vector) {
  Hold hold;
  are_interrupts_off = true;
  settle();
  if (!(planned.pending >> vector & 1)) {
    uint32_t cycles = cycles_until(vector);
    vector == WATCHDOG_VECTOR ? whatif_pass_time(cycles, true) : skip(cycles, true);
  }
  are_interrupts_off = false;
  run_pending();
}

// `delay` and the clocks count the overflows of timer 0, and here they always keep the usual pace.
static void need_arduino_tick() {
  uint32_t tick = timers::arduino_tick();
  if (tick == USUAL_TICK) return;
  if (!tick) unsupported("follow `delay`, `millis` or `micros` while timer 0 does not overflow");
  if (planned.armed || watchdog::is_running()) unsupported("time interrupts by `delay`, `millis` or `micros` once timer 0 has a new speed");
}

// Waits for the next thing that is due. False if nothing will be.
static bool await_event() {
  if (!planned.armed && !watchdog::is_running()) return false;
  // The handler of a pin may end the wait sooner.
  whatif_pass_time(has_pin_handlers() ? smaller(planned.until_next, SLICE) : planned.until_next, true);
  whatif_report_time();
  return true;
}

// `check` takes a loop without a test for one that is meant.
__attribute__((noinline)) static void sleep_for_ever(uint32_t millis) {
  for (;;) chip_delay(millis);
}

static void sleep_until_woken() {
  while (!*(volatile bool *)&has_woken) {
    Hold hold;
    if (await_event()) continue;
    // The clock has stopped, so time is only let pass where the program cannot tell.
    allow_interrupts(!are_interrupts_off);
    uint32_t millis = whatif_reads_clock ? 0 : SLICE / CYCLES_PER_MILLI;
    if (!has_pin_handlers() || are_interrupts_off) sleep_for_ever(millis);
    chip_delay(millis);
  }
}

void sleep(uint8_t mode) {
  {
    Hold hold;
    has_woken = false;
    if (uint32_t tick = mode == 0 ? timers::arduino_tick() : 0) return spend(smaller(planned.until_next, tick)), whatif_report_time();
    Update update;
    sleep_depth = Sleep(smaller<uint8_t>(mode, CLOCKS_STOPPED));
    if (sleep_depth == ONLY_ADC_RUNS) adc::start();
    watchdog::is_reset_awaited = watchdog::is_alarm_clock = true;
  }
  sleep_until_woken();
  watchdog::is_reset_awaited = false;
}

static uint32_t cycles_in(uint32_t units, bool is_micros) { return units * (is_micros ? CYCLES_PER_MICRO : CYCLES_PER_MILLI); }

// Takes the interrupts that a reading of the clock shows to be due.
static void catch_up(const Clock &clock, uint32_t least) {
  uint32_t unit = cycles_in(1, clock.is_micros), begun = now.cycles % unit, before = now.in_units(clock.is_micros);
  uint32_t ahead = planned.armed ? planned.until_next : 1000 * CYCLES_PER_MILLI;
  uint32_t most = greater(least, (begun + ahead + unit - 1) / unit);
  uint32_t passed = clock.in_steps(least, most) - before;
  // After these decisions the time is a plain number, and so the timers' state stays one too.
  if (decide(passed == 0)) return;
  passed = decide(passed == least) ? least : decide(passed == most) ? most : passed;
  whatif_pass_time(smaller(passed, least) * unit - begun, false);
  for (passed -= smaller(passed, least); passed;) {
    uint32_t part = smaller(passed, LONGEST_MILLIS * CYCLES_PER_MILLI / unit);
    skip(part * unit, false), passed -= part;
  }
}

static uint32_t read_board_clock(const Clock &clock) {
  // The simulated board's clock moves on by this much at each reading.
  uint32_t least = clock.is_micros ? 10 : 1;
  bool is_in_steps = has_timer_handler || planned.armed || planned.is_counter_read;
  if (timed_handlers && is_now_known) {
    if (clock.is_micros) whatif_pass_time(cycles_in(4, true), true);
    return now.in_units(clock.is_micros);
  }
  whatif_report_time();
  if (is_in_steps && is_now_known) return catch_up(clock, least), now.in_units(clock.is_micros);
  uint32_t reading = is_in_steps ? clock.in_steps(least, 0) : clock.read();
  is_now_known = false, now = {};
  whatif_pass_time(cycles_in(least, clock.is_micros), false);
  if (is_in_steps) {
    is_now_known = true;
    now = clock.is_micros ? Time{reading / 1000, uint16_t(reading % 1000 * CYCLES_PER_MICRO)} : Time{reading, 0};
  }
  return reading;
}

// A global's constructor runs before timer 0 starts, and may still read the clock.
static bool is_before_initialise;

void Timing::initialise() {
  is_before_initialise = false;

  {
    Hold hold;
    Update update;
    timers::initialise(), adc::initialise();
  }
  sei();
}

void Timing::wait_millis(uint32_t milliseconds) {
  Hold hold;
  need_arduino_tick();
  if (!planned.is_counting) {
    if (is_now_known) now.millis += milliseconds;
    allow_interrupts(!are_interrupts_off);
    return chip_delay(milliseconds);
  }
  for (; milliseconds > LONGEST_MILLIS; milliseconds -= LONGEST_MILLIS) spend(LONGEST_MILLIS * CYCLES_PER_MILLI), whatif_report_time();
  spend(milliseconds * CYCLES_PER_MILLI), whatif_report_time();
}

void Timing::wait_micros(uint32_t microseconds) {
  Hold hold;
  if (!planned.is_counting && !is_now_known) {
    allow_interrupts(!are_interrupts_off);
    return chip_delay_us(microseconds);
  }
  const uint32_t LONGEST = LONGEST_MILLIS * 1000;
  for (; microseconds > LONGEST; microseconds -= LONGEST) spend(LONGEST * CYCLES_PER_MICRO), whatif_report_time();
  spend(microseconds * CYCLES_PER_MICRO), whatif_report_time();
}

uint32_t Timing::read_clock(const Clock &clock) {
  Hold hold;
    if (!is_before_initialise) need_arduino_tick();
  uint32_t reading = read_board_clock(clock);
  idle_rounds = 0;
  return reading - slept.in_units(clock.is_micros);
}

void Timing::idle() {
  if (!planned.is_counting || timed_handlers) return;
  Hold hold;
  if (idle_rounds < FREE_ROUNDS) return void(idle_rounds++);
  bool is_neglected = watchdog::is_neglected();
  if (idle_rounds < BUSY_ROUNDS) return idle_rounds++, whatif_pass_time(ROUND, true);
  uint32_t cycles = smaller(planned.until_next, SLICE);
  is_neglected ? whatif_pass_time(cycles, true) : skip(cycles, true);
  whatif_report_time();
}

void Timing::spin(bool is_endless) {
  if (!planned.is_counting) return;
  Hold hold;
  watchdog::is_reset_awaited = is_endless;
  await_event();
  watchdog::is_reset_awaited = false;
}

void Timing::take_pending() {
  if (planned.pending) allow_interrupts(false), run_pending();
  allow_interrupts(true);
}

void Timing::wake() { note_interrupt(); }

void Timing::write_duty(uint8_t pin, int duty) {
  Hold hold;
  Update update;
  timers::write_duty(pin, duty);
}

void Timing::show_wave(uint8_t pin) { timers::show_output_of(pin); }
void Timing::note_channel(uint8_t channel, uint8_t reference) { adc::select(channel, reference); }

static Timing instance;

// The program has got at a register in a way that the build could not see.
void need_timing() {
  if (!timing) timing = &instance, timers::initialise(), adc::initialise();
}

}

using namespace avr;

// A reset leaves the timers stopped and interrupts off.
extern "C" void whatif_start_timers() {
  timing = &instance;
    is_before_initialise = true;
  is_now_known = has_timer_handler && whatif_reads_clock;
  cli();
}
