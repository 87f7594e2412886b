//! Splitting a line into words, for scenarios and for the console's commands.

use whatif_client::{Result, refusal, refuse};
use whatif_program::text;

pub fn first(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim())
}

pub fn none(arguments: &str) -> Result<()> {
    if !arguments.is_empty() {
        refuse!("this command takes no arguments, so `{arguments}` is too much");
    }
    Ok(())
}

/// Reads a whole number. `what` says in an error what the number was to be.
pub fn number<T: TryFrom<i128>>(text: &str, what: &str) -> Result<T> {
    text::integer(text).ok_or_else(|| match text.trim() {
        "" => refusal!("{what} is missing"),
        text => refusal!("`{text}` is not {what}"),
    })
}

/// Splits at the first such word that is outside quotes and brackets.
pub fn split_at_word<'a>(text: &'a str, word: &str) -> (&'a str, Option<&'a str>) {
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
pub fn quoted(text: &str) -> Result<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    match strings.next() {
        Some(Ok(string)) => Ok((string, text[strings.byte_offset()..].trim())),
        _ => refuse!("`{text}` is not a text in double quotes, such as \"on\\n\""),
    }
}
