//! Lets a base class declare a virtual method that it never defines.
//!
//! Its table of methods is then missing. A board's build gets by, since the optimiser removes the
//! only use of that table, which a derived class overwrites at once. So sketches do this.

use std::path::Path;

use super::files;
use super::preprocessed::words;

/// The classes whose tables the linker misses, if it misses nothing else and each is a base class.
pub(super) fn lacking_tables<'a>(diagnostics: &'a str, sources: &[&Path]) -> Option<Vec<&'a str>> {
    let class = |line: &'a str| Some(line.split_once("undefined symbol: vtable for ")?.1.trim());
    let mut classes: Vec<&str> = diagnostics.lines().map(class).collect::<Option<_>>()?;
    classes.sort_unstable();
    classes.dedup();
    let texts: Vec<String> = sources.iter().flat_map(|path| files::read_text(path)).collect();
    let is_base = |class: &&str| texts.iter().any(|text| derives_from(text, class));
    (!classes.is_empty() && classes.iter().all(is_base)).then_some(classes)
}

pub(super) fn notice(class: &str) -> String {
    format!(
        "`{class}` declares a virtual method that it never defines, which only an optimised build \
         overlooks; end that declaration with `= 0`"
    )
}

fn derives_from(text: &str, class: &str) -> bool {
    let name = class.rsplit("::").next().unwrap_or(class);
    words(text).filter(|&(_, word)| word == name).any(|(at, _)| {
        let (before, after) = (text[..at].trim_end(), text[at + name.len()..].trim_start());
        let signs = [":", "public", "protected", "private", "virtual"];
        signs.iter().any(|sign| before.ends_with(sign)) && after.starts_with(['{', ','])
    })
}
