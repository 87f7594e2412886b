// The handlers that the clock brings: those of the timers, the ADC and the watchdog.
#include "timed.h"

#define TIMER_VECTORS(VECTOR, n) \
  VECTOR(4 * n + 1, TIMER##n##_COMPA_vect) VECTOR(4 * n + 2, TIMER##n##_COMPB_vect) \
  VECTOR(4 * n + 3, TIMER##n##_COMPC_vect) VECTOR(4 * n, TIMER##n##_OVF_vect)

// In the order of their priority.
#define ALL_VECTORS(VECTOR) \
  VECTOR(WATCHDOG_VECTOR, WDT_vect) TIMER_VECTORS(VECTOR, 2) TIMER_VECTORS(VECTOR, 1) TIMER_VECTORS(VECTOR, 0) \
  VECTOR(ADC_VECTOR, ADC_vect) FOR_CHIP(, TIMER_VECTORS(VECTOR, 3) TIMER_VECTORS(VECTOR, 4) TIMER_VECTORS(VECTOR, 5))

#define DECLARE(vector, name) extern "C" __attribute__((weak)) void name();
ALL_VECTORS(DECLARE)

namespace avr {

// A search and the debugger raise a vector as the interrupt of this pin and on, which no board has.
static const uint8_t FIRST_VECTOR_PIN = 224;

struct Entry {
  uint8_t vector;
  Handler handler;
  const char *name;
};

#define ENTRY(vector, name) {vector, name, #name},
static const Entry ENTRIES[] = {ALL_VECTORS(ENTRY)};

uint8_t timed_handlers;
bool has_timer_handler;

// `check` takes what runs within this function for a handler.
extern "C" KNOWN_TO_CHECK void whatif_run_handler(Handler handler) {
  are_interrupts_off = true, timed_handlers++;
  note_interrupt();
  handler();
  allow_interrupts(false);
  are_interrupts_off = false, timed_handlers--;
}

static void clear_flag(Vector vector) {
  if (vector == WATCHDOG_VECTOR) {
    Update update;
    return watchdog::clear_flag();
  }
  planned.pending &= ~(1UL << vector);
  vector == ADC_VECTOR ? adc::clear_flag() : timers::clear_flag(vector);
}

// Each runs at most once, so that a handler which outlasts its period leaves the program some time.
void run_pending() {
  if (are_interrupts_off || !planned.pending) return;
  settle();
  for (const Entry &entry : ENTRIES) {
    if (!(planned.pending >> entry.vector & 1)) continue;
    if (!entry.handler) stop(entry.name, " is enabled and has no ISR(), so the board restarts");
    clear_flag(Vector(entry.vector));
    whatif_run_handler(entry.handler);
    if (!planned.pending) return;
  }
}

#define DEFINE_EARLY(vector, name) extern "C" void whatif_enter_##name() { come_early(Vector(vector)); }
ALL_VECTORS(DEFINE_EARLY)

static void subscribe_changes(Vectors before, Vectors now) {
  struct Early {
    uint8_t vector;
    Handler handler;
  };
#define EARLY(vector, name) {vector, whatif_enter_##name},
  static const Early ALL[] = {ALL_VECTORS(EARLY)};
  for (auto [vector, handler] : ALL) {
    if (!((before ^ now) >> vector & 1)) continue;
    uint8_t pin = FIRST_VECTOR_PIN + vector;
    now >> vector & 1 ? subscribe_interrupt(pin, handler, EDGE_CHANGE) : unsubscribe_interrupt(pin);
  }
}

// Null in a program without handlers, so that `check` looks for none.
static void (*volatile subscribe)(Vectors before, Vectors now);

void offer_to_search(Vectors before, Vectors now) {
  if (subscribe) subscribe(before, now);
}

}

using namespace avr;

extern "C" void whatif_connect_pins();

extern "C" void whatif_connect_vectors() {
  whatif_connect_pins();
  subscribe = subscribe_changes;
#define NOTE(vector, name) has_timer_handler |= vector != WATCHDOG_VECTOR && name;
  ALL_VECTORS(NOTE)
}
