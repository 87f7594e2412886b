//! Text as users save it, and as it is safe to show.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

///  The largest file that is read, be it source text, a source map or a module.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

/// Reads a text file in any encoding that [`decode`] knows.
pub fn read(path: &Path) -> io::Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut bytes = Vec::new();
    if length <= MAX_FILE_BYTES {
        bytes.reserve_exact(length as usize + 1);
        // A pipe or a device has no length, and may never end.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if length.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(io::Error::other(format!("it is larger than the limit of {limit} MiB")));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Bytes that are not valid
/// UTF-8 are taken as Windows-1252. Every line ends in `\n`, and keeps its number.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(bytes, UTF_16LE),
        [0xFE, 0xFF, ..] => utf16(bytes, UTF_16BE),
        // Source text starts with an ASCII character, so zero bytes give a wide encoding away.
        [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [1..=0x7F, 0, ..] => utf16(bytes, UTF_16LE),
        [0, 1..=0x7F, ..] => utf16(bytes, UTF_16BE),
        _ => utf8_or_windows_1252(bytes),
    };
    // Old DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], encoding: &'static Encoding) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A file that has passed through several editors may hold both.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text
}

/// Decodes what a program prints as UTF-8, however its characters are split between writes.
pub struct PrintDecoder(Decoder);

impl Default for PrintDecoder {
    fn default() -> Self {
        Self(UTF_8.new_decoder_without_bom_handling())
    }
}

impl PrintDecoder {
    /// Holds back a character whose last bytes are still to come.
    pub fn push(&mut self, bytes: &[u8]) -> String {
        self.decode(bytes, false)
    }

    /// Gives a replacement sign if a character was left unfinished, and starts afresh.
    pub fn finish(&mut self) -> String {
        std::mem::take(self).decode(&[], true)
    }

    fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        // With room for the worst case, the decoder takes all of the bytes in one call.
        let mut text =
            String::with_capacity(self.0.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let _ = self.0.decode_to_string(bytes, &mut text, is_last);
        text
    }
}

/// Escapes the control characters but for newline and tab, so that a terminal shows the text
/// instead of obeying it.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

/// The candidate that `word` is most likely a mistyping of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let tolerance = (word.len() / 3).clamp(1, 8) + usize::from(word.len() > 3);
    candidates
        .into_iter()
        .filter(|candidate| word.len() <= 256 && candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance < word.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// Decimal or hexadecimal, with or without `_` between digits.
pub fn integer<T: TryFrom<i128>>(text: &str) -> Option<T> {
    let digits = text.trim().replace('_', "");
    let (sign, digits) = digits.strip_prefix('-').map_or((1, &digits[..]), |digits| (-1, digits));
    let magnitude = match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None => digits.parse(),
    };
    T::try_from(sign * i128::from(magnitude.ok()?)).ok()
}

/// As in `16,777,216`.
pub fn grouped(number: impl Display) -> String {
    let text = number.to_string();
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{sign}{}", groups.join(","))
}

/// As in `1 path` and `1,024 branches`.
pub fn counted(count: impl Display, noun: &str) -> String {
    match grouped(count) {
        one if one == "1" => format!("1 {noun}"),
        many => format!("{many} {noun}{}", if noun.ends_with("ch") { "es" } else { "s" }),
    }
}

/// The first few of some sorted inclusive intervals, as in `0..4, 11, 100..4095`.
pub fn ranges(intervals: &[[i64; 2]]) -> String {
    const MOST_SHOWN: usize = 4;
    let text = |&[low, high]: &[i64; 2]| {
        if low == high { low.to_string() } else { format!("{low}..{high}") }
    };
    let mut parts: Vec<_> = intervals.iter().take(MOST_SHOWN).map(text).collect();
    if intervals.len() > MOST_SHOWN {
        let size: u128 =
            intervals.iter().map(|&[low, high]| u128::from(high.abs_diff(low)) + 1).sum();
        parts[MOST_SHOWN - 1] = format!("… ({size} values)");
    }
    parts.join(", ")
}

/// The first few names, for a message.
pub(crate) fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let names = names.take(SHOWN + 1).enumerate();
    names.map(|(index, name)| if index < SHOWN { name } else { "…" }).collect::<Vec<_>>().join(", ")
}

/// Ascending numbers, as in "0-7, 9".
pub fn pin_ranges(numbers: impl Iterator<Item = u8>) -> String {
    let numbers: Vec<u8> = numbers.collect();
    let runs = numbers.chunk_by(|low, high| low + 1 == *high).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    Vec::from_iter(runs).join(", ")
}

/// What is inside the brackets that a text starts with, and what follows them. Blanks may come first.
pub fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.trim_start().strip_prefix(open)?, 1);
    let end = inside.find(|c| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    Some((&inside[..end], inside[end + 1..].trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "// 20 °C – 5 €\r\nint x;\r\n";
        for text in [saved.to_owned(), format!("\u{FEFF}{saved}")] {
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode(&bytes), "// 20 °C – 5 €\nint x;\n");
            }
        }
        assert_eq!(decode(b"// 20 \xB0C \x96 5 \x80\rint x;\r"), "// 20 °C – 5 €\nint x;\n");
    }

    #[test]
    fn prints_read_the_same_however_they_are_split() {
        let bytes = ["\u{FEFF}é€😀".as_bytes(), b"\xB0 \xE9x \xE2\x82"].concat();
        for size in 1..=bytes.len() {
            let mut decoder = PrintDecoder::default();
            let text: String = bytes.chunks(size).map(|write| decoder.push(write)).collect();
            assert_eq!(text, "\u{FEFF}é€😀\u{FFFD} \u{FFFD}x ");
            assert_eq!([decoder.finish(), decoder.push(b"a")], ["\u{FFFD}", "a"]);
        }
    }

    #[test]
    fn escape_sequences_become_text() {
        assert_eq!(printable("a\x1b[2J\tb\n"), "a\\u{1b}[2J\tb\n");
    }

    #[test]
    fn only_close_names_are_suggested() {
        assert_eq!(nearest("raeding", ["reading", "heading2", "pin"]), Some("reading"));
        assert_eq!(nearest("x", ["y", "reading"]), None);
    }
}
