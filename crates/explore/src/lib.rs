//! Finds the inputs that lead down each path of a WebAssembly program.
//!
//! `machine` runs the program on the expressions of `expr`, and forks at decisions, which `solve`
//! settles. `search` follows every path, while `directed` follows the shallowest first and tries
//! interrupts. `tree` arranges the paths that either finds, and checks them on the VM.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod bounds;
mod chip;
mod dependencies;
pub mod directed;
mod error;
pub mod expr;
mod limits;
pub mod machine;
mod paths;
mod restrictions;
mod search;
mod set;
pub mod solve;
mod tree;

pub use bounds::{Bounds, Depth, LoopBound};
pub use chip::{Chip, last_words};
pub use dependencies::{Decision, Dependencies};
pub use error::Error;
pub use paths::{explore, explore_streaming};
pub use search::{Driver, Progress, Search};
pub use set::Set;
pub use tree::{
    Cause, End, EndReport, Exploration, InputReport, InterruptReport, LocationReport,
    OutputSummary, Read, Run,
};
