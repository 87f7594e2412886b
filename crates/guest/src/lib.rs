//! The board, for `no_std` Rust programs that are debugged with whatif.
//!
//! ```ignore
//! #![no_std]
//! #![no_main]
//!
//! whatif_guest::entry!(main);
//!
//! fn main() {
//!     whatif_guest::log!("light: ", whatif_guest::analog_read(0));
//! }
//! ```

#![no_std]

mod imports;
#[cfg(all(target_arch = "wasm32", feature = "panic-handler"))]
mod panic;
mod print;

pub use print::Print;

/// Names the function that the program starts in.
#[macro_export]
macro_rules! entry {
    ($function:path) => {
        #[unsafe(export_name = "main")]
        extern "C" fn whatif_start() {
            $function()
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinMode {
    Input = 0,
    Output = 2,
    InputPullUp = 5,
    InputPullDown = 9,
}

/// The change of level that raises an interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Change = 1,
    Falling = 2,
    Rising = 3,
}

pub fn pin_mode(pin: u8, mode: PinMode) {
    imports::chip_pin_mode(pin.into(), mode as u32);
}

pub fn digital_write(pin: u8, is_high: bool) {
    imports::chip_digital_write(pin.into(), is_high.into());
}

pub fn digital_read(pin: u8) -> bool {
    imports::chip_digital_read(pin.into()) != 0
}

/// From 0 to 4095.
pub fn analog_read(pin: u8) -> u16 {
    imports::chip_analog_read(pin.into()) as u16
}

pub fn analog_write(pin: u8, duty: u8) {
    imports::chip_analog_write(pin.into(), duty.into());
}

pub fn tone(pin: u8, hertz: u32) {
    imports::pin_tone(pin.into(), hertz);
}

pub fn no_tone(pin: u8) {
    imports::pin_silence(pin.into(), 1);
}

pub fn delay_ms(milliseconds: u32) {
    imports::chip_delay(milliseconds);
}

pub fn delay_us(microseconds: u32) {
    imports::chip_delay_us(microseconds);
}

/// Since the start; wraps after 49 days.
pub fn millis() -> u32 {
    imports::millis()
}

pub fn micros() -> u64 {
    imports::micros()
}

/// An input within the range, or its start if it is empty.
pub fn random(range: core::ops::Range<i32>) -> i32 {
    imports::random(range.start, range.end)
}

/// The handler can run between any two instructions, so share data with it through atomics.
pub fn attach_interrupt(pin: u8, edge: Edge, handler: extern "C" fn()) {
    imports::subscribe_interrupt(pin.into(), handler, edge as u32);
}

pub fn detach_interrupt(pin: u8) {
    imports::unsubscribe_interrupt(pin.into());
}

/// While they are not allowed, interrupts wait.
pub fn allow_interrupts(are_allowed: bool) {
    imports::allow_interrupts(are_allowed.into());
}
