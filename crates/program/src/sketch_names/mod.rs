//! Pins and reads by the names that the user's source has for them.
//!
//! A `#define` leaves no trace in debug information, so these names are read from the text. Where
//! the text leaves a doubt, a pin keeps its number.

mod outline;
mod pins;
mod sources;
mod tokens;

use whatif_vm::Instr;

pub(crate) use self::pins::PinNames;
use self::tokens::{Token, items, tokens};
use crate::{InputName, Program, text};

/// A longer read is no easier to follow than the input's own name.
const LONGEST_READ: usize = 60;

/// A function's name, spelt alike for a sketch and for the primitive behind it.
fn plain(name: &str) -> String {
    name.trim_start_matches("chip_").replace('_', "").to_lowercase()
}

impl Program {
    /// Such as `fanPin`, or `pin A0` where the source has no name for it.
    pub fn pin_label(&self, pin: u8) -> String {
        self.pin_names().pins.get(&pin).cloned().unwrap_or_else(|| {
            format!("pin {}", if self.is_sketch() { self.pin_name(pin) } else { pin.to_string() })
        })
    }

    /// The variable of the servo on a pin, or else the pin's name.
    pub fn servo_label(&self, pin: u8) -> String {
        let PinNames { attached, pins } = self.pin_names();
        let by_pin = || pins.get(&pin).map_or_else(|| format!("servo {pin}"), Clone::clone);
        attached.get(&pin).cloned().unwrap_or_else(by_pin)
    }

    /// Such as `digitalRead(switchPin)`.
    pub fn input_label(&self, input: &InputName) -> String {
        let name = pin_of(input).and_then(|pin| self.pin_names().pins.get(&pin));
        name.map_or_else(|| input.to_string(), |pin| format!("{}({pin})", input.name))
    }

    /// The read that the user's code makes at `pc`, as in `switchState = digitalRead(switchPin)`.
    /// One that a library makes for the user's call goes by its [label](Self::input_label).
    pub fn read_as_written(&self, input: &InputName, pc: u32) -> String {
        let written = || {
            let at = self.user_position(pc).filter(|at| !self.file(at.file).is_assembly())?;
            self.read_in_line(
                (input, pc),
                self.source_line(at)?,
                at.column.saturating_sub(1) as usize,
            )
        };
        let written = written().filter(|it| it.len() <= LONGEST_READ);
        text::printable(&written.unwrap_or_else(|| self.input_label(input))).into_owned()
    }

    fn read_in_line(
        &self,
        (input, pc): (&InputName, u32),
        line: &str,
        column: usize,
    ) -> Option<String> {
        let all = tokens(line);
        let method = plain(input.name.rsplit('.').next()?);
        // Compilers place a call at its start, at its name or at its last argument.
        let around_column = |callee: usize| {
            let (arguments, closing) = items(&all[callee + 1..])?;
            let (start, end) = (path_start(&all, callee), callee + 1 + closing);
            (all[start].start..all[end].end())
                .contains(&column)
                .then_some((callee, arguments, start, end))
        };
        let mut callees = (0..all.len()).rev().filter(|&at| plain(all[at].text) == method);
        let (callee, arguments, start, end) = callees.find_map(around_column)?;
        if start < callee && !self.is_on_own_object(input, all[start].text, pc) {
            return None;
        }
        let call = match pin_of(input) {
            // A loop's counter or a parameter would not say which pin it is this time.
            Some(pin) if !self.is_name_of(arguments[0], pin) => {
                let label = self.input_label(input);
                format!(
                    "{}{}",
                    &line[all[start].start..all[callee].end()],
                    &label[label.find('(')?..]
                )
            }
            _ => line[all[start].start..all[end].end()].to_owned(),
        };
        Some(match (&all[..start], all.get(end + 1).map(|token| token.text)) {
            ([.., _, equals], Some(";" | "," | ")")) if equals.text == "=" => {
                // The name comes before the type in `let level: u32 = …`.
                let is_typed = start >= 5
                    && all[start - 3].text == ":"
                    && matches!(all[start - 5].text, "let" | "const" | "mut");
                let last = start - if is_typed { 4 } else { 2 };
                format!("{} = {call}", &line[all[path_start(&all, last)].start..all[last].end()])
            }
            _ => call,
        })
    }

    /// Tells `client.connect()` from a library's `mqtt.connect()`, which makes the same read and
    /// gives another value.
    fn is_on_own_object(&self, input: &InputName, object: &str, pc: u32) -> bool {
        let Some((class, _)) = input.name.rsplit_once('.') else { return true };
        let callee = match self.module().instr(pc) {
            Some(Instr::Call(function)) => self.function_name(function),
            _ => "",
        };
        input.to_string().split(['.', '[']).next() == Some(object)
            || callee.contains(class)
            || class == "Uart" && callee.contains("Serial::")
    }

    /// Whether an argument is a number, a name of the board's, or the source's name for this pin.
    fn is_name_of(&self, argument: &[Token], pin: u8) -> bool {
        let [only] = argument else { return false };
        !only.text.contains(char::is_lowercase) || only.text == self.pin_label(pin)
    }
}

/// The pin that an input reads, if it is one that reads a pin.
fn pin_of(input: &InputName) -> Option<u8> {
    let reads_pin = ["digitalread", "analogread", "pulsein"].contains(&&plain(&input.name)[..]);
    u8::try_from(*input.selectors.first().filter(|_| reads_pin)?).ok()
}

/// Where a name such as `rooms[i].air` starts, given its last token.
fn path_start(tokens: &[Token], mut at: usize) -> usize {
    loop {
        let opening = tokens[..at].iter().rposition(|token| token.text == "[");
        match (tokens[at].text, opening) {
            ("]", Some(opening @ 1..)) => at = opening - 1,
            _ if at >= 2 && matches!(tokens[at - 1].text, "." | "->" | "::") => at -= 2,
            _ => return at,
        }
    }
}
