//! What a branch does, in a few words.

use whatif_primitives::{Action, Call, Drive, Kind, Primitive, World};
use whatif_program::Program;

const MOST_OUTPUTS: usize = 6;
const MOST_PRINTED: usize = 40;
/// Enough for one character more than is shown, so that a cut is noticed.
const MOST_BYTES_KEPT: usize = (MOST_PRINTED + 1) * char::MAX_LEN_UTF8;

/// The net effect of a stretch of outputs, in the order in which each was first used.
#[derive(Default)]
pub struct Outputs(Vec<Output>);

impl Outputs {
    pub fn add(&mut self, call: &Call, action: Action) {
        let Some(output) = Output::of(call, action) else { return };
        let new = self.0.iter_mut().try_fold(output, |output, known| known.absorb(output));
        self.0.extend(new);
    }

    /// `world` is as the stretch leaves it.
    pub fn describe(&self, program: &Program, world: &World) -> Vec<String> {
        let mut all: Vec<_> = self.0.iter().filter_map(|it| it.text(program, world)).collect();
        if all.len() > MOST_OUTPUTS {
            all.splice(MOST_OUTPUTS - 1.., [format!("{} more", all.len() + 1 - MOST_OUTPUTS)]);
        }
        all
    }
}

/// All outputs of one kind. What keeps a value has the last one.
enum Output {
    Pin(u8, Drive),
    Buzzer(u32),
    Delay { micros: u64 },
    Servo { pin: u8, degrees: i32 },
    Print(Vec<u8>),
    Lcd,
    Call { function: u32, times: u64 },
}

impl Output {
    fn of(call: &Call, action: Action) -> Option<Self> {
        if let Some(bytes) = call.printed() {
            return Some(Self::Print(bytes));
        }
        Some(match (action, call.primitive) {
            (Action::Drive { pin, drive }, _) => Self::Pin(pin, drive),
            (Action::Buzz(hertz), _) => Self::Buzzer(hertz),
            (Action::Wait { micros }, _) => Self::Delay { micros },
            (_, Primitive::LcdBegin | Primitive::LcdCommand | Primitive::LcdPrint) => Self::Lcd,
            (_, Primitive::ServoWrite) => Self::Servo { pin: call.pin(0), degrees: call.int(1) },
            (Action::Peripheral, primitive) if primitive.spec().kind == Kind::Output => {
                Self::Call { function: call.function, times: 1 }
            }
            _ => return None,
        })
    }

    /// Gives the other back unless it is of the same kind.
    fn absorb(&mut self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Pin(pin, drive), Self::Pin(other, last)) if *pin == other => *drive = last,
            (Self::Buzzer(hertz), Self::Buzzer(last)) => *hertz = last,
            (Self::Delay { micros }, Self::Delay { micros: more }) => {
                *micros = micros.saturating_add(more)
            }
            (Self::Servo { pin, degrees }, Self::Servo { pin: other, degrees: last })
                if *pin == other =>
            {
                *degrees = last
            }
            (Self::Lcd, Self::Lcd) => {}
            (Self::Print(text), Self::Print(more)) => {
                text.extend(more.iter().take(MOST_BYTES_KEPT.saturating_sub(text.len())));
            }
            (Self::Call { function, times }, Self::Call { function: other, .. })
                if *function == other =>
            {
                *times += 1;
            }
            (_, other) => return Some(other),
        }
        None
    }

    fn text(&self, program: &Program, world: &World) -> Option<String> {
        Some(match *self {
            Self::Pin(pin, Drive::Level(level)) => format!("pin {pin} = {}", u8::from(level)),
            Self::Pin(pin, Drive::Pwm { duty, max }) => format!("pin {pin} = {duty}/{max}"),
            Self::Pin(pin, Drive::Tone(hertz)) => format!("pin {pin} = {hertz} Hz"),
            Self::Buzzer(0) => "silence".to_owned(),
            Self::Buzzer(hertz) => format!("tone {hertz} Hz"),
            Self::Delay { micros: micros @ ..1000 } => format!("wait {micros} µs"),
            Self::Delay { micros } => format!("wait {} ms", micros / 1000),
            Self::Servo { pin, degrees: ..0 } => format!("servo {pin} off"),
            Self::Servo { pin, degrees } => format!("servo {pin} = {degrees}°"),
            Self::Lcd => {
                let lcd = world.parts().and_then(|parts| parts.lcd.as_ref());
                let rows = lcd.map(|lcd| lcd.rows()).unwrap_or_default();
                let rows: Vec<_> =
                    rows.iter().map(|row| row.trim()).filter(|row| !row.is_empty()).collect();
                if rows.is_empty() {
                    "LCD blank".to_owned()
                } else {
                    format!("LCD {:?}", rows.join(" / "))
                }
            }
            Self::Print(ref bytes) => {
                let text = String::from_utf8_lossy(bytes);
                let start: String = text.trim_end().chars().take(MOST_PRINTED).collect();
                let rest = if start.len() < text.trim_end().len() { "..." } else { "" };
                (!start.is_empty()).then(|| format!("print {start:?}{rest}"))?
            }
            Self::Call { function, times: 1 } => program.import_name(function).to_owned(),
            Self::Call { function, times } => format!("{} ×{times}", program.import_name(function)),
        })
    }
}
