//! The pins, numbered as on an Arduino Uno.
//!
//! The HAL fixes a pin's mode in its type, and programs change modes as they run, so this goes to
//! the HAL's registers.

// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use stm32f4xx_hal::pac;
use whatif_primitives::PinMode;

use crate::CORE_HERTZ;

#[derive(Clone, Copy)]
pub enum Port {
    A,
    B,
    C,
}

#[derive(Clone, Copy)]
pub enum Function {
    Input,
    Output,
    Alternate,
    Analog,
}

/// Each PWM pin has channel 1 of a timer to itself, so that a tone disturbs no other pin.
#[derive(Clone, Copy)]
pub struct Timer {
    registers: *const pac::tim3::RegisterBlock,
    alternate_function: u32,
    hertz: u32,
}

#[derive(Clone, Copy)]
pub struct Pin {
    pub port: Port,
    /// Also its interrupt line.
    pub bit: u8,
    pub timer: Option<Timer>,
}

pub const fn plain(port: Port, bit: u8) -> Pin {
    Pin { port, bit, timer: None }
}

const fn pwm<T>(port: Port, bit: u8, timer: *const T, alternate_function: u32, hertz: u32) -> Pin {
    // All general-purpose timers have the registers of channel 1 at the same offsets.
    Pin { port, bit, timer: Some(Timer { registers: timer.cast(), alternate_function, hertz }) }
}

const APB1: u32 = CORE_HERTZ / 2;
const APB2: u32 = CORE_HERTZ;

pub const PINS: &[Pin] = &[
    plain(Port::C, 10),
    plain(Port::C, 11),
    plain(Port::A, 1),
    pwm(Port::A, 0, pac::TIM5::PTR, 2, APB1),
    plain(Port::B, 12),
    pwm(Port::B, 8, pac::TIM10::PTR, 3, APB2),
    pwm(Port::B, 9, pac::TIM11::PTR, 3, APB2),
    plain(Port::B, 15),
    pwm(Port::A, 2, pac::TIM9::PTR, 3, APB2),
    pwm(Port::A, 6, pac::TIM13::PTR, 9, APB1),
    pwm(Port::A, 7, pac::TIM14::PTR, 9, APB1),
    pwm(Port::B, 14, pac::TIM12::PTR, 9, APB1),
    plain(Port::A, 4),
    plain(Port::B, 13),
    plain(Port::C, 0),
    plain(Port::C, 1),
    plain(Port::C, 2),
    plain(Port::C, 3),
    plain(Port::C, 4),
    plain(Port::C, 5),
    plain(Port::B, 7),
    plain(Port::B, 6),
    plain(Port::B, 10),
    plain(Port::B, 11),
    plain(Port::A, 5),
    plain(Port::B, 5),
    plain(Port::B, 4),
];
pub const NAMES: &str = "PC10 PC11 PA1 PA0 PB12 PB8 PB9 PB15 PA2 PA6 PA7 PB14 PA4 PB13 PC0 PC1 PC2 PC3 \
                         PC4 PC5 PB7 PB6 PB10 PB11 PA5 PB5 PB4";
/// The pins from this number on are the buses' alone.
pub const FOR_PROGRAMS: u8 = 20;

pub fn enable(rcc: &pac::RCC) {
    rcc.ahb1enr().modify(|_, w| w.gpioaen().set_bit().gpioben().set_bit().gpiocen().set_bit());
    rcc.apb1enr().modify(|_, w| {
        w.tim5en().set_bit().tim12en().set_bit().tim13en().set_bit().tim14en().set_bit()
    });
    rcc.apb2enr().modify(|_, w| w.tim9en().set_bit().tim10en().set_bit().tim11en().set_bit());
}

/// `word` with the field of `width` bits at this index replaced.
pub fn with_field(word: u32, index: u8, width: u8, value: u32) -> u32 {
    word & !(((1 << width) - 1) << (index * width)) | value << (index * width)
}

impl Pin {
    fn registers(&self) -> &'static pac::gpioc::RegisterBlock {
        // The ports differ only in their values at reset.
        unsafe { &*pac::GPIOA::PTR.byte_add(0x400 * self.port as usize).cast() }
    }

    /// Gives the function that it had.
    pub fn set_function(&self, function: u32) -> u32 {
        let modes = self.registers().moder();
        let before = modes.read().bits();
        modes.write(|w| unsafe { w.bits(with_field(before, self.bit, 2, function)) });
        before >> (2 * self.bit) & 3
    }

    pub fn listen(&self, mode: PinMode) {
        let pull = match mode {
            PinMode::InputPullUp => 1,
            PinMode::InputPullDown => 2,
            _ => 0,
        };
        let pulls = self.registers().pupdr();
        pulls.modify(|r, w| unsafe { w.bits(with_field(r.bits(), self.bit, 2, pull)) });
        self.set_function(Function::Input as u32);
    }

    pub fn is_high(&self) -> bool {
        self.registers().idr().read().bits() >> self.bit & 1 != 0
    }

    pub fn write(&self, is_high: bool) {
        let bit = if is_high { self.bit } else { self.bit + 16 };
        self.registers().bsrr().write(|w| unsafe { w.bits(1 << bit) });
        self.set_function(Function::Output as u32);
    }

    /// A square wave that is high for `duty` parts in `max`.
    pub fn oscillate(&self, hertz: u32, duty: u32, max: u32) {
        let Some(Timer { registers, alternate_function, hertz: clock }) = self.timer else {
            return;
        };
        let cycles = (clock / hertz).max(2);
        let prescaler = cycles / 0xffff + 1;
        let period = cycles / prescaler;
        let high = (u64::from(period) * u64::from(duty) / u64::from(max)) as u32;

        let timer = unsafe { &*registers };
        timer.psc().write(|w| unsafe { w.bits((prescaler - 1) as _) });
        timer.arr().write(|w| unsafe { w.bits(period - 1) });
        timer.ccr1().write(|w| unsafe { w.bits(high) });
        if timer.cr1().read().cen().bit_is_clear() {
            timer.ccmr1_output().write(|w| w.oc1m().pwm_mode1().oc1pe().set_bit());
            timer.ccer().write(|w| w.cc1e().set_bit());
            timer.egr().write(|w| w.ug().set_bit());
            timer.cr1().write(|w| w.arpe().set_bit().cen().set_bit());
        }
        self.set_alternate(alternate_function);
    }

    /// At reset a pad is good for 2 MHz. This makes it good for 25.
    pub fn set_fast(&self) {
        let speeds = self.registers().ospeedr();
        speeds.modify(|r, w| unsafe { w.bits(with_field(r.bits(), self.bit, 2, 1)) });
    }

    pub fn set_alternate(&self, alternate_function: u32) {
        let port = self.registers();
        let select = |word| with_field(word, self.bit % 8, 4, alternate_function);
        if self.bit < 8 {
            port.afrl().modify(|r, w| unsafe { w.bits(select(r.bits())) });
        } else {
            port.afrh().modify(|r, w| unsafe { w.bits(select(r.bits())) });
        }
        self.set_function(Function::Alternate as u32);
    }
}
