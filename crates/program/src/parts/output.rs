//! What a part does, as a person sees it.

use serde::{Deserialize, Serialize};
use whatif_primitives::{Action, Call, Output, Primitive};

use super::values::{Values, hexadecimal, quoted};
use crate::Program;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PartOutput {
    pub arguments: Vec<Argument>,
    /// Whether each call replaces what the last one showed, as on a display.
    pub is_state: bool,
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
            _ => match Values::declare(text, None) {
                Ok(values) if !values.is_float() && values.capacity == 0 => Self::Named(values),
                _ => {
                    return Err(format!(
                        "`{text}` is no kind of argument; write number, float, text, rows, colours, \
                         bytes, print, `yes or no` or a list of names"
                    ));
                }
            },
        })
    }

    /// How many of the call's arguments it takes.
    fn width(&self) -> usize {
        match self {
            Self::Number(_) | Self::Wide | Self::Float(_) | Self::Named(_) => 1,
            Self::Text | Self::Colours | Self::Bytes | Self::Print => 2,
            Self::Rows => 3,
        }
    }

    fn text(&self, call: &Call, at: usize) -> String {
        let bytes = || call.bytes(at).unwrap_or_default();
        let with = |number: String, unit: &str| format!("{number} {unit}").trim_end().to_owned();
        match self {
            Self::Number(unit) => with(call.int(at).to_string(), unit),
            Self::Wide => (call.bits(at) as i64).to_string(),
            Self::Float(unit) => with(f32::from_bits(call.uint(at)).to_string(), unit),
            Self::Named(values) => values.value_text(call.int(at).into()),
            Self::Text => quoted(&call.string(at).unwrap_or_default()),
            Self::Rows => rows_text(&bytes(), call.uint(at + 2) as usize),
            Self::Colours => colours_text(&bytes()),
            Self::Bytes => hexadecimal(&bytes()),
            Self::Print => quoted(&piece(call, at)),
        }
    }
}

fn piece(call: &Call, at: usize) -> Vec<u8> {
    let arguments = [call.bits(at), call.bits(at + 1)];
    let print = Call { primitive: Primitive::SerialPrint, arguments: &arguments, ..*call };
    print.printed().unwrap_or_default()
}

/// As in `"Temp 21 / Fan on"`.
fn rows_text(bytes: &[u8], columns: usize) -> String {
    let row = |row: &[u8]| String::from_utf8_lossy(row).replace('\0', " ").trim().to_owned();
    let rows = bytes.chunks(columns.max(1)).map(row).filter(|row| !row.is_empty());
    match Vec::from_iter(rows).join(" / ") {
        text if text.is_empty() => "blank".to_owned(),
        text => quoted(text.as_bytes()),
    }
}

/// As in `#ff0000 ×3, off ×5`.
fn colours_text(bytes: &[u8]) -> String {
    let runs = bytes.as_chunks::<3>().0.chunk_by(|one, other| one == other).map(|run| {
        let colour = match run[0] {
            [0, 0, 0] => "off".to_owned(),
            [red, green, blue] => format!("#{red:02x}{green:02x}{blue:02x}"),
        };
        if run.len() > 1 { format!("{colour} ×{}", run.len()) } else { colour }
    });
    Vec::from_iter(runs).join(", ")
}

impl Program {
    /// As [`Output::of`], which cannot know what this program's parts declare.
    pub fn output_of(&self, call: &Call, action: Action) -> Option<Output> {
        let name = self.import_name(call.function);
        let declared =
            self.parts().outputs.get(name).filter(|_| call.primitive == Primitive::PartOutput);
        let Some(PartOutput { arguments, is_state }) = declared else {
            return Output::of(call, action);
        };
        let subject = self.name_on_object(name, call.uint(0)).unwrap_or_else(|| name.to_owned());
        if arguments[..] == [Argument::Print] {
            return Some(Output::Text { stream: subject, bytes: piece(call, 1) });
        }
        let mut at = 1;
        let texts = arguments.iter().map(|argument| {
            at += argument.width();
            argument.text(call, at - argument.width())
        });
        Some(Output::Part { subject, arguments: texts.collect(), is_state: *is_state })
    }
}
