//! The names by which Arduino users know pins and libraries.

use alloc::format;
use alloc::string::{String, ToString};

use crate::Primitive;
use crate::spec::Notation;

/// As on an Uno, with room for a Mega's sixteen channels.
const A0: i32 = 14;
const ANALOG_CHANNELS: i32 = 16;
const UNO_CHANNELS: i32 = 6;
const LED_BUILTIN: i32 = 13;

impl Primitive {
    /// The library that this is part of, if it needs more of a board than pins and time.
    pub fn library(self) -> Option<&'static str> {
        Some(match self.name().split_once('.')?.0 {
            "Serial" => return None,
            "Uart" => "Serial1 to Serial3",
            library => library,
        })
    }

    /// "A0" or "13".
    pub fn pin_name(pin: u8) -> String {
        named_pin(pin.into(), UNO_CHANNELS)
    }

    /// How a label shows the selector with this index.
    pub fn selector_text(self, index: usize, value: i32) -> String {
        match (self.spec().notation, index) {
            (Notation::AnalogPin, 0) => named_pin(value, ANALOG_CHANNELS),
            (Notation::Pin, 0) => named_pin(value, UNO_CHANNELS),
            (Notation::BusAddress, 0) => format!("{value:#04x}"),
            _ => value.to_string(),
        }
    }

    /// The inverse of [`selector_text`](Self::selector_text), which takes plain numbers too.
    pub fn parse_selector(self, index: usize, text: &str) -> Option<i32> {
        let text = text.trim();
        let value = if let Some(channel) = text.strip_prefix('A') {
            A0 + channel.parse().ok().filter(|channel| (0..ANALOG_CHANNELS).contains(channel))?
        } else if let Some(digits) = text.strip_prefix("0x") {
            u32::from_str_radix(digits, 16).ok()? as i32
        } else if text == "LED_BUILTIN" {
            LED_BUILTIN
        } else {
            text.parse().ok()?
        };
        let is_channel =
            (self.spec().notation, index) == (Notation::AnalogPin, 0) && (0..A0).contains(&value);
        Some(if is_channel { value + A0 } else { value })
    }
}

fn named_pin(pin: i32, channels: i32) -> String {
    if (A0..A0 + channels).contains(&pin) { format!("A{}", pin - A0) } else { pin.to_string() }
}
