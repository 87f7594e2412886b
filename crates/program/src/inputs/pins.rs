//! Pins by the names that the program's board has for them.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};
use whatif_primitives::Primitive;

use crate::Program;

/// How an input's pin is shown, where that is not as on the generic board. It takes no part in
/// comparisons, so that an input stays the same one whatever its pin is called.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct PinLabel(pub Option<String>);

impl PinLabel {
    pub fn of(program: &Program, input: &str, selectors: &[i32]) -> Self {
        let pin = selectors.first().filter(|_| !program.board().has_generic_pins());
        let pin = pin.filter(|_| Primitive::named(input).is_some_and(takes_pin));
        Self(pin.and_then(|&pin| Some(program.pin_name(pin.try_into().ok()?))))
    }

    pub fn is_absent(&self) -> bool {
        self.0.is_none()
    }
}

impl PartialEq for PinLabel {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for PinLabel {}

impl PartialOrd for PinLabel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for PinLabel {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for PinLabel {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

fn takes_pin(primitive: Primitive) -> bool {
    use Primitive::{ArduinoAnalogRead, ArduinoDigitalRead, PulseIn};
    matches!(primitive, ArduinoAnalogRead | ArduinoDigitalRead | PulseIn)
}

impl Program {
    /// Such as "A0", "D5" or "13".
    pub fn pin_name(&self, pin: u8) -> String {
        let board = self.board();
        if board.has_generic_pins() { Primitive::pin_name(pin) } else { board.pin_name(pin) }
    }

    /// Reads the argument of an input that has this index: a number, or the name of a pin.
    pub fn parse_selector(&self, primitive: Primitive, index: usize, text: &str) -> Option<i32> {
        let board = self.board();
        if board.has_generic_pins() || index > 0 || !takes_pin(primitive) {
            return primitive.parse_selector(index, text);
        }
        let pin = board.parse_pin(text.trim())?;
        let is_channel = primitive == Primitive::ArduinoAnalogRead && pin < board.analog_channels;
        Some(i32::from(pin) + if is_channel { board.pin_named("A0")?.into() } else { 0 })
    }
}
