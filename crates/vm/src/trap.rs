use serde::{Deserialize, Serialize};

/// Why an instruction could not complete. The order of variants is part of the wire protocol.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    thiserror::Error,
)]
pub enum Trap {
    #[error("unreachable code was executed")]
    Unreachable,
    #[error("integer divide by zero")]
    DivideByZero,
    #[error("integer overflow")]
    IntegerOverflow,
    #[error("invalid conversion to integer")]
    InvalidConversion,
    #[error("out of bounds memory access")]
    MemoryOutOfBounds,
    #[error("out of bounds table access")]
    TableOutOfBounds,
    #[error("indirect call to an undefined element")]
    UndefinedElement,
    #[error("indirect call to an uninitialized element")]
    UninitializedElement,
    #[error("indirect call type mismatch")]
    SignatureMismatch,
    #[error("call stack exhausted")]
    StackExhausted,
    /// The program called an import that ends it, such as `abort`.
    #[error("the program aborted")]
    Aborted,
    /// The image or a restored state is not one that valid WebAssembly leads to.
    #[error("the program image is damaged; upload it again")]
    Malformed,
}
