//! Trees for a terminal: the one that a search has found, and the one that a session knows.

mod explored;
mod folded;
mod known;

use whatif_program::{Position, Program};

pub use self::explored::{draw_explored, list_explored};
pub(crate) use self::folded::draw_folded;
pub(crate) use self::known::draw_known;

/// What is said of values that have no branch of their own.
pub(crate) const ELSEWHERE: &str = "paths listed on other branches";

/// Past this many columns, forks are not indented further.
const DEEPEST: usize = 72;

/// The branches that wait to be drawn, depth first, with the lines that join them.
struct Outline<T> {
    pending: Vec<Branch<T>>,
    /// What stands between a branch's corner and its text.
    padding: &'static str,
}

struct Branch<T> {
    item: T,
    /// The lines that pass it by.
    indent: String,
    /// What joins it to its parent, after `indent`.
    corner: String,
    /// The indent of its own branches.
    below: String,
}

impl<T> Outline<T> {
    fn new(padding: &'static str) -> Self {
        Self { pending: Vec::new(), padding }
    }

    /// Adds the branches that are drawn next. Unless `is_fork`, they go straight on.
    fn add(&mut self, indent: &str, items: Vec<T>, is_fork: bool) {
        let (count, padding) = (items.len(), if is_fork { self.padding } else { "" });
        self.pending.extend(items.into_iter().enumerate().rev().map(|(rank, item)| {
            let (corner, trunk) = match (is_fork, rank + 1 == count) {
                (false, _) => ("", ""),
                (true, true) => ("└─", "  "),
                (true, false) => ("├─", "│ "),
            };
            let is_deepest = indent.chars().count() >= DEEPEST;
            let below =
                if is_deepest { indent.to_owned() } else { format!("{indent}{trunk}{padding}") };
            Branch { item, indent: indent.to_owned(), corner: format!("{corner}{padding}"), below }
        }));
    }
}

/// As in ` (100..4095)`, or nothing where the range says no more than the value.
pub(crate) fn range_remark(range: Option<&str>) -> String {
    range.map(|range| format!(" ({range})")).unwrap_or_default()
}

/// As in ` at knock.ts:8`, or nothing.
pub(crate) fn at(program: &Program, position: Option<Position>) -> String {
    position.map(|at| format!(" at {}", program.position_text(at))).unwrap_or_default()
}
