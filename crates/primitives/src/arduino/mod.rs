//! The primitives behind the Arduino core, whose other half is in `whatif-build`.

#[cfg(feature = "host")]
pub(crate) mod displays;
mod format;
mod lcd;
#[cfg(feature = "host")]
mod names;
mod parts;
mod pure;
#[cfg(feature = "host")]
mod vectors;

pub use format::{Piece, number_lengths};
pub use lcd::Lcd;
pub use parts::{Keyboard, Mouse, Parts, Servo};

use crate::{Action, Call, Drive, Primitive, World};

impl World {
    /// What the sketch's libraries show, once it has used any.
    pub fn parts(&self) -> Option<&Parts> {
        self.parts.as_deref()
    }

    /// A sketch with an LCD or the like; `None` for any other call.
    pub(crate) fn drive_part(&mut self, call: &Call) -> Option<Action> {
        let update = Parts::updater(call.primitive)?;
        update(self.parts.get_or_insert_default(), call);
        Some(Action::Peripheral)
    }

    /// `pin_tone` and `pin_silence`. The latter leaves a pin alone that sounds no tone.
    pub(crate) fn sound(&mut self, call: &Call) -> Action {
        let (pin, argument) = (call.pin(0), call.uint(1));
        let drive = self.outputs.pin(pin).and_then(|pin| pin.drive);
        match (call.primitive, argument, drive) {
            (Primitive::PinTone, 1.., _) => self.drive(pin, Drive::Tone(argument), call.int(1)),
            (Primitive::PinTone, 0, _) | (_, 1.., Some(Drive::Tone(_))) => {
                self.drive(pin, Drive::Level(false), 0)
            }
            _ => Action::Nothing,
        }
    }
}
