//! Reading a command's arguments.

use std::path::PathBuf;

use crate::Result;
use crate::error::{refusal, refuse};

/// A line's command, and the rest. A format such as the `/x` of `print/x` belongs to the rest.
pub(crate) fn command(line: &str) -> (&str, &str) {
    let end = line.find(|c: char| c.is_whitespace() || c == '/').unwrap_or(line.len());
    (&line[..end], line[end..].trim())
}

pub(crate) fn first(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

pub(crate) fn none(arguments: &str) -> Result<()> {
    if !arguments.is_empty() {
        refuse!("this command takes no arguments, so `{arguments}` is too much");
    }
    Ok(())
}

/// Split as a shell would.
pub(crate) fn flags(text: &str) -> Result<Vec<String>> {
    shlex::split(text).ok_or_else(|| refusal!("a quote in `{text}` is never closed"))
}

/// Decimal or hexadecimal, with or without `_` between digits.
pub(crate) fn number<T: TryFrom<i128>>(text: &str, what: &str) -> Result<T> {
    let digits = text.trim().replace('_', "");
    let (sign, digits) = digits.strip_prefix('-').map_or((1, &digits[..]), |digits| (-1, digits));
    let parsed = match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None => digits.parse(),
    };
    let value = parsed.ok().and_then(|value| T::try_from(sign * i128::from(value)).ok());
    value.ok_or_else(|| match text.trim() {
        "" => refusal!("{what} is missing"),
        text => refusal!("`{text}` is not {what}"),
    })
}

/// 1 if there is none.
pub(crate) fn count(text: &str) -> Result<u64> {
    if text.is_empty() { Ok(1) } else { number(text, "a count, such as 10") }
}

/// Splits at the first such word that is outside quotes and brackets.
pub(crate) fn split_at_word<'a>(text: &'a str, word: &str) -> (&'a str, Option<&'a str>) {
    let (mut is_quoted, mut is_escaped, mut depth, mut is_after_space) = (false, false, 0, true);
    for (at, c) in text.char_indices() {
        let rest =
            text[at..].strip_prefix(word).filter(|_| is_after_space && !is_quoted && depth == 0);
        if let Some(rest) =
            rest.filter(|rest| rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '('))
        {
            return (text[..at].trim(), Some(rest.trim()));
        }
        match c {
            '"' if !is_escaped => is_quoted = !is_quoted,
            '(' | '[' if !is_quoted => depth += 1,
            ')' | ']' if !is_quoted => depth -= 1,
            _ => {}
        }
        (is_escaped, is_after_space) = (c == '\\' && !is_escaped, c.is_whitespace());
    }
    (text.trim(), None)
}

/// The string in double quotes that a text starts with, with JSON's escapes, and the rest.
pub(crate) fn quoted(text: &str) -> Result<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    match strings.next() {
        Some(Ok(string)) => Ok((string, text[strings.byte_offset()..].trim())),
        _ => refuse!("`{text}` is not a text in double quotes, such as \"on\\n\""),
    }
}

/// The whole of the text, so that spaces need no quotes.
pub(crate) fn path(text: &str, example: &str) -> Result<PathBuf> {
    let unquoted = ['"', '\''].iter().find_map(|&mark| text.strip_prefix(mark)?.strip_suffix(mark));
    let text = unquoted.unwrap_or(text);
    if text.is_empty() {
        refuse!("name a file, as in `{example}`");
    }
    let in_home = text.strip_prefix("~/").zip(std::env::home_dir());
    Ok(in_home.map_or_else(|| text.into(), |(rest, home)| home.join(rest)))
}

/// The one name that a word is, or is the start of.
pub(crate) fn choose<'a>(word: &str, names: &[&'a str], what: &str, hint: &str) -> Result<&'a str> {
    let starting: Vec<_> = names.iter().copied().filter(|name| name.starts_with(word)).collect();
    match (starting.iter().find(|&&name| name == word), &starting[..]) {
        (Some(name), _) | (None, [name]) => Ok(name),
        (None, []) => match whatif_program::text::nearest(word, names.iter().copied()) {
            Some(nearest) => refuse!("there is no {what} `{word}`; did you mean `{nearest}`?"),
            None => refuse!("there is no {what} `{word}`; {hint}"),
        },
        (None, several) => refuse!("`{word}` could be {}", several.join(", ")),
    }
}
