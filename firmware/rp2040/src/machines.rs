//! Two of PIO0's state machines: one sends to NeoPixels, and one sounds a tone whose PWM slice is
//! taken. The HAL fixes a machine's pins as it is built, so this goes to the registers.

// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use rp2040_hal::gpio::DynFunction;
use rp2040_hal::pac::{PIO0, RESETS, pio0};

use crate::CORE_HERTZ;
use crate::pins::set_function;
use crate::time::Stopwatch;

const PIXELS: usize = 0;
const TONE: usize = 1;
/// Where each program lies. Neither jumps, so they run anywhere.
const PLACES: [[u8; 2]; 2] = [[0, 3], [4, 5]];
const CYCLES_PER_BIT: u32 = 10;
const CYCLES_PER_PERIOD: u32 = 64;
/// The silence after which the newest lights show what they were sent.
const LATCH_MICROS: u32 = 300;
/// Far longer than a full queue takes.
const QUEUE_MICROS: u32 = 1000;

fn registers() -> &'static pio0::RegisterBlock {
    unsafe { &*PIO0::PTR }
}

pub fn start(resets: &mut RESETS) {
    resets.reset().modify(|_, w| w.pio0().clear_bit());
    while resets.reset_done().read().pio0().bit_is_clear() {}
    // A bit is high for three cycles or for six, and the pin rests low.
    let pixels = pio::pio_asm!("out x, 1", "set pins, 1 [2]", "mov pins, x [2]", "set pins, 0 [2]");
    let tone = pio::pio_asm!("set pins, 1 [31]", "set pins, 0 [31]");
    for (at, &word) in pixels.program.code.iter().chain(&tone.program.code).enumerate() {
        registers().instr_mem(at).write(|w| unsafe { w.bits(word.into()) });
    }
    for (machine, [first, last]) in PLACES.into_iter().enumerate() {
        let machine = registers().sm(machine);
        machine
            .sm_execctrl()
            .write(|w| unsafe { w.wrap_bottom().bits(first).wrap_top().bits(last) });
        // A jump is its own address.
        machine.sm_instr().write(|w| unsafe { w.bits(first.into()) });
    }
    registers().sm(PIXELS).sm_shiftctrl().write(|w| unsafe {
        w.autopull().set_bit().pull_thresh().bits(8).out_shiftdir().clear_bit()
    });
}

/// Runs a machine on a pin, with so many cycles a second.
fn connect(index: usize, pin: u8, hertz: u32) {
    let machine = registers().sm(index);
    let divider = (u64::from(CORE_HERTZ) * 256 / u64::from(hertz)).clamp(0x100, 0xff_ffff);
    machine.sm_clkdiv().write(|w| unsafe { w.bits((divider as u32) << 8) });
    machine.sm_pinctrl().write(|w| unsafe {
        w.set_base().bits(pin).set_count().bits(1).out_base().bits(pin).out_count().bits(1)
    });
    let enable = |is_on: bool| {
        let others = registers().ctrl().read().bits() & 0xf & !(1 << index);
        registers().ctrl().write(|w| unsafe { w.bits(others | u32::from(is_on) << index) });
    };
    enable(false);
    for &word in &pio::pio_asm!("set pins, 0", "set pindirs, 1").program.code {
        machine.sm_instr().write(|w| unsafe { w.bits(word.into()) });
    }
    enable(true);
    set_function(pin, DynFunction::Pio0);
}

pub fn sound(pin: u8, hertz: u32) {
    connect(TONE, pin, hertz.saturating_mul(CYCLES_PER_PERIOD));
}

/// Sends bytes at 400 or 800 kHz, and waits until the lights show them.
pub fn send_pixels(pin: u8, hertz: u32, bytes: &mut dyn Iterator<Item = u8>) {
    connect(PIXELS, pin, hertz * CYCLES_PER_BIT);
    let queue = || registers().fstat().read();
    Stopwatch::start().wait_for(LATCH_MICROS);
    // A gap would end the frame.
    critical_section::with(|_| {
        for byte in bytes {
            let has_room = || queue().txfull().bits() >> PIXELS & 1 == 0;
            if !Stopwatch::start().wait_until(QUEUE_MICROS, has_room) {
                break;
            }
            registers().txf(PIXELS).write(|w| unsafe { w.bits(u32::from(byte) << 24) });
        }
    });
    Stopwatch::start().wait_until(QUEUE_MICROS, || queue().txempty().bits() >> PIXELS & 1 != 0);
    Stopwatch::start().wait_for(LATCH_MICROS);
}
