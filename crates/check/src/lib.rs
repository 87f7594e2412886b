//! Questions to the explorer: which faults a program has, and how to reach a place in it.
//!
//! Each kind of finding is one file in `kinds`.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod assumptions;
mod check;

mod condition;
mod deep;
mod faults;
mod finding;
mod folding;
mod gathered;
mod intervals;
mod kinds;
mod lines;

mod options;
mod pins;
mod policy;
mod reach;
mod schedule;
mod shadow;
mod silencing;
mod source_text;
mod state_frame;
mod story;
mod summary;
mod suspicion;
mod unreported;
mod variables;
mod verdict;
mod watcher;
mod witness;

pub use check::{Checked, check, check_after};
pub use finding::{Finding, FindingKind, Severity};
pub use kinds::all_kinds;
pub use lines::LinesReached;
pub use options::CheckOptions;
pub use reach::{Destination, Reached, reach};
pub use story::{Story, StoryLine};
pub use unreported::Unreported;
pub use verdict::Verdict;
pub use watcher::{Bookmark, RunNotes, Sighting, Watcher};
pub use witness::Witness;
