//! What the parts of a program show, as the page draws it.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::{
    Action, Call, DisplayKind, Letter, Output, PartDisplay, Primitive, Screen,
};
use whatif_program::Program;
use whatif_program::parts::Face;

const STEP: &str = "Stepper.step";
const MOST_OUTPUTS: usize = 32;
/// Of a stream of text, so many bytes at the end are kept.
const MOST_BYTES: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct PartView {
    pub name: String,
    /// What it shows, in words.
    pub text: String,
    pub face: Option<FaceView>,
}

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum FaceView {
    Lights {
        colours: Vec<[u8; 3]>,
    },
    Digits {
        segments: Vec<u8>,
    },
    Lcd {
        rows: Vec<String>,
        is_lit: bool,
    },
    /// A stepper motor, so many turns from where it started.
    Shaft {
        turns: f64,
    },
    /// `dots` is an SVG path through those that are lit.
    Screen {
        width: i32,
        height: i32,
        dots: String,
        letters: Vec<LetterView>,
        is_inverted: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct LetterView {
    character: char,
    /// x, y, width and height.
    area: [i32; 4],
    is_dark: bool,
    turns: u8,
}

impl PartView {
    pub(crate) fn of_display(program: &Program, display: &PartDisplay) -> Self {
        let face = match &display.kind {
            DisplayKind::Characters(lcd) => {
                Some(FaceView::Lcd { rows: lcd.rows(), is_lit: display.is_lit })
            }
            DisplayKind::Dots(screen) => display.is_lit.then(|| screen_view(screen)),
        };
        Self { name: program.display_name(display), text: display.to_string(), face }
    }

    pub(crate) fn of_face((name, face): &(String, Face)) -> Self {
        Self { name: name.clone(), text: face.text(), face: Some(face.clone().into()) }
    }

    /// The same part before the program has told it anything.
    pub(crate) fn switched_off(mut self) -> Self {
        match &mut self.face {
            Some(FaceView::Lights { colours }) => colours.fill([0; 3]),
            Some(FaceView::Digits { segments }) => segments.fill(0),
            Some(FaceView::Lcd { rows, is_lit }) => {
                rows.iter_mut().for_each(|row| *row = " ".repeat(row.chars().count()));
                *is_lit = false;
            }
            Some(FaceView::Screen { dots, letters, is_inverted, .. }) => {
                (*dots, *letters, *is_inverted) = Default::default();
            }
            Some(FaceView::Shaft { turns }) => *turns = 0.0,
            None => {}
        }
        Self { text: "off".to_owned(), ..self }
    }
}

impl From<Face> for FaceView {
    fn from(face: Face) -> Self {
        match face {
            Face::Lights(colours) => Self::Lights { colours },
            Face::Digits(segments) => Self::Digits { segments },
            Face::Rows(rows) => Self::Lcd { rows, is_lit: true },
        }
    }
}

fn screen_view(screen: &Screen) -> FaceView {
    let (frame, mut dots) = (screen.shown(), String::new());
    let (width, height) = frame.size();
    let columns = Vec::from_iter(0..width);
    for y in 0..height {
        let is_lit = |&x: &i32| frame.is_lit((x, y));
        for run in columns.split(|x| !is_lit(x)).filter(|run| !run.is_empty()) {
            let _ = write!(dots, "M{} {y}.5h{}", run[0], run.len());
        }
    }
    let letter = |&Letter { area, character, is_dark, turns }| LetterView {
        character,
        area: [area.x, area.y, area.width, area.height],
        is_dark,
        turns,
    };
    let letters = frame.letters().iter().map(letter).collect();
    FaceView::Screen { width, height, dots, letters, is_inverted: screen.is_inverted() }
}

/// What one of Arduino's own libraries has stored or sent.
fn core_output(call: &Call) -> Option<Output> {
    let (subject, text) = match call.primitive {
        Primitive::EepromWrite => {
            ("EEPROM".to_owned(), format!("cell {} = {}", call.int(0), call.int(1)))
        }
        Primitive::WireEndTransmission => {
            // A scan of the bus sends nothing, to every address.
            let bytes = call.bytes(1).filter(|bytes| !bytes.is_empty())?;
            let bytes = Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")));
            (format!("Wire to 0x{:02X}", call.int(0)), bytes.join(" "))
        }
        _ => return None,
    };
    Some(Output::Part { subject, arguments: vec![text], is_state: true })
}

/// The last output of a part to each subject, in the order in which each was first used.
#[derive(Clone, Default)]
pub(super) struct LastOutputs {
    outputs: Vec<(Output, Option<Face>)>,
    /// For each stepper motor, the sum of its steps and the steps of one turn.
    steppers: BTreeMap<String, (i64, u16)>,
}

impl LastOutputs {
    pub fn add(&mut self, program: &Program, call: &Call, action: Action) {
        let Some(output) = program.output_of(call, action).or_else(|| core_output(call)) else {
            return;
        };
        if let (STEP, Some(name)) =
            (program.import_name(call.function), output.subject().strip_suffix(".step"))
        {
            // The steps of one turn are the first member of the part's object.
            let member = call.memory.read(call.uint(0), 2);
            let per_turn =
                member.and_then(|it| it.first_chunk().copied()).map_or(0, u16::from_le_bytes);
            let (steps, _) = self.steppers.entry(name.to_owned()).or_insert((0, per_turn.max(1)));
            *steps += i64::from(call.int(1));
            return;
        }
        let has_room = self.outputs.len() < MOST_OUTPUTS;
        match (self.outputs.iter_mut().find(|it| it.0.has_subject_of(&output)), output) {
            (Some((Output::Text { bytes, .. }, _)), Output::Text { bytes: more, .. }) => {
                bytes.extend(more);
                bytes.drain(..bytes.len().saturating_sub(MOST_BYTES));
            }
            (Some(known), output) => *known = (output, program.face_of(call)),
            (None, output) if has_room => self.outputs.push((output, program.face_of(call))),
            (None, _) => {}
        }
    }

    pub fn views(&self) -> Vec<PartView> {
        let view = |(output, face): &(Output, Option<Face>)| PartView {
            name: output.subject(),
            text: match output {
                Output::Text { bytes, .. } => String::from_utf8_lossy(bytes).trim_end().to_owned(),
                Output::Part { arguments, .. } => arguments.join(", "),
                other => other.to_string(),
            },
            face: face.clone().map(FaceView::from),
        };
        let steppers = self.steppers.iter().map(|(name, &(steps, per_turn))| PartView {
            name: name.clone(),
            text: format!("at step {steps}"),
            face: Some(FaceView::Shaft { turns: steps as f64 / f64::from(per_turn) }),
        });
        self.outputs.iter().map(view).chain(steppers).collect()
    }
}
