//! A finding, or a way to a place, with the inputs that lead to it.

use serde::Serialize;
use ts_rs::TS;
use whatif_program::Position;

use super::Severity;
use crate::history::NodeId;

#[derive(Clone, Debug, Serialize, TS)]
pub struct Story {
    pub severity: Severity,
    /// The name of the kind of finding. It is empty for a way to a place, and so is the fix.
    pub kind: String,
    pub message: String,
    pub fix: String,
    pub position: Option<Position>,
    /// Where the inputs lead. A branch that no input takes has none.
    pub node: Option<NodeId>,
    /// The last moment before the fault. It differs from `node` where that has trapped.
    pub before: Option<NodeId>,
    /// The reads and interrupts on the way from the root to `node`.
    pub input_count: u64,
    pub steps: Vec<StoryStep>,
}

/// One input, several that repeat, or the heading of some that come in turn.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StoryStep {
    pub text: String,
    /// Where it happens, and which other values would do.
    pub remark: String,
    pub position: Option<Position>,
    /// The index, among the story's inputs, of the last one that it stands for.
    pub input: Option<u64>,
    pub is_in_cycle: bool,
}
