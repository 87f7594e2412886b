//! A sketch's own code after preprocessing, in which macros and `#if` no longer hide anything.

use std::collections::HashMap;
use std::path::Path;

/// A position in a tab. The line counts from 1, and the column in bytes from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TabPosition {
    pub tab: usize,
    pub line: usize,
    pub column: usize,
}

#[derive(Default)]
pub(super) struct Preprocessed<'a> {
    /// The lines that come from tabs.
    text: String,
    /// For each line of `text`: the offset at which it starts, its tab, and its number there.
    lines: Vec<(usize, usize, usize)>,
    /// For each word, the offset in `text` at which it first appears, there or in a header.
    first_seen: HashMap<&'a str, usize>,
}

impl<'a> Preprocessed<'a> {
    pub fn new(expanded: &'a str, tabs: &[&Path]) -> Self {
        let mut code = Self::default();
        let (mut tab, mut number) = (None, 1_usize);
        for line in expanded.lines() {
            if let Some((next, file)) = line_marker(line) {
                number = next;
                tab = tabs.iter().position(|path| path.to_string_lossy().as_bytes() == file);
                continue;
            }
            let start = code.text.len();
            for (offset, word) in words(line) {
                // What a header declares lies just before the next line of a tab.
                let seen = if tab.is_some() { start + offset } else { start.saturating_sub(1) };
                code.first_seen.entry(word).or_insert(seen);
            }
            if let Some(tab) = tab.filter(|_| !line.trim_start().starts_with("#pragma")) {
                code.lines.push((start, tab, number));
                code.text.extend([line, "\n"]);
            }
            number = number.saturating_add(1);
        }
        code
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text with everything between braces blanked out, so that a statement which the parser
    /// does not know cannot make it lose track of the functions.
    pub fn outline(&self) -> String {
        let mut outline = String::with_capacity(self.text.len());
        let mut depth = 0_usize;
        while let rest @ [first, ..] = &self.text.as_bytes()[outline.len()..] {
            let length = token_length(&self.text[outline.len()..]);
            depth = depth.saturating_sub((*first == b'}').into());
            if depth == 0 {
                outline.push_str(&String::from_utf8_lossy(&rest[..length]));
            } else {
                outline.extend(std::iter::repeat_n(' ', length));
            }
            depth += usize::from(*first == b'{');
        }
        outline
    }

    /// The column is only right where [`starts_line`](Self::starts_line) holds.
    pub fn position(&self, offset: usize) -> TabPosition {
        let index = self.lines.partition_point(|&(start, ..)| start <= offset).saturating_sub(1);
        let (start, tab, line) = self.lines.get(index).copied().unwrap_or_default();
        TabPosition { tab, line, column: offset - start }
    }

    pub fn starts_line(&self, offset: usize) -> bool {
        self.text[offset - self.position(offset).column..offset].trim_start().is_empty()
    }

    pub fn first_seen(&self, word: &str) -> usize {
        self.first_seen.get(word).copied().unwrap_or(0)
    }
}

/// Empties raw strings that span lines, after which clang's preprocessor miscounts lines.
pub(super) fn without_long_raw_strings(mut text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    while !text.is_empty() {
        let length = match text.as_bytes() {
            [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
            [b'/', b'*', ..] => text[2..].find("*/").map_or(text.len(), |at| at + 4),
            _ => token_length(text),
        };
        let (token, rest) = text.split_at(length);
        let breaks = token.matches('\n').count();
        if breaks > 0 && token.starts_with(char::is_alphabetic) && token.ends_with('"') {
            result.extend(["\"", &"\\\n".repeat(breaks), "\""]);
        } else {
            result.push_str(token);
        }
        text = rest;
    }
    result
}

/// The length of the literal, word or other character that `text` starts with.
pub(super) fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let end = |found: Option<usize>| found.unwrap_or(text.len());
    if matches!(first, '"' | '\'') {
        let mut is_escaped = true;
        let closing = text.find(|c| {
            let closes = c == '\n' || (c == first && !is_escaped);
            is_escaped = c == '\\' && !is_escaped;
            closes
        });
        return end(closing.map(|at| at + 1));
    }
    // A quote inside a number separates digits.
    let continues =
        |c: char| c.is_alphanumeric() || c == '_' || (c == '\'' && first.is_ascii_digit());
    let word = end(text.find(|c| !continues(c)));
    let raw = text[word..].strip_prefix('"').filter(|_| text[..word].ends_with('R'));
    match raw.and_then(|raw| raw.split_once('(')) {
        Some((delimiter, _)) => {
            let closing = format!("){delimiter}\"");
            end(text.find(&closing).map(|at| at + closing.len()))
        }
        None => word.max(first.len_utf8()),
    }
}

pub(super) fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
    line.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .map(move |word| (word.as_ptr().addr() - line.as_ptr().addr(), word))
}

/// Reads `# 12 "file" flags`.
fn line_marker(line: &str) -> Option<(usize, Vec<u8>)> {
    let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
    let mut bytes = rest.rsplit_once('"')?.0.bytes();
    let mut file = Vec::new();
    while let Some(byte) = bytes.next() {
        file.push(match if byte == b'\\' { Some(bytes.next()?) } else { None } {
            None => byte,
            Some(b't') => b'\t',
            Some(b'n') => b'\n',
            Some(first @ b'0'..=b'3') => {
                (first & 7) << 6 | (bytes.next()? & 7) << 3 | bytes.next()? & 7
            }
            Some(other) => other,
        });
    }
    Some((number.parse().ok()?, file))
}
