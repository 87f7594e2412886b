//! The board that a program was written for. Its facts travel in a section of the module.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Program;
use crate::binary::append_custom_section;

const SECTION: &str = "whatif.board";

/// What a sketch was written for, which need not be where it runs. The default is `generic`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct BoardProfile {
    /// As `--board` takes it.
    pub name: String,
    /// Such as "Arduino Uno".
    pub title: String,
    /// As in a library's `architectures`.
    pub architecture: String,
    /// The chip of an AVR board, as `-mmcu` takes it.
    pub mcu: Option<String>,
    /// Each is `NAME` or `NAME=VALUE`. Those that the compiler itself gives an AVR are not here.
    pub macros: Vec<String>,
    pub clock_hertz: u32,
    /// The room for variables, heap and stack.
    pub ram_bytes: u32,
    pub adc_bits: u8,
    /// Digital pins are numbered from 0 to one less than this.
    pub digital_pins: u8,
    pub analog_inputs: u8,
    /// `analogRead` takes a number below this as that of a channel, so that 0 means `A0`.
    pub analog_channels: u8,
    pub led_pin: u8,
    /// `None` where every pin has PWM.
    pub pwm_pins: Option<Vec<u8>>,
    /// The names that pins are shown by.
    pub pin_names: BTreeMap<String, u8>,
    /// Further names that a sketch or the user may call a pin by.
    pub pin_aliases: BTreeMap<String, u8>,
    /// Where the user named no board: what in the sketch needs this one, such as "it uses PORTB".
    pub chosen_because: Option<String>,
}

impl Default for BoardProfile {
    fn default() -> Self {
        let buses = [("SS", 10), ("MOSI", 11), ("MISO", 12), ("SCK", 13), ("SDA", 18), ("SCL", 19)];
        Self {
            name: Self::GENERIC.into(),
            title: "generic board".into(),
            architecture: Self::GENERIC.into(),
            mcu: None,
            macros: Vec::new(),
            clock_hertz: 16_000_000,
            ram_bytes: 65_536,
            adc_bits: 10,
            digital_pins: 20,
            analog_inputs: 6,
            analog_channels: 14,
            led_pin: 13,
            pwm_pins: None,
            pin_names: (0..16).map(|channel| (format!("A{channel}"), 14 + channel)).collect(),
            pin_aliases: buses.into_iter().map(|(name, pin)| (name.into(), pin)).collect(),
            chosen_because: None,
        }
    }
}

impl BoardProfile {
    pub const GENERIC: &str = "generic";

    pub fn is_generic(&self) -> bool {
        self.name == Self::GENERIC
    }

    /// False also for the generic board with the pins of a target.
    pub fn has_generic_pins(&self) -> bool {
        self.is_generic() && self.pin_names.get("A0") == Some(&14)
    }

    pub fn is_avr(&self) -> bool {
        self.architecture == "avr"
    }

    pub fn has_pwm(&self, pin: u8) -> bool {
        self.pwm_pins.as_ref().is_none_or(|pins| pins.contains(&pin))
    }

    /// Such as "A0", "D5" or "13".
    pub fn pin_name(&self, pin: u8) -> String {
        let named = self.pin_names.iter().find(|&(_, &number)| number == pin);
        named.map_or_else(|| pin.to_string(), |(name, _)| name.clone())
    }

    pub fn pin_named(&self, name: &str) -> Option<u8> {
        if name == "LED_BUILTIN" {
            return Some(self.led_pin);
        }
        let mut names = self.pin_names.iter().chain(&self.pin_aliases);
        names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, &pin)| pin)
    }

    /// A pin's name, or its number, which may follow "GPIO".
    pub fn parse_pin(&self, text: &str) -> Option<u8> {
        self.pin_named(text).or_else(|| crate::text::integer(text.trim_start_matches("GPIO")))
    }

    /// Records the board in a freshly linked module. A module without one is for `generic`.
    pub fn add_to(&self, wasm: &mut Vec<u8>) {
        if !self.has_generic_pins()
            && let Ok(json) = serde_json::to_vec(self)
        {
            append_custom_section(wasm, SECTION, &json);
        }
    }

    pub(crate) fn read(program: &Program) -> Self {
        let json = program.binary().custom_section(program.wasm(), SECTION);
        json.and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default()
    }
}
