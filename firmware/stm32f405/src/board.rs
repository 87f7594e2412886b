// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use stm32f4xx_hal::pac::{ADC1, EXTI};
use stm32f4xx_hal::syscfg::SysCfg;
use whatif_primitives::{Board, Drive, Edge, Event, PinMode, Pinout, Primitive};

use crate::pins::{FOR_PROGRAMS, Function, PINS, with_field};
use crate::spi::Spi;

const PWM_HERTZ: u32 = 1000;
/// The pin of analog input 0, which is the converter's channel 10.
pub const A0: u8 = 14;
const FIRST_CHANNEL: u32 = 10;
/// 56 cycles of sampling for each of channels 10 to 15.
const SAMPLE_TIMES: u32 = 0o333333;
/// Twice as long as a conversion takes. QEMU never says that one has ended.
const CONVERSION_POLLS: u32 = 200;

pub struct Stm32 {
    /// The HAL's driver waits without a bound, and reads calibration data that QEMU lacks.
    adc: ADC1,
    pub spi: Spi,
    exti: EXTI,
    syscfg: SysCfg,
    /// The pin that each interrupt line watches.
    watched: [Option<u8>; 16],
}

impl Stm32 {
    pub fn new(adc: ADC1, spi: Spi, exti: EXTI, syscfg: SysCfg) -> Self {
        adc.smpr1().write(|w| unsafe { w.bits(SAMPLE_TIMES) });
        adc.cr2().write(|w| w.adon().set_bit());
        Self { adc, spi, exti, syscfg, watched: [None; 16] }
    }
}

impl Board for Stm32 {
    fn name(&self) -> &'static str {
        "STM32F405"
    }

    fn pinout(&self) -> Pinout {
        let pins = 0..FOR_PROGRAMS;
        Pinout {
            digital: pins.clone().collect(),
            analog: (0..pins.end - A0).collect(),
            pwm: pins.filter(|&pin| PINS[usize::from(pin)].timer.is_some()).collect(),
            buzzer: Some(8),
            adc_bits: 12,
            has_spi: true,
        }
    }

    fn serves(&self, primitive: Primitive) -> bool {
        primitive.needs_only_pins() || primitive.needs_interrupts() || primitive.needs_spi()
    }

    fn micros(&mut self) -> u64 {
        crate::time::micros()
    }

    fn listen(&mut self, pin: u8, mode: PinMode) {
        PINS[usize::from(pin)].listen(mode);
    }

    fn drive(&mut self, pin: u8, drive: Drive) {
        let pin = &PINS[usize::from(pin)];
        match drive {
            Drive::Level(is_high) => pin.write(is_high),
            Drive::Pwm { duty, max } => pin.oscillate(PWM_HERTZ, duty, max),
            Drive::Tone(hertz) => pin.oscillate(hertz, 1, 2),
        }
    }

    fn digital_read(&mut self, pin: u8) -> bool {
        PINS[usize::from(pin)].is_high()
    }

    fn analog_read(&mut self, channel: u8) -> u16 {
        let (pin, adc) = (&PINS[usize::from(A0 + channel)], &self.adc);
        let function = pin.set_function(Function::Analog as u32);
        adc.sqr3().write(|w| unsafe { w.bits(FIRST_CHANNEL + u32::from(channel)) });
        adc.cr2().modify(|_, w| w.swstart().set_bit());
        (0..CONVERSION_POLLS).find(|_| adc.sr().read().eoc().bit());
        pin.set_function(function);
        adc.dr().read().data().bits()
    }

    /// A line latches its edge until `take_event` looks, so it needs no handler.
    fn watch(&mut self, number: u8, edge: Option<Edge>) {
        let pin = &PINS[usize::from(number)];
        let watched = &mut self.watched[usize::from(pin.bit)];
        if edge.is_none() && *watched != Some(number) {
            return;
        }
        *watched = edge.map(|_| number);
        let set = |word, is_set: bool| with_field(word, pin.bit, 1, is_set.into());
        let route = |word| with_field(word, pin.bit % 4, 4, pin.port as u32);
        let (exti, syscfg) = (&self.exti, &self.syscfg);
        unsafe {
            match pin.bit / 4 {
                0 => syscfg.exticr1().modify(|r, w| w.bits(route(r.bits()))),
                1 => syscfg.exticr2().modify(|r, w| w.bits(route(r.bits()))),
                2 => syscfg.exticr3().modify(|r, w| w.bits(route(r.bits()))),
                _ => syscfg.exticr4().modify(|r, w| w.bits(route(r.bits()))),
            };
            exti.rtsr().modify(|r, w| w.bits(set(r.bits(), edge != Some(Edge::Falling))));
            exti.ftsr().modify(|r, w| w.bits(set(r.bits(), edge != Some(Edge::Rising))));
            exti.imr().modify(|r, w| w.bits(set(r.bits(), edge.is_some())));
            exti.pr().write(|w| w.bits(1 << pin.bit));
        }
    }

    fn take_event(&mut self) -> Option<Event> {
        let line = self.exti.pr().read().bits().trailing_zeros();
        let pin = *self.watched.get(line as usize)?;
        self.exti.pr().write(|w| unsafe { w.bits(1 << line) });
        pin.map(Event::pin)
    }

    fn spi_write(&mut self, byte: u8) {
        self.spi.transfer(byte);
    }
}
