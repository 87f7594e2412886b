//! What a branch does, in a few words.

use whatif_primitives::{Action, Call, Drive, Primitive};
use whatif_program::Program;

const MOST_OUTPUTS: usize = 6;
const MOST_PRINTED: usize = 48;

/// The net effect of a stretch of outputs.
#[derive(Default)]
pub(crate) struct Outputs {
    pins: Vec<(u8, Drive)>,
    printed: Vec<u8>,
    /// Other calls, by primitive and import, and how many.
    calls: Vec<((Primitive, u32), u64)>,
}

impl Outputs {
    pub fn add(&mut self, call: &Call, action: Action) {
        match action {
            Action::Drive { pin, drive } => *slot(&mut self.pins, pin, drive) = drive,
            Action::Peripheral | Action::Buzz(_) => {
                *slot(&mut self.calls, (call.primitive, call.function), 0) += 1
            }
            _ if self.printed.len() <= MOST_PRINTED * 4 => {
                self.printed.extend(call.printed().unwrap_or_default())
            }
            _ => {}
        }
    }

    pub fn describe(self, program: &Program) -> Vec<String> {
        let text = String::from_utf8_lossy(&self.printed);
        let shown: String = text.trim_end().chars().take(MOST_PRINTED).collect();
        let cut = if shown.len() < text.trim_end().len() { "…" } else { "" };
        let printed = (!shown.is_empty()).then(|| format!("print {shown:?}{cut}"));
        let pins = self.pins.into_iter().map(|(pin, drive)| match drive {
            Drive::Level(level) => format!("pin {pin} = {}", u8::from(level)),
            Drive::Pwm { duty, max } => format!("pin {pin} = {duty}/{max}"),
            Drive::Tone(hertz) => format!("pin {pin} = {hertz} Hz"),
        });
        let calls = self.calls.into_iter().map(|((primitive, function), count)| {
            let name = program
                .import_names()
                .get(function as usize)
                .map_or(primitive.name(), String::as_str);
            if count > 1 { format!("{name} ×{count}") } else { name.to_owned() }
        });
        let mut all: Vec<String> = printed.into_iter().chain(pins).chain(calls).collect();
        if all.len() > MOST_OUTPUTS {
            all.splice(MOST_OUTPUTS - 1.., [format!("{} more", all.len() + 1 - MOST_OUTPUTS)]);
        }
        all
    }
}

fn slot<K: PartialEq, V>(entries: &mut Vec<(K, V)>, key: K, initial: V) -> &mut V {
    let at = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
        entries.push((key, initial));
        entries.len() - 1
    });
    &mut entries[at].1
}
