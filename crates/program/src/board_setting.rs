//! Writes the board into a `whatif.toml`, and leaves every other byte of the file as it is.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use crate::user_file::{WriteError, write_atomically};
use crate::{Config, text};

#[derive(Deserialize)]
struct Setting {
    board: Option<Spanned<String>>,
}

/// How an encoding stores an ASCII character.
#[derive(Clone, Copy)]
struct Unit {
    size: usize,
    /// The byte that holds the character. The others are 0.
    place: usize,
}

const UNITS: [Unit; 5] = [
    Unit { size: 1, place: 0 },
    Unit { size: 2, place: 0 },
    Unit { size: 2, place: 1 },
    Unit { size: 4, place: 0 },
    Unit { size: 4, place: 3 },
];

impl Config {
    /// Names a board in the file that [`Config::beside`] reads, which is made if there is none.
    pub fn save_board(program: &Path, board: &str) -> Result<(), WriteError> {
        let path = Self::path_beside(program);
        save(&path, board)
            .map_err(|cause| WriteError::Failed { path: path.display().to_string(), cause })
    }
}

fn save(path: &Path, board: &str) -> io::Result<()> {
    let old = match text::read_bytes(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        other => other?,
    };
    if path.metadata().is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::other(
            "it is read-only; make it writable, or leave the board unsaved",
        ));
    }
    write_atomically(path, &with_board(&old, board).map_err(io::Error::other)?)
}

fn with_board(old: &[u8], board: &str) -> Result<Vec<u8>, String> {
    let mut wanted = text::decode(old);
    let Setting { board: named } = toml::from_str(&wanted).map_err(|error| {
        format!(
            "it has an error, so it is left alone; mend that first\n{}",
            error.to_string().trim_end()
        )
    })?;
    let value = format!("\"{board}\"");
    let (span, addition) = match named {
        Some(named) => (named.span(), value),
        // A key at the top belongs to no table.
        None => (0..0, format!("board = {value}\n")),
    };
    let count = |end: usize| wanted[..end].bytes().filter(|&byte| is_landmark(byte)).count();
    let landmarks = count(span.start)..count(span.end);
    wanted.replace_range(span, &addition);
    // Only the file's own encoding gives a result that reads as it should.
    let mut edits = UNITS.iter().filter_map(|unit| unit.splice(old, landmarks.clone(), &addition));
    edits.find(|new| text::decode(new) == wanted).ok_or_else(|| {
        format!("its encoding is unknown, so it is left alone; add `board = \"{board}\"` yourself")
    })
}

/// Decoding keeps the ASCII characters but for line ends, so they tie the text to the file's bytes.
fn is_landmark(byte: u8) -> bool {
    byte.is_ascii() && !matches!(byte, b'\r' | b'\n')
}

impl Unit {
    fn ascii(self, bytes: &[u8]) -> Option<u8> {
        let is_plain = bytes.iter().enumerate().all(|(at, &byte)| at == self.place || byte == 0);
        bytes.get(self.place).copied().filter(|byte| is_plain && byte.is_ascii())
    }

    /// Replaces the bytes from one landmark to another. With none, it inserts at the text's start.
    fn splice(self, old: &[u8], landmarks: Range<usize>, addition: &str) -> Option<Vec<u8>> {
        let units = Vec::from_iter(old.chunks(self.size).map(|bytes| self.ascii(bytes)));
        let place = |number: usize| {
            let places = (0..units.len()).filter(|&at| units[at].is_some_and(is_landmark));
            places.map(|at| at * self.size).nth(number)
        };
        let (start, end) = if landmarks.is_empty() {
            // Nothing but a byte-order mark comes before the first ASCII character of TOML.
            let start =
                units.iter().position(Option::is_some).map_or(old.len(), |at| at * self.size);
            (start, start)
        } else {
            (place(landmarks.start)?, place(landmarks.end - 1)? + self.size)
        };
        let line_end = match units.iter().position(|unit| matches!(unit, Some(b'\r' | b'\n'))) {
            Some(at) if units[at..].starts_with(&[Some(b'\r'), Some(b'\n')]) => "\r\n",
            Some(at) if units[at] == Some(b'\r') && !units.contains(&Some(b'\n')) => "\r",
            _ => "\n",
        };
        let encode = |byte| (0..self.size).map(move |at| if at == self.place { byte } else { 0 });
        let added = Vec::from_iter(addition.replace('\n', line_end).bytes().flat_map(encode));
        Some([&old[..start], &added, old.get(end..)?].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::with_board;

    #[test]
    fn only_the_board_changes_in_any_encoding() {
        let encodings: [fn(&str) -> Vec<u8>; 6] = [
            |text| text.into(),
            |text| format!("\u{FEFF}{text}").into(),
            |text| text.chars().map(|c| c as u8).collect(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| {
                format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()
            },
        ];
        let cases = [
            ("# 20 °C\n[rules]\nboard = 'x'", "board = \"mega\"\n# 20 °C\n[rules]\nboard = 'x'"),
            ("# é\n 'board'='üno' # mine\n[check]\n", "# é\n 'board'=\"mega\" # mine\n[check]\n"),
            ("# board = \"uno\"\n", "board = \"mega\"\n# board = \"uno\"\n"),
        ];
        for encode in encodings {
            assert_eq!(with_board(&encode(""), "uno").unwrap(), encode("board = \"uno\"\n"));
            for line_end in ["\n", "\r\n", "\r"] {
                for (old, new) in cases {
                    let [old, new] = [old, new].map(|text| encode(&text.replace('\n', line_end)));
                    assert_eq!(with_board(&old, "mega").unwrap(), new);
                }
            }
        }
    }

    #[test]
    fn a_file_with_an_error_is_left_alone() {
        for text in ["board = uno", "[board]\nname = 1"] {
            assert!(with_board(text.as_bytes(), "uno").unwrap_err().contains("left alone"));
        }
    }
}
