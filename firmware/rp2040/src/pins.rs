//! The pins, by their GPIO numbers.

// SAFETY: only the main loop touches these pins, and the numbers are those of pins that exist.
#![allow(unsafe_code)]

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use rp2040_hal::gpio::{self, DynBankId, DynFunction, DynPinId, DynPullType, DynSioConfig, Pin};
use rp2040_hal::pac::{SIO, sio};
use whatif_primitives::PinMode;

pub fn pin(number: u8) -> Pin<DynPinId, DynFunction, DynPullType> {
    unsafe { gpio::new_pin(DynPinId { bank: DynBankId::Bank0, num: number }) }
}

/// Every pin has each function that is asked for here.
pub fn set_function(number: u8, function: DynFunction) {
    let _ = pin(number).try_set_function(function);
}

pub fn listen(number: u8, mode: PinMode) {
    pin(number).set_pull_type(match mode {
        PinMode::InputPullUp => DynPullType::Up,
        PinMode::InputPullDown => DynPullType::Down,
        _ => DynPullType::None,
    });
    set_function(number, DynFunction::Sio(DynSioConfig::Input));
}

pub fn write(number: u8, is_high: bool) {
    // The level comes first, so that the old one never shows.
    if is_high {
        sio().gpio_out_set().write(|w| unsafe { w.bits(1 << number) });
    } else {
        sio().gpio_out_clr().write(|w| unsafe { w.bits(1 << number) });
    }
    set_function(number, DynFunction::Sio(DynSioConfig::Output));
}

#[inline(always)]
pub fn is_high(number: u8) -> bool {
    sio().gpio_in().read().bits() >> number & 1 != 0
}

#[inline(always)]
fn sio() -> &'static sio::RegisterBlock {
    unsafe { &*SIO::PTR }
}

/// A pin that is either pulled up or held low, and switches within a few cycles.
#[derive(Clone, Copy)]
pub struct OpenDrain(pub u8);

impl OpenDrain {
    pub fn new(number: u8) -> Self {
        listen(number, PinMode::InputPullUp);
        sio().gpio_out_clr().write(|w| unsafe { w.bits(1 << number) });
        Self(number)
    }

    #[inline(always)]
    pub fn hold_low(self) {
        sio().gpio_oe_set().write(|w| unsafe { w.bits(1 << self.0) });
    }

    #[inline(always)]
    pub fn let_go(self) {
        sio().gpio_oe_clr().write(|w| unsafe { w.bits(1 << self.0) });
    }
}

impl ErrorType for OpenDrain {
    type Error = Infallible;
}

impl InputPin for OpenDrain {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(is_high(self.0))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!is_high(self.0))
    }
}

impl OutputPin for OpenDrain {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.hold_low();
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.let_go();
        Ok(())
    }
}
