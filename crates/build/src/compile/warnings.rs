//! Which of the compiler's warnings are asked for.

/// For the files of the user and of libraries, beside those that clang gives unasked. Each points
/// at a likely bug, and none at mere style.
pub(super) const WARNING_FLAGS: &[&str] = &[
    // An older clang lacks some of these.
    "-Wno-unknown-warning-option",
    "-Wbool-operation",
    "-Wno-bitwise-instead-of-logical",
    "-Wfor-loop-analysis",
    "-Winfinite-recursion",
    "-Wint-in-bool-context",
    "-Wmisleading-indentation",
    "-Wself-assign",
    "-Wtautological-bitwise-compare",
    "-Wtautological-compare",
    "-Wtautological-overlap-compare",
    "-Wtautological-type-limit-compare",
    "-Wtautological-unsigned-zero-compare",
    "-Wuninitialized",
    "-Wno-sometimes-uninitialized",
];
