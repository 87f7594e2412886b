//! Builds sketches, C, C++, Rust and AssemblyScript into programs. [`load`] is the way in.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod assemblyscript;
pub mod cache;
pub mod compile;
mod load;

pub use assemblyscript::assemblyscript_compiler;
pub use load::{LoadOptions, load, unbundle};
