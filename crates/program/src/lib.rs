//! Builds, validates and lowers programs for whatif, and maps them back to their source.
//!
//! [`Program`] is the way in. It knows nothing of execution: variables and expressions read a
//! stopped machine through [`Frame`].

// Only whatif's other crates call this one.
#![doc(hidden)]

mod assemblyscript;
mod binary;
mod bundle;
pub mod cache;
pub mod compile;
mod expression;
mod lines;
mod load;
pub mod lower;
mod program;
mod symbols;
pub mod text;
mod text_format;
mod values;

pub use assemblyscript::assemblyscript_compiler;
pub use bundle::Bundle;
pub use cache::write_atomically;
pub use expression::{Expression, ExpressionError, Message};
pub use lines::{FileId, Function, LocationError, Position, Resolved, SourceFile, SourceFrame};
pub use load::{LoadError, LoadOptions};
pub use lower::DeclaredImport;
pub use program::Program;
pub use symbols::Scope;
pub use values::{EvalError, Frame, Place, Term, Value};
