//! Pins that a scenario gives by name, which each board numbers in its own way.

use whatif_client::{Result, refusal};
use whatif_primitives::Event;
use whatif_program::Program;

use crate::{Effect, Scenario, Step, notation, words};

/// The name of the pin in `interrupt D5` or `expect pin A0 = 1`, and the line with a number in its
/// place. That is the generic board's, if it has such a pin.
pub(crate) fn split_off_name(line: &str) -> Option<(&str, String)> {
    let (word, rest) = words::first(line);
    let rest = match (&*word.to_lowercase(), words::first(rest)) {
        ("interrupt", _) => rest,
        ("expect", ("pin" | "mode" | "servo", rest)) => rest,
        _ => return None,
    };
    let name = rest.split(|c: char| c.is_whitespace() || c == '=').next()?;
    let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_name = ["A", "D", "GPIO"].contains(&letters) && letters != name
        || ["LED_BUILTIN", "SDA", "SCL"].contains(&name);
    let (before, after) = (line.strip_suffix(rest)?, &rest[name.len()..]);
    is_name.then(|| (name, format!("{before}{}{after}", notation::pin(name).unwrap_or(0))))
}

impl Scenario {
    pub(crate) fn number_pins(&mut self, program: &Program) -> Result<()> {
        for (line, step) in &mut self.steps {
            let Some(name) = self.pin_names.get(line) else { continue };
            let pin = program.board().parse_pin(name).ok_or_else(|| {
                refusal!("line {line}: this board has no pin {name}; write the pin's number")
            })?;
            match step {
                Step::Interrupt { event, .. } => *event = Event::pin(pin),
                Step::Expect(Effect::Set { what, .. }) => {
                    *what = format!("{} {pin}", words::first(what).0);
                }
                _ => {}
            }
        }
        Ok(())
    }
}
