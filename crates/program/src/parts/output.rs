//! What a part does, as a person sees it.

use serde::{Deserialize, Serialize};
use whatif_primitives::{Action, Call, Drawing, Output, Primitive};

use super::Face;
use super::values::{Values, hexadecimal, quoted};
use crate::Program;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PartOutput {
    pub arguments: Vec<Argument>,
    /// Whether each call replaces what the last one showed, as on a display.
    pub is_state: bool,
    /// Whether it goes by the name of its object alone.
    pub is_bare: bool,
    /// What it draws on its object's display. The call has that number after the object.
    pub draws: Option<Drawing>,
}

/// One argument of an output. In the call, they follow the object's address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Argument {
    /// An `i32`, with its unit.
    Number(String),
    /// An `i64`.
    Wide,
    /// An `f32`, with its unit.
    Float(String),
    /// An `i32` that is one of these.
    Named(Values),
    /// An address and a length, as are the next three.
    Text,
    /// The text of a display, and then the count of its columns.
    Rows,
    /// Three bytes for each light: red, green and blue.
    Colours,
    Bytes,
    /// A piece of printed text: 64 bits and a format word. Pieces add up.
    Print,
    /// An address and a length: a byte for the segments of each digit.
    Segments,
    /// The address of a strip, its count of lights, their layout, and a brightness.
    Lights,
    /// It is not shown, since it changes with the build.
    Address,
}

impl Argument {
    pub fn declare(text: &str) -> Result<Self, String> {
        let (kind, unit) = text.split_once(" in ").unwrap_or((text, ""));
        let unit = crate::text::printable(unit.trim()).into_owned();
        Ok(match kind.trim() {
            "number" => Self::Number(unit),
            "float" => Self::Float(unit),
            "text" => Self::Text,
            "rows" => Self::Rows,
            "colours" | "colors" => Self::Colours,
            "bytes" => Self::Bytes,
            "print" => Self::Print,
            "segments" => Self::Segments,
            "lights" => Self::Lights,
            "address" => Self::Address,
            _ => match Values::declare(text, None) {
                Ok(values) if !values.is_float() && values.capacity == 0 => Self::Named(values),
                _ => {
                    return Err(format!(
                        "`{text}` is no kind of argument; write number, float, text, rows, colours, \
                         lights, segments, bytes, print, `yes or no` or a list of names"
                    ));
                }
            },
        })
    }

    /// How many of the call's arguments it takes.
    fn width(&self) -> usize {
        match self {
            Self::Number(_) | Self::Wide | Self::Float(_) | Self::Named(_) | Self::Address => 1,
            Self::Text | Self::Colours | Self::Bytes | Self::Print | Self::Segments => 2,
            Self::Rows => 3,
            Self::Lights => 4,
        }
    }

    fn face(&self, call: &Call, at: usize) -> Option<Face> {
        let read = |size| call.memory.read(call.uint(at), size).unwrap_or_default().into_owned();
        let bytes = || read(call.uint(at + 1));
        Some(match self {
            Self::Rows => Face::rows(&bytes(), call.uint(at + 2) as usize),
            Self::Colours => Face::Lights(bytes().as_chunks().0.to_vec()),
            Self::Segments => Face::Digits(bytes()),
            Self::Lights => {
                let count = call.int(at + 1).clamp(0, u16::MAX.into()) as u16;
                Face::lights(read, count, call.uint(at + 2), call.uint(at + 3) as u8)
            }
            _ => return None,
        })
    }

    fn text(&self, call: &Call, at: usize) -> Option<String> {
        let with = |number: String, unit: &str| format!("{number} {unit}").trim_end().to_owned();
        Some(match self {
            Self::Number(unit) => with(call.int(at).to_string(), unit),
            Self::Wide => (call.bits(at) as i64).to_string(),
            Self::Float(unit) => with(f32::from_bits(call.uint(at)).to_string(), unit),
            Self::Named(values) => values.value_text(call.int(at).into()),
            Self::Text => quoted(&call.string(at).unwrap_or_default()),
            Self::Rows | Self::Colours | Self::Segments | Self::Lights => {
                self.face(call, at)?.text()
            }
            Self::Bytes => hexadecimal(&call.bytes(at).unwrap_or_default()),
            Self::Print => quoted(&piece(call, at)),
            Self::Address => return None,
        })
    }
}

impl PartOutput {
    /// Each argument, with its place in the call.
    fn placed(&self) -> impl Iterator<Item = (&Argument, usize)> {
        let mut next = 1 + usize::from(self.draws.is_some());
        self.arguments.iter().map(move |argument| {
            next += argument.width();
            (argument, next - argument.width())
        })
    }
}

fn piece(call: &Call, at: usize) -> Vec<u8> {
    let arguments = [call.bits(at), call.bits(at + 1)];
    let print = Call { primitive: Primitive::SerialPrint, arguments: &arguments, ..*call };
    print.printed().unwrap_or_default()
}

impl Program {
    fn declared_output(&self, call: &Call) -> Option<&PartOutput> {
        let is_part = matches!(call.primitive, Primitive::PartOutput | Primitive::PartDrawing);
        is_part.then(|| self.parts().outputs.get(self.import_name(call.function)))?
    }

    /// As [`Output::of`], which cannot know what this program's parts declare.
    pub fn output_of(&self, call: &Call, action: Action) -> Option<Output> {
        let Some(declared) = self.declared_output(call) else { return Output::of(call, action) };
        let (name, object) = (self.import_name(call.function), call.uint(0));
        let subject = match declared.is_bare {
            true => self.bare_name(name, object),
            false => self.name_on_object(name, object).unwrap_or_else(|| name.to_owned()),
        };
        Some(match Vec::from_iter(declared.placed())[..] {
            [(Argument::Print, at)] => Output::Text { stream: subject, bytes: piece(call, at) },
            // A stream's name is one word in a scenario.
            [(Argument::Text, name), (Argument::Print, at)] if declared.is_bare => {
                let name = call.string(name).unwrap_or_default();
                let plain = |&it: &u8| match it {
                    b'-'..=b'9' => char::from(it),
                    _ if it.is_ascii_alphabetic() => char::from(it),
                    _ => '_',
                };
                let stream = format!("{subject}:{}", String::from_iter(name.iter().map(plain)));
                Output::Text { stream, bytes: piece(call, at) }
            }
            ref placed => {
                let texts = placed.iter().filter_map(|(argument, at)| argument.text(call, *at));
                Output::Part { subject, arguments: texts.collect(), is_state: declared.is_state }
            }
        })
    }

    /// The lights, digits or rows that a call of a part shows.
    pub fn face_of(&self, call: &Call) -> Option<Face> {
        self.declared_output(call)?.placed().find_map(|(argument, at)| argument.face(call, at))
    }
}
