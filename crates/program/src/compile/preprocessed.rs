//! A sketch's own code after preprocessing, in which macros and `#if` no longer hide anything.

use std::collections::HashMap;
use std::path::Path;

/// A place in a tab. The line counts from 1, and the column in bytes from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub tab: usize,
    pub line: usize,
    pub column: usize,
}

#[derive(Default)]
pub(super) struct Preprocessed<'a> {
    /// The lines that come from tabs.
    text: String,
    /// For each of those, where it starts in `text`, and its tab and line.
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

    /// The column is only right where [`starts_line`](Self::starts_line) holds.
    pub fn place(&self, offset: usize) -> Place {
        let index = self.lines.partition_point(|&(start, ..)| start <= offset).saturating_sub(1);
        let (start, tab, line) = self.lines.get(index).copied().unwrap_or_default();
        Place { tab, line, column: offset - start }
    }

    pub fn starts_line(&self, offset: usize) -> bool {
        self.text[offset - self.place(offset).column..offset].trim_start().is_empty()
    }

    pub fn first_seen(&self, word: &str) -> usize {
        self.first_seen.get(word).copied().unwrap_or(0)
    }
}

fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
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
