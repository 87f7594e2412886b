//! Finds the inputs that lead down each path of a WebAssembly program.
//!
//! `machine` runs the program on the expressions of `expr`, and forks at decisions, which `solve`
//! settles. `search` follows every path, while `directed` follows the shallowest first and tries
//! interrupts. `fold` joins the paths that a person would call the same. `tree` arranges the paths
//! that they find, and checks them on the VM.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod bounds;
mod chain;
mod chip;
pub mod code;
mod dependencies;
pub mod directed;
mod error;
pub mod expr;
pub mod fold;
mod limits;
pub mod machine;
mod paths;
mod restrictions;
mod search;
mod set;
pub mod solve;
pub mod threads;
mod tree;

pub use bounds::{Bounds, Depth, Folding, LoopBound};
pub use chip::{Chip, last_words};
pub use dependencies::{Decision, Dependencies};
pub use error::Error;
pub use paths::{explore, explore_streaming};
pub use search::{Driver, Progress, Search};
pub use set::Set;
pub use tree::{
    Cause, End, EndReport, Exploration, InputReport, InterruptReport, LocationReport,
    OutputSummary, Read, Run, serial,
};
