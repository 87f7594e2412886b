//! Validates and lowers programs for whatif, and maps them back to their source.
//!
//! [`Program`] is the way in. It knows nothing of execution: variables and expressions read a
//! stopped machine through [`Frame`].

// Only whatif's other crates call this one.
#![doc(hidden)]

mod addresses;
mod binary;
mod board_profile;
mod board_setting;
mod bundle;
mod config;
mod expression;
mod inputs;
pub mod intervals;
mod lines;
mod load;
pub mod lower;
mod marks;
pub mod parts;
mod program;
mod sketch_names;
mod symbols;
pub mod text;
mod text_format;
pub mod user_file;
mod values;

pub use addresses::{Addresses, Patch, StaticObject, with_addresses};
pub use board_profile::BoardProfile;
pub use bundle::Bundle;
pub use config::{BuildConfig, Config, Rule};
pub use expression::{Expression, ExpressionError, Message, PlacedCondition};
pub use inputs::{Domains, InputError, InputName, Restriction, Scale, duration_text};
pub use lines::{
    FileId, Function, LocationError, Position, Resolved, SourceFile, SourceFrame, absolute,
};
pub use load::{Built, CORE_ROOT, Layout, LoadError};
pub use lower::DeclaredImport;
pub use marks::Mark;
pub use program::Program;
pub use symbols::{Located, Scope, VariablePart};
pub use values::{EvalError, Frame, Place, Term, TextQuery, TextReader, Value};
