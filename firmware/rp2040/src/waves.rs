//! PWM, tones and servo pulses. Two pins share each of the eight slices, and so its frequency.

// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use rp2040_hal::gpio::DynFunction;
use rp2040_hal::pac::PWM;

use crate::pins::set_function;
use crate::{CORE_HERTZ, machines};

const PWM_HERTZ: u32 = 1000;
const SERVO_HERTZ: u32 = 50;
const WHOLE: u32 = 1 << 16;

/// Of two waves on a slice, the later kind here sets the frequency.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Pwm,
    Tone,
    Servo,
}

#[derive(Clone, Copy)]
pub struct Wave {
    kind: Kind,
    hertz: u32,
    /// How much of each period it is high, of [`WHOLE`].
    share: u32,
}

impl Wave {
    pub fn pwm(duty: u32, max: u32) -> Self {
        let share = (u64::from(duty) * u64::from(WHOLE)).div_ceil(max.into()) as u32;
        Self { kind: Kind::Pwm, hertz: PWM_HERTZ, share }
    }

    pub fn tone(hertz: u32) -> Self {
        Self { kind: Kind::Tone, hertz, share: WHOLE / 2 }
    }

    pub fn servo(micros: u16) -> Self {
        let share = (u32::from(micros) * WHOLE / (1_000_000 / SERVO_HERTZ)).min(WHOLE);
        Self { kind: Kind::Servo, hertz: SERVO_HERTZ, share }
    }
}

pub struct Waves {
    /// The HAL takes a slice as a type, and programs choose theirs as they run.
    pwm: PWM,
    /// Pins 16 apart have the same channel, which gives the wave that was asked for last.
    channels: [(u8, Wave); 16],
    /// A bit for each pin that has a wave.
    pins: u32,
}

impl Waves {
    pub fn new(pwm: PWM) -> Self {
        Self { pwm, channels: [(0, Wave::pwm(0, 1)); 16], pins: 0 }
    }

    pub fn start(&mut self, pin: u8, wave: Wave) {
        self.channels[usize::from(pin % 16)] = (pin, wave);
        self.pins |= 1 << pin;
        self.tune(pin);
    }

    /// The caller gives the pin another function.
    #[inline]
    pub fn end(&mut self, pin: u8) {
        if self.pins >> pin & 1 != 0 {
            self.pins &= !(1 << pin);
            self.tune(pin);
        }
    }

    /// Sets up a pin's slice for both of its channels.
    fn tune(&self, pin: u8) {
        let channels = [pin & 14, pin & 14 | 1].map(|channel| {
            let is_used = self.pins >> channel & 0x1_0001 != 0;
            is_used.then_some(self.channels[usize::from(channel)])
        });
        let waves = channels.iter().flatten().map(|(_, wave)| wave);
        let Some(&Wave { hertz, .. }) = waves.max_by_key(|wave| wave.kind) else { return };
        let cycles = (CORE_HERTZ / hertz).max(2);
        let divider = (cycles / 0xffff + 1).min(255);
        let period = (cycles / divider).min(0xffff);
        let [a, b] = channels.map(|it| it.map_or(0, |(_, wave)| period * wave.share / WHOLE));
        let slice = self.pwm.ch(usize::from(pin / 2 % 8));
        slice.div().write(|w| unsafe { w.int().bits(divider as u8) });
        slice.top().write(|w| unsafe { w.bits(period - 1) });
        slice.cc().write(|w| unsafe { w.a().bits(a as u16).b().bits(b as u16) });
        slice.csr().write(|w| w.en().set_bit());
        for (pin, wave) in channels.into_iter().flatten() {
            match wave.kind {
                _ if self.pins >> pin & 1 == 0 => {}
                // PWM is the same to its load at another frequency, and a tone is not.
                Kind::Tone if wave.hertz != hertz => machines::sound(pin, wave.hertz),
                _ => set_function(pin, DynFunction::Pwm),
            }
        }
    }
}
