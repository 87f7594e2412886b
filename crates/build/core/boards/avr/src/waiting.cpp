// What a program calls to wait or to read the clock, whether or not it has timers.
#include <util/delay_basic.h>

#include "hooks.h"

using namespace avr;

// A search finds these two by name, and takes the steps of the reading from their arguments.
extern "C" KNOWN_TO_CHECK uint32_t whatif_millis_in_steps(uint32_t, uint32_t) { return board_millis(); }
extern "C" KNOWN_TO_CHECK uint32_t whatif_micros_in_steps(uint32_t, uint32_t) { return board_micros(); }

const Clock avr::MILLIS = {false, [] { return board_millis(); }, whatif_millis_in_steps};
const Clock avr::MICROS = {true, [] { return board_micros(); }, whatif_micros_in_steps};

// The build calls these two as a loop goes round.
extern "C" void whatif_idle() { end_round(); }

extern "C" void whatif_spin(bool is_endless) {
  if (timing) timing->spin(is_endless);
}

void whatif_busy_wait(uint32_t microseconds) { wait_micros(microseconds); }

extern "C" REPLACEABLE void init() { begin_sketch(); }
