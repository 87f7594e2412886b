//! The Pico's pins, clock and converter.

use embedded_hal::spi::SpiBus;
use rp2040_hal::gpio::bank0::{Gpio18, Gpio19};
use rp2040_hal::gpio::{FunctionSpi, Interrupt, Pin, PullDown};
use rp2040_hal::pac::{ADC, PWM, SPI0};
use rp2040_hal::{Spi, Timer, spi};
use whatif_primitives::{Board, Drive, Edge, Event, PinMode, Pinout, Primitive};

use crate::i2c::Controller;
use crate::parts::Parts;
use crate::pins::{self, pin};
use crate::time::Stopwatch;
use crate::waves::{Wave, Waves};

/// The pin of analog input 0.
pub const A0: u8 = 26;
/// The channel after those of the pins.
const THERMOMETER: u8 = 4;
/// A conversion takes two.
const CONVERSION_MICROS: u32 = 100;
const EDGES: [Interrupt; 2] = [Interrupt::EdgeLow, Interrupt::EdgeHigh];

type SpiPins = (Pin<Gpio19, FunctionSpi, PullDown>, Pin<Gpio18, FunctionSpi, PullDown>);
pub type Bus<State> = Spi<State, SPI0, SpiPins>;

pub struct Pico {
    pub timer: Timer,
    /// The HAL's `AdcPin` leaves its pin unable to drive, so this goes to the registers.
    adc: ADC,
    pub waves: Waves,
    pub spi: Bus<spi::Enabled>,
    /// `None` while the bus is on pins that no controller has.
    pub i2c: Option<Controller>,
    pub parts: Parts,
    /// A bit for each pin.
    watched: u32,
}

/// Not the link's, the SPI bus's, or those that the Pico's power supply uses.
fn free_pins() -> impl Iterator<Item = u8> {
    (2..=28).filter(|pin| !matches!(pin, 18 | 19 | 23 | 24))
}

impl Pico {
    pub fn new(timer: Timer, adc: ADC, pwm: PWM, spi: Bus<spi::Enabled>) -> Self {
        free_pins().for_each(|pin| pins::listen(pin, PinMode::Input));
        adc.cs().modify(|_, w| w.ts_en().set_bit());
        let (waves, parts) = (Waves::new(pwm), Parts::default());
        Self { timer, adc, waves, spi, i2c: None, parts, watched: 0 }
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
        pins::listen(number, mode);
        self.waves.end(number);
    }

    fn drive(&mut self, number: u8, drive: Drive) {
        match drive {
            Drive::Level(is_high) => {
                pins::write(number, is_high);
                self.waves.end(number);
            }
            Drive::Pwm { duty, max } => self.waves.start(number, Wave::pwm(duty, max)),
            Drive::Tone(hertz) => self.waves.start(number, Wave::tone(hertz)),
        }
    }

    fn digital_read(&mut self, number: u8) -> bool {
        pins::is_high(number)
    }

    /// As on an Uno, the pin keeps its mode, and an output goes on driving.
    fn analog_read(&mut self, channel: u8) -> u16 {
        let channel = (channel % A0).min(THERMOMETER);
        // SAFETY: the converter has this channel.
        #[allow(unsafe_code)]
        self.adc.cs().modify(|_, w| unsafe { w.ainsel().bits(channel).start_once().set_bit() });
        Stopwatch::start().wait_until(CONVERSION_MICROS, || self.adc.cs().read().ready().bit());
        self.adc.result().read().result().bits()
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
