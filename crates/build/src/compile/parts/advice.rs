//! Says so where a build fails because a part lacks something that its library has.

use std::path::{MAIN_SEPARATOR, Path};

use super::Choice;
use super::folder::Part;
use crate::compile::files;
use crate::compile::libraries::Origin;
use crate::compile::preprocessed::words;

/// `text` is what the compiler or the linker said.
pub(super) fn explain(choice: &Choice, chosen: &[&Part], core: &Path, text: &str) -> String {
    let mut explained = text.trim_end().to_owned();
    let is_hidden = |part: &Part| {
        part.is_in_core() && choice.library_of(part).is_some_and(|it| it.origin == Origin::Named)
    };
    for part in chosen.iter().filter(|part| !is_hidden(part)) {
        let folder = format!("{}{MAIN_SEPARATOR}", part.folder(core).display());
        let shown = part.origin.as_ref().map(|it| format!("{}{MAIN_SEPARATOR}", it.display()));
        explained = explained.replace(&folder, &shown.unwrap_or_default());
        let mut errors = text.lines().filter(|line| !line.starts_with(&folder));
        let Some(lack) = errors.find_map(|line| lack(choice, part, line.split_once("error: ")?.1))
        else {
            continue;
        };
        let library = &part.manifest.library;
        let install =
            if choice.library_of(part).is_some() { "" } else { "install the library and " };
        explained += &format!(
            "\nhelp: a part stands in for {library}, and it lacks {lack}; if the library has that, \
             {install}add `--real {library}` to run the library itself"
        );
    }
    explained
}

/// What an error misses, if the part's library may have it.
fn lack(choice: &Choice, part: &Part, message: &str) -> Option<String> {
    let quoted: Vec<&str> = message.split(['\'', '`']).skip(1).step_by(2).collect();
    let name = quoted.first()?.split('(').next()?;
    let is_class = |text: &str| {
        text.split([':', ' ', '<']).any(|word| !word.is_empty() && part.has_class(word))
    };
    let is_unknown = ["undeclared identifier", "unknown type name", "no template named"];
    let is_lacking = if message.starts_with("no member named") {
        quoted.get(1).is_some_and(|class| is_class(class))
    } else if message.starts_with("no matching constructor") {
        return is_class(name).then(|| format!("this constructor of `{name}`"));
    } else if part.is_in_core() {
        // Nearly every sketch has one of these, so a name alone is no sign of its library.
        false
    } else if message.contains("never defined") || message.contains("is unavailable") {
        let name = name.strip_prefix("vtable for ").unwrap_or(name);
        is_class(name) || part.has_method(name)
    } else if message.starts_with("no matching member function") || message.starts_with("too ") {
        return part.has_method(name).then(|| format!("this form of `{name}`"));
    } else if is_unknown.iter().any(|sign| message.contains(sign)) {
        is_in_library(choice, part, name, message)
    } else {
        false
    };
    is_lacking.then(|| format!("`{name}`"))
}

/// Whether the installed library has the name. Without the library, a name that starts as a
/// variable's does, or that is near to one of the sketch's, is far more likely a slip.
fn is_in_library(choice: &Choice, part: &Part, name: &str, message: &str) -> bool {
    let has_word = |text: String| words(&text).any(|(_, word)| word == name);
    choice.includes(part)
        && match choice.library_of(part) {
            Some(library) => {
                library.headers.iter().flat_map(|path| files::read_text(path)).any(has_word)
            }
            None => name.starts_with(char::is_uppercase) && !message.contains("did you mean"),
        }
}
