//! The interrupts of an AVR that come by its clock.
//!
//! The core subscribes to each as if it were a pin, with a number that no board has.

use alloc::format;
use alloc::string::String;

use crate::Event;

const FIRST_PIN: u8 = 224;
/// In the order of their flags.
const OF_TIMER: [&str; 4] = ["OVF", "COMPA", "COMPB", "COMPC"];

impl Event {
    /// The vector that a pin's number stands for, such as `TIMER1_COMPA_vect`.
    pub fn vector_name(pin: u8) -> Option<String> {
        Some(match pin.checked_sub(FIRST_PIN)? {
            at @ 0..24 => format!("TIMER{}_{}_vect", at / 4, OF_TIMER[usize::from(at % 4)]),
            24 => "WDT_vect".into(),
            25 => "ADC_vect".into(),
            _ => return None,
        })
    }

    /// The inverse of [`vector_name`](Self::vector_name), in any letter case and with or without `_vect`.
    pub fn vector_named(name: &str) -> Option<Self> {
        let is_it = |known: String| {
            [&known[..], known.trim_end_matches("_vect")]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(name))
        };
        (FIRST_PIN..=u8::MAX).find(|&pin| Self::vector_name(pin).is_some_and(is_it)).map(Self::pin)
    }

    /// Where an interrupt comes from: "pin 2" or "TIMER1_COMPA_vect".
    pub fn source_name(pin: u8) -> String {
        Self::vector_name(pin).unwrap_or_else(|| format!("pin {pin}"))
    }
}
