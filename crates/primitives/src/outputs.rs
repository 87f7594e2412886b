//! The outputs that are state, and so can be put back.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

/// Of pins, and of channels.
const NUMBERS: usize = 1 << u8::BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PinMode {
    Input,
    InputPullUp,
    InputPullDown,
    Output,
}

impl PinMode {
    /// WARDuino's libraries use 0 and 2; the ESP32 core's own numbers are understood too.
    pub(crate) fn from_code(code: u32) -> Self {
        match code {
            2 | 3 => Self::Output,
            5 => Self::InputPullUp,
            9 => Self::InputPullDown,
            _ => Self::Input,
        }
    }
}

/// The signal on a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Drive {
    Level(bool),
    /// High for `duty` parts in `max`. `duty` is at most `max`, which is not 0.
    Pwm {
        duty: u32,
        max: u32,
    },
    /// A square wave of so many hertz, not 0.
    Tone(u32),
}

/// A pin that the program has set up or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pin {
    pub number: u8,
    pub mode: Option<PinMode>,
    pub drive: Option<Drive>,
    /// The value behind `drive`, as users are shown it: the level, the duty as written, or hertz.
    pub value: i32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Outputs {
    pins: Vec<Pin>,
    /// Pairs of a PWM channel and the pin attached to it.
    channels: Vec<(u8, u8)>,
    /// The built-in buzzer's hertz, or 0 for silence.
    pub buzzer: u32,
}

impl Outputs {
    /// In order of number.
    pub fn pins(&self) -> &[Pin] {
        &self.pins
    }

    pub fn pin(&self, number: u8) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.number == number)
    }

    /// See [`World::reserve`](crate::World::reserve).
    pub(crate) fn reserve_pins(&mut self) -> bool {
        self.pins.is_sorted_by(|low, high| low.number < high.number)
            && self.pins.try_reserve_exact(NUMBERS - self.pins.len()).is_ok()
    }

    pub(crate) fn reserve_channels(&mut self) -> bool {
        self.channels.try_reserve_exact(NUMBERS).is_ok()
    }

    pub(crate) fn pin_mut(&mut self, number: u8) -> &mut Pin {
        let index =
            self.pins.binary_search_by_key(&number, |pin| pin.number).unwrap_or_else(|index| {
                self.pins.insert(index, Pin { number, mode: None, drive: None, value: 0 });
                index
            });
        &mut self.pins[index]
    }

    pub(crate) fn attach(&mut self, channel: u8, pin: u8) {
        self.channels.retain(|&(other, _)| other != channel);
        self.channels.push((channel, pin));
    }

    /// A channel that no pin was attached to stands for the pin of its own number.
    pub fn pin_of_channel(&self, channel: u8) -> u8 {
        self.channels.iter().find(|&&(other, _)| other == channel).map_or(channel, |&(_, pin)| pin)
    }
}
