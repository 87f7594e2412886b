//! LLVM's intermediate code, as text. The user's files pass through it on their way to Wasm.

mod avr;
mod debug_info;
mod function;
mod indexes;
mod marks;
pub(super) mod stand_ins;
mod syntax;
mod types;

pub(super) use avr::for_wasm;
pub(super) use indexes::with_signed_indexes;
pub(super) use marks::with_marks;

/// Goes up whenever this code changes what it writes, so that older objects leave the cache.
pub(super) const VERSION: &str = "7";

/// The text before the next function's body, that body, and the rest.
fn split_at_function(text: &str) -> Option<(&str, &str, &str)> {
    let header = text.find("\ndefine ")? + 1;
    let start = header + text[header..].find('\n')? + 1;
    let end = start + text[start..].find("\n}")? + 1;
    Some((&text[..start], &text[start..end], &text[end..]))
}
