// SAFETY: only the main loop touches these pins and registers, and every value fits its field.
#![allow(unsafe_code)]

use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::spi::SpiBus;
use rp2040_hal::adc::AdcPin;
use rp2040_hal::gpio::bank0::{Gpio18, Gpio19};
use rp2040_hal::gpio::{
    self, DynBankId, DynFunction, DynPinId, DynPullType, DynSioConfig, FunctionSioInput,
    FunctionSioOutput, FunctionSpi, Interrupt, Pin, PullDown, PullNone,
};
use rp2040_hal::pac::{PWM, SPI0};
use rp2040_hal::{Adc, Spi, Timer, spi};
use whatif_primitives::{Board, Drive, Edge, Event, PinMode, Pinout, Primitive};

use crate::CORE_HERTZ;

const PWM_HERTZ: u32 = 1000;
/// The pin of analog input 0.
const A0: u8 = 26;
const EDGES: [Interrupt; 2] = [Interrupt::EdgeLow, Interrupt::EdgeHigh];

type SpiPins = (Pin<Gpio19, FunctionSpi, PullDown>, Pin<Gpio18, FunctionSpi, PullDown>);
pub type Bus<State> = Spi<State, SPI0, SpiPins>;

pub struct Pico {
    timer: Timer,
    adc: Adc,
    pwm: PWM,
    spi: Bus<spi::Enabled>,
    /// A bit for each pin.
    watched: u32,
}

/// Not the link's, the SPI bus's, or those that the Pico's power supply uses.
fn free_pins() -> impl Iterator<Item = u8> {
    (2..=28).filter(|pin| !matches!(pin, 18 | 19 | 23 | 24))
}

fn pin(number: u8) -> Pin<DynPinId, DynFunction, DynPullType> {
    unsafe { gpio::new_pin(DynPinId { bank: DynBankId::Bank0, num: number }) }
}

/// Every pin has each function that is asked for here.
fn set_function(number: u8, function: DynFunction) {
    let _ = pin(number).try_set_function(function);
}

impl Pico {
    pub fn new(timer: Timer, adc: Adc, pwm: PWM, spi: Bus<spi::Enabled>) -> Self {
        let mut pico = Self { timer, adc, pwm, spi, watched: 0 };
        free_pins().for_each(|pin| pico.listen(pin, PinMode::Input));
        pico
    }

    /// A square wave that is high for `duty` parts in `max`.
    fn oscillate(&mut self, number: u8, hertz: u32, duty: u32, max: u32) {
        let cycles = (CORE_HERTZ / hertz).max(2);
        let divider = (cycles / 0xffff + 1).min(255);
        let period = (cycles / divider).min(0xffff);
        let high = (u64::from(period) * u64::from(duty) / u64::from(max)) as u16;
        // The HAL takes a slice as a type, and programs choose theirs as they run.
        let slice = self.pwm.ch(usize::from(number / 2 % 8));
        slice.div().write(|w| unsafe { w.int().bits(divider as u8) });
        slice.top().write(|w| unsafe { w.bits(period - 1) });
        let is_even = number.is_multiple_of(2);
        slice
            .cc()
            .modify(|_, w| unsafe { if is_even { w.a().bits(high) } else { w.b().bits(high) } });
        slice.csr().write(|w| w.en().set_bit());
        set_function(number, DynFunction::Pwm);
    }
}

impl Board for Pico {
    fn name(&self) -> &'static str {
        "Raspberry Pi Pico"
    }

    fn pinout(&self) -> Pinout {
        let digital = free_pins().collect();
        let analog = (0..3).chain(A0..A0 + 3).collect();
        Pinout { digital, analog, pwm: digital, buzzer: Some(8), adc_bits: 12, has_spi: true }
    }

    fn serves(&self, primitive: Primitive) -> bool {
        primitive.needs_only_pins() || primitive.needs_interrupts() || primitive.needs_spi()
    }

    fn micros(&mut self) -> u64 {
        self.timer.get_counter().ticks()
    }

    fn listen(&mut self, number: u8, mode: PinMode) {
        pin(number).set_pull_type(match mode {
            PinMode::InputPullUp => DynPullType::Up,
            PinMode::InputPullDown => DynPullType::Down,
            _ => DynPullType::None,
        });
        set_function(number, DynFunction::Sio(DynSioConfig::Input));
    }

    fn drive(&mut self, number: u8, drive: Drive) {
        match drive {
            Drive::Level(is_high) => {
                // The level comes first, so that the old one never shows.
                let mut output =
                    unsafe { pin(number).into_unchecked::<FunctionSioOutput, PullNone>() };
                let Ok(()) = output.set_state(is_high.into());
                set_function(number, DynFunction::Sio(DynSioConfig::Output));
            }
            Drive::Pwm { duty, max } => self.oscillate(number, PWM_HERTZ, duty, max),
            Drive::Tone(hertz) => self.oscillate(number, hertz, 1, 2),
        }
    }

    fn digital_read(&mut self, number: u8) -> bool {
        let Ok(is_high) = pin(number).as_input().is_high();
        is_high
    }

    fn analog_read(&mut self, channel: u8) -> u16 {
        let input = pin(A0 + channel % A0);
        let input = unsafe { input.into_unchecked::<FunctionSioInput, PullNone>() };
        let Ok(mut input) = AdcPin::new(input) else { return 0 };
        let sample = self.adc.read(&mut input).unwrap_or(0);
        input.release();
        sample
    }

    /// A pin latches its edges until `take_event` looks, so it needs no handler.
    fn watch(&mut self, number: u8, edge: Option<Edge>) {
        let mut pin = pin(number);
        for (interrupt, other) in EDGES.into_iter().zip([Edge::Rising, Edge::Falling]) {
            pin.clear_interrupt(interrupt);
            pin.set_interrupt_enabled(interrupt, edge.is_some_and(|edge| edge != other));
        }
        self.watched = self.watched & !(1 << number) | u32::from(edge.is_some()) << number;
    }

    fn take_event(&mut self) -> Option<Event> {
        let mut left = self.watched;
        while left != 0 {
            let number = left.trailing_zeros() as u8;
            let mut pin = pin(number);
            if let Some(edge) = EDGES.into_iter().find(|&edge| pin.interrupt_status(edge)) {
                pin.clear_interrupt(edge);
                return Some(Event::pin(number));
            }
            left &= left - 1;
        }
        None
    }

    fn spi_write(&mut self, byte: u8) {
        let Ok(()) = self.spi.write(&[byte]);
    }
}
