//! Follows all paths side by side, and makes one of those that a person would call the same.
//!
//! Paths that come to the same place are joined into one, whose values are conditional (`join`).
//! A loop that input ends is a *wait*, which could go round any number of times. A search for
//! [examples](Mode::Examples) follows some of its rounds, so every path is real, but some may be
//! missing. A [proof](Mode::Proof) widens the rounds until they hold every later one (`summary`), so
//! no path is missing, but some may not be real. Where the two agree, the answer is exact.

#![expect(clippy::result_large_err, reason = "paths that cannot be joined are handed back")]

mod constraints;
mod cuts;
mod inputs;
mod join;
mod layout;
mod notes;
mod outline;
mod path;
mod player;
mod search;
mod settings;
mod shortcuts;
mod split;
mod step;
mod summary;
mod survey;
mod tree;
mod value_sets;
mod waits;
mod words;

pub(crate) use self::inputs::InputLog;
pub use self::inputs::{Example, ExampleRun};
pub use self::notes::{Dead, FoldNotes};
pub use self::search::FoldingSearch;
pub use self::settings::{Mode, Outcome, Precision, Settings};
pub(crate) use self::tree::folded_tree;
pub use self::tree::{FoldedFork, FoldedRow, FoldedStep, FoldedTree};
pub use self::words::longest_text;
