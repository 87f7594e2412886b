//! Microseconds, from SysTick.

use core::cell::Cell;

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{SCB, SYST};
use critical_section::Mutex;

const CYCLES_PER_MICRO: u32 = crate::CORE_HERTZ / 1_000_000;
const RELOAD: u32 = 1000 * CYCLES_PER_MICRO - 1;

static AT_LAST_TICK: Mutex<Cell<u64>> = Mutex::new(Cell::new(0));

pub fn start(mut timer: SYST) {
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(RELOAD);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
}

pub fn micros() -> u64 {
    let since_tick = || u64::from((RELOAD - SYST::get_current()) / CYCLES_PER_MICRO);
    critical_section::with(|section| {
        let (base, early) = (AT_LAST_TICK.borrow(section).get(), since_tick());
        // The counter may have wrapped since interrupts were held back.
        if SCB::is_pendst_pending() { base + 1000 + since_tick() } else { base + early }
    })
}

#[cortex_m_rt::exception]
fn SysTick() {
    critical_section::with(|section| AT_LAST_TICK.borrow(section).update(|micros| micros + 1000));
}
