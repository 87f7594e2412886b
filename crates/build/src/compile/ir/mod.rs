//! LLVM's intermediate code, as text. The user's files pass through it on their way to Wasm.

mod debug_info;
mod function;
mod marks;
mod syntax;
mod types;

pub(super) use marks::with_marks;

/// Goes up whenever the marks change, so that objects with the old ones leave the cache.
pub(super) const VERSION: &str = "marks 1";
