//! The way to the boot loader in the chip's ROM, which shows the Pico as a drive.

use cortex_m::peripheral::NVIC;
use rp2040_hal::pac::{Interrupt, TIMER, interrupt};

/// The time that is left to answer the host.
const DELAY_MICROS: u32 = 100_000;

#[allow(unsafe_code)]
pub fn enter_soon() {
    // SAFETY: nothing else uses this alarm or masks its interrupt, and any time is valid for it.
    unsafe {
        let timer = &*TIMER::PTR;
        timer.inte().write(|w| w.alarm_0().set_bit());
        timer.alarm0().write(|w| w.bits(timer.timerawl().read().bits().wrapping_add(DELAY_MICROS)));
        NVIC::unmask(Interrupt::TIMER_IRQ_0);
    }
}

#[interrupt]
fn TIMER_IRQ_0() {
    rp2040_hal::rom_data::reset_to_usb_boot(0, 0);
}
