//! Which of the compiler's warnings are asked for.

/// For the files of the user and of libraries.
pub(super) const WARNING_FLAGS: &[&str] = &[];
