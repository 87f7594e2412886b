//! Builds, validates and lowers programs for whatif, and maps them back to their source.

pub mod cache;
pub mod text;

pub use cache::write_atomically;
pub mod lower;
