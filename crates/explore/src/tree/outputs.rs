//! What a branch does, in a few words.

use whatif_primitives::{Action, Call, Drawing, Kind, Output, Primitive, Role, Stream, World};
use whatif_program::Program;

const MOST_OUTPUTS: usize = 6;
const MOST_ENTRIES: usize = 1000;
/// More text than an output shows, so that a cut is noticed.
const MOST_BYTES_KEPT: usize = 256;

/// The net effect of a stretch of outputs, in the order in which each was first used.
pub struct OutputSummary<'a>(Vec<Entry>, &'a Program);

/// All outputs to one subject.
enum Entry {
    /// Waits and prints add up. Anything else has the last value.
    Output(Output),
    /// It is shown as the stretch leaves it.
    Lcd,
    /// So is the display of a part, unless all its drawings were out of sight.
    Display {
        object: u32,
        drawings: Vec<Drawing>,
    },
    Calls {
        function: u32,
        times: u64,
    },
}

impl<'a> OutputSummary<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self(Vec::new(), program)
    }

    pub fn add(&mut self, call: &Call, action: Action) {
        let Some(mut entry) = Entry::of(self.1, call, action) else { return };
        if !self.0.iter_mut().any(|known| known.absorb(&mut entry)) && self.0.len() < MOST_ENTRIES {
            self.0.push(entry);
        }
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

impl Entry {
    fn of(program: &Program, call: &Call, action: Action) -> Option<Self> {
        if let Some(drawing) = Drawing::of(call) {
            return Some(Self::Display { object: call.uint(0), drawings: vec![drawing] });
        }
        let calls = Self::Calls { function: call.function, times: 1 };
        match program.output_of(call, action) {
            _ if matches!(
                call.primitive.spec().role,
                Role::ControlsLcd | Role::Writes(Stream::Lcd)
            ) =>
            {
                Some(Self::Lcd)
            }
            Some(Output::Mode { .. }) => None,
            Some(Output::Text { stream, .. })
                if stream != Output::CONSOLE && call.primitive != Primitive::PartOutput =>
            {
                Some(calls)
            }
            Some(output) => Some(Self::Output(output)),
            None => (action == Action::Peripheral && call.primitive.spec().kind == Kind::Output)
                .then_some(calls),
        }
    }

    /// Takes what it needs of the other, if that has the same subject.
    fn absorb(&mut self, other: &mut Self) -> bool {
        use Output::{Text, Wait};
        match (self, other) {
            (Self::Output(Wait { micros }), Self::Output(Wait { micros: more })) => {
                *micros = micros.saturating_add(*more)
            }
            (
                Self::Output(Text { stream, bytes }),
                Self::Output(Text { stream: same, bytes: more }),
            ) if stream == same => {
                bytes.extend(more.iter().take(MOST_BYTES_KEPT.saturating_sub(bytes.len())));
            }
            // A part's action is no level, so a later one does not undo it.
            (Self::Output(known @ Output::Part { is_state: false, .. }), Self::Output(next))
                if known != next =>
            {
                return false;
            }
            (Self::Output(known), Self::Output(last)) if known.has_subject_of(last) => {
                std::mem::swap(known, last)
            }
            (Self::Lcd, Self::Lcd) => {}
            (Self::Display { object, drawings }, Self::Display { object: same, drawings: new })
                if object == same =>
            {
                new.retain(|drawing| !drawings.contains(drawing));
                drawings.append(new);
            }
            (Self::Calls { function, times }, Self::Calls { function: other, .. })
                if function == other =>
            {
                *times += 1;
            }
            _ => return false,
        }
        true
    }

    fn text(&self, program: &Program, world: &World) -> Option<String> {
        Some(match *self {
            Self::Output(Output::Text { ref bytes, .. }) if bytes.trim_ascii().is_empty() => {
                return None;
            }
            Self::Output(ref output) => output.to_string(),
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
            Self::Display { object, ref drawings } => {
                let display = world.displays().find(|display| display.object == object)?;
                drawings.iter().find(|&&drawing| display.is_changed_by(drawing))?;
                format!("{} = {display}", program.display_name(display))
            }
            Self::Calls { function, times: 1 } => program.import_name(function).to_owned(),
            Self::Calls { function, times } => {
                format!("{} ×{times}", program.import_name(function))
            }
        })
    }
}
