//! One output of a program, as the world sees it.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use crate::{Action, Call, Drive, Event, PinMode, Role, Stream, Topic};

/// Its [`Display`](fmt::Display) is the one wording that people are shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Pin {
        pin: u8,
        drive: Drive,
    },
    Mode {
        pin: u8,
        mode: PinMode,
    },
    /// The built-in buzzer sounds at so many hertz, and is silent at 0.
    Buzzer(u32),
    Wait {
        micros: u64,
    },
    /// A negative angle detaches the servo.
    Servo {
        pin: u8,
        degrees: i32,
    },
    /// More of a stream of text, which is named as in `print`, `lcd` or `serial1`.
    Text {
        stream: String,
        bytes: Vec<u8>,
    },
    /// What a part does, such as `motor.step`, with its arguments in words.
    Part {
        subject: String,
        arguments: Vec<String>,
        /// Whether it replaces what the last one showed.
        is_state: bool,
    },
}

impl Output {
    /// The name of the stream that is the program's console.
    pub const CONSOLE: &str = "print";

    /// `None` for a call that does nothing, or that only its name and arguments describe.
    pub fn of(call: &Call, action: Action) -> Option<Self> {
        Some(match (action, call.primitive.spec().role) {
            (Action::Drive { pin, drive }, _) => Self::Pin { pin, drive },
            (Action::SetMode { pin, mode }, _) => Self::Mode { pin, mode },
            (Action::Buzz(hertz), _) => Self::Buzzer(hertz),
            (Action::Wait { micros }, _) => Self::Wait { micros },
            (_, Role::TurnsServo) => Self::Servo { pin: call.pin(0), degrees: call.int(1) },
            (_, Role::Writes(stream)) => {
                let (stream, bytes) = match stream {
                    Stream::Console => (Self::CONSOLE.into(), call.printed()?),
                    Stream::Lcd => ("lcd".into(), call.formatted(b"\r\n")),
                    Stream::Keyboard => ("keyboard".into(), call.formatted(b"\n")),
                    Stream::Uart => (format!("serial{}", call.int(2)), call.formatted(b"\r\n")),
                };
                Self::Text { stream, bytes }
            }
            _ => return None,
        })
    }

    /// What it acts on, such as `pin 13`. A later output to the same subject follows this one.
    pub fn subject(&self) -> String {
        match self {
            Self::Pin { pin, .. } => format!("pin {pin}"),
            Self::Mode { pin, .. } => format!("mode {pin}"),
            Self::Buzzer(_) => "tone".to_string(),
            Self::Wait { .. } => "wait".to_string(),
            Self::Servo { pin, .. } => format!("servo {pin}"),
            Self::Text { stream: name, .. } | Self::Part { subject: name, .. } => name.clone(),
        }
    }

    /// Whether both have the same [`subject`](Self::subject), without spelling that out.
    pub fn has_subject_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pin { pin, .. }, Self::Pin { pin: other, .. })
            | (Self::Mode { pin, .. }, Self::Mode { pin: other, .. })
            | (Self::Servo { pin, .. }, Self::Servo { pin: other, .. }) => pin == other,
            (Self::Text { stream: name, .. }, Self::Text { stream: other, .. })
            | (Self::Part { subject: name, .. }, Self::Part { subject: other, .. }) => {
                name == other
            }
            _ => core::mem::discriminant(self) == core::mem::discriminant(other),
        }
    }

    /// The number that it sets its subject to, for a plot.
    pub fn level(&self) -> Option<i64> {
        Some(match *self {
            Self::Pin { drive: Drive::Level(is_high), .. } => is_high.into(),
            Self::Pin { drive: Drive::Pwm { duty: level, .. } | Drive::Tone(level), .. }
            | Self::Buzzer(level) => level.into(),
            Self::Servo { degrees, .. } => degrees.clamp(0, 180).into(),
            Self::Mode { .. } | Self::Wait { .. } | Self::Text { .. } | Self::Part { .. } => {
                return None;
            }
        })
    }
}

impl fmt::Display for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        const MOST_SHOWN: usize = 40;
        let subject = self.subject();
        match self {
            Self::Pin { drive, .. } => write!(formatter, "{subject} = {drive}"),
            Self::Mode { mode, .. } => write!(formatter, "{subject} = {mode}"),
            Self::Buzzer(0) => write!(formatter, "silence"),
            Self::Buzzer(hertz) => write!(formatter, "{subject} {hertz} Hz"),
            Self::Wait { micros: micros @ 1000.. } if micros % 1000 == 0 => {
                write!(formatter, "{subject} {} ms", micros / 1000)
            }
            Self::Wait { micros } => write!(formatter, "{subject} {micros} µs"),
            Self::Servo { degrees: ..0, .. } => write!(formatter, "{subject} off"),
            Self::Servo { degrees, .. } => write!(formatter, "{subject} = {degrees}°"),
            Self::Part { arguments, is_state: true, .. } => {
                // A strip of lights may have hundreds of colours.
                let text = arguments.join(", ");
                let cut = text.match_indices(", ").find(|(at, _)| *at > MOST_SHOWN);
                match cut.filter(|_| !text.contains('"')) {
                    Some((at, _)) => write!(formatter, "{subject} = {}, ...", &text[..at]),
                    None => write!(formatter, "{subject} = {text}"),
                }
            }
            Self::Part { arguments, .. } => {
                write!(formatter, "{subject}({})", arguments.join(", "))
            }
            Self::Text { bytes, .. } => {
                let text = String::from_utf8_lossy(bytes);
                let start: String = text.trim_end().chars().take(MOST_SHOWN).collect();
                let rest = if start.len() < text.trim_end().len() { "..." } else { "" };
                write!(formatter, "{subject} {start:?}{rest}")
            }
        }
    }
}

impl fmt::Display for Drive {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Level(is_high) => write!(formatter, "{}", u8::from(is_high)),
            Self::Pwm { duty, max } => write!(formatter, "{duty}/{max}"),
            Self::Tone(hertz) => write!(formatter, "{hertz} Hz"),
        }
    }
}

impl fmt::Display for PinMode {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Input => "input",
            Self::InputPullUp => "input with pull-up",
            Self::InputPullDown => "input with pull-down",
            Self::Output => "output",
        })
    }
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.topic {
            Topic::Pin(pin) => match Self::vector_name(*pin) {
                Some(name) => write!(formatter, "interrupt {name}"),
                None => write!(formatter, "interrupt on pin {pin}"),
            },
            Topic::Mqtt(topic) => {
                write!(formatter, "message on {:?}", String::from_utf8_lossy(topic))
            }
        }
    }
}
