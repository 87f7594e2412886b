//! Reading a command's arguments.

use std::path::PathBuf;

use whatif_client::{Result, refusal, refuse};

pub(crate) use whatif_scenario::words::{first, none, number, quoted, split_at_word};

/// A line's command, and the rest. A format such as the `/x` of `print/x` belongs to the rest.
pub(crate) fn command(line: &str) -> (&str, &str) {
    let end = line.find(|c: char| c.is_whitespace() || c == '/').unwrap_or(line.len());
    (&line[..end], line[end..].trim())
}

/// Split as a shell would.
pub(crate) fn flags(text: &str) -> Result<Vec<String>> {
    shlex::split(text).ok_or_else(|| refusal!("a quote in `{text}` is never closed"))
}

/// 1 if there is none.
pub(crate) fn count(text: &str) -> Result<u64> {
    if text.is_empty() { Ok(1) } else { number(text, "a count, such as 10") }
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
