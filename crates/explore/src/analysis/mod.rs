//! Searches that answer a question instead of listing paths.
//!
//! `hunt` drives states shortest first, and `frontier` merges those that are equal. The other
//! modules each watch the steps for one thing.

mod branches;
mod check;
mod code;
mod double_read;
mod frontier;
mod hunt;
mod interrupts;
mod race;
mod reach;
mod step;
mod verdict;
mod witness;

pub use self::check::{Checked, Finding, FindingKind, check};
pub(crate) use self::hunt::all_paths;
pub use self::reach::{Destination, Reached, reach};
pub use self::verdict::Verdict;
pub use self::witness::Witness;
