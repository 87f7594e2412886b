//! What a call does, in the words of a scenario file. That is a released format, so they are fixed.

use std::collections::HashMap;
use std::fmt;

use whatif_primitives::{Action, Call, Drive, Output, PinMode, Role};
use whatif_program::Program;

use crate::notation::{self, bytes_text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Something that keeps its value, such as `pin 4`.
    Set {
        what: String,
        value: String,
    },
    /// More of a stream, however it is cut into calls.
    Text {
        stream: String,
        bytes: Vec<u8>,
    },
    Wait {
        micros: u64,
    },
    Call {
        name: String,
        arguments: String,
    },
}

impl Effect {
    /// The effect of a call that is no input, if the outside world can see one.
    pub fn of_output(program: &Program, call: &Call, action: Action) -> Option<Self> {
        let Some(output) = program.output_of(call, action) else {
            let is_seen = action == Action::Peripheral || call.primitive.library().is_some();
            return is_seen.then(|| Self::call(program, call));
        };
        let set = |value: String| Self::Set { what: output.subject(), value };
        Some(match output {
            Output::Pin { drive, .. } => set(drive_text(drive)),
            Output::Mode { mode, .. } => set(mode_text(mode).into()),
            Output::Servo { degrees, .. } => set(degrees.to_string()),
            Output::Buzzer(hertz) => {
                Self::Set { what: "buzzer".into(), value: drive_text(Drive::Tone(hertz)) }
            }
            Output::Part { subject, arguments, .. } => {
                let is_plain = |text: &str| text.parse::<i64>().is_ok();
                let written = arguments.iter().map(|text| match notation::bytes(text) {
                    _ if is_plain(text) => text.clone(),
                    Ok((bytes, "")) => bytes_text(&bytes),
                    _ => bytes_text(text.as_bytes()),
                });
                Self::Call { name: subject, arguments: Vec::from_iter(written).join(", ") }
            }
            Output::Wait { micros: 0 } => return None,
            Output::Wait { micros } => Self::Wait { micros },
            Output::Text { bytes, .. } if bytes.is_empty() => return None,
            Output::Text { stream, bytes } => Self::Text { stream, bytes },
        })
    }

    /// Some reads also send something, as `SPI.transfer` does.
    pub fn of_read(program: &Program, call: &Call) -> Option<Self> {
        // These take a handler, whose number changes with the build.
        let subscribes = call.primitive.spec().role == Role::ControlsInterrupts;
        (call.primitive.spec().is_lasting && !subscribes).then(|| Self::call(program, call))
    }

    fn call(program: &Program, call: &Call) -> Self {
        let (spans, buffer): (Vec<_>, _) = (call.shape.spans().collect(), call.shape.buffer());
        let is_length = |at: usize| at > 0 && spans.contains(&(at - 1));
        let shown = (0..call.arguments.len()).filter(|&at| !is_length(at) && buffer != Some(at));
        let text = |at| match call.bits(at) {
            _ if spans.contains(&at) => bytes_text(&call.bytes(at).unwrap_or_default()),
            bits if bits > u32::MAX.into() => (bits as i64).to_string(),
            bits => (bits as i32).to_string(),
        };
        let arguments = shown.map(text).collect::<Vec<_>>().join(", ");
        Self::Call { name: program.import_name(call.function).to_owned(), arguments }
    }

    /// Effects on one channel keep their order.
    pub fn channel(&self) -> &str {
        match self {
            Self::Set { what: name, .. } | Self::Text { stream: name, .. } => name,
            Self::Call { name, .. } => name.split('.').next().unwrap_or(name),
            Self::Wait { .. } => "wait",
        }
    }
}

fn drive_text(drive: Drive) -> String {
    match drive {
        Drive::Level(false) | Drive::Tone(0) | Drive::Pwm { duty: 0, .. } => "0".into(),
        Drive::Pwm { duty, max } if duty >= max => "1".into(),
        other => other.to_string(),
    }
}

fn mode_text(mode: PinMode) -> &'static str {
    match mode {
        PinMode::Input => "input",
        PinMode::InputPullUp => "pullup",
        PinMode::InputPullDown => "pulldown",
        PinMode::Output => "output",
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Set { what, value } => write!(formatter, "{what} = {value}"),
            Self::Text { stream, bytes } => write!(formatter, "{stream} {}", bytes_text(bytes)),
            Self::Wait { micros } if micros % 1000 == 0 => {
                write!(formatter, "wait {} ms", micros / 1000)
            }
            Self::Wait { micros } => write!(formatter, "wait {micros} us"),
            Self::Call { name, arguments } => write!(formatter, "{name}({arguments})"),
        }
    }
}

/// What has been set so far. Setting something to what it is has no effect.
#[derive(Clone, Default)]
pub(crate) struct Levels(HashMap<String, String>);

impl Levels {
    pub fn is_so_already(&self, effect: &Effect) -> bool {
        let Effect::Set { what, value } = effect else { return false };
        match self.0.get(what) {
            Some(level) => level == value,
            None => value == "input" || value == "0" && !what.starts_with("servo"),
        }
    }

    /// The effect, if it changes anything.
    pub fn apply(&mut self, effect: Effect) -> Option<Effect> {
        if self.is_so_already(&effect) {
            return None;
        }
        if let Effect::Set { what, value } = &effect {
            self.0.insert(what.clone(), value.clone());
        }
        Some(effect)
    }
}
