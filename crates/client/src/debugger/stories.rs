//! Ties the lines of a check's story to the inputs of the tree.

use whatif_check::{StoryLine, Witness};
use whatif_explore::{Cause, End, Run};
use whatif_program::Program;

use super::Debugger;
use crate::history::NodeId;
use crate::session::{ReportItem, Story, StoryStep};

impl Debugger {
    /// The story of a report's item, whose witness starts at `from`.
    pub(super) fn story(&self, from: NodeId, item: &ReportItem, witness: &Witness) -> Story {
        let has_trapped =
            matches!(witness.runs.last(), Some(Run { end: Some(End::Trap { .. }), .. }));
        let before = |node: NodeId| NodeId {
            offset: node.offset.saturating_sub(has_trapped.into()),
            ..node
        };
        Story {
            severity: item.severity,
            kind: String::new(),
            message: item.title.clone(),
            fix: String::new(),
            position: item.position,
            node: item.node,
            before: item.node.map(before),
            input_count: item.node.map_or(0, |node| self.depth(node)),
            steps: steps(&self.program(), witness, self.depth(from)),
        }
    }
}

/// Goes through the story from its end, so that a line for repeats gets the last of them.
fn steps(program: &Program, witness: &Witness, earlier_inputs: u64) -> Vec<StoryStep> {
    let causes: Vec<_> = witness.runs.iter().filter_map(|run| run.cause.as_ref()).collect();
    let mut left = causes.len();
    let step = |line: &StoryLine| {
        let is_there = |cause: &&Cause| match cause {
            Cause::Read(read) => {
                line.pc == Some(program.user_pc(read.pc, read.callers.iter().copied()))
            }
            Cause::Interrupt(event) => line.text.starts_with(&event.to_string()),
        };
        let is_told = |cause: &&Cause| {
            let Cause::Read(read) = cause else { return is_there(cause) };
            let told = || format!("{} = {}", read.name(program), read.value_text(program));
            is_there(cause)
                && line
                    .text
                    .strip_prefix(&told())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
        };
        let index = (causes[..left].iter().rposition(is_told))
            .or_else(|| causes[..left].iter().rposition(is_there))
            .or_else(|| causes.iter().rposition(is_there));
        left = left.min(index.unwrap_or(left));
        StoryStep {
            text: line.text.clone(),
            remark: line.remark.clone(),
            position: line.pc.and_then(|pc| program.shown_position(pc)),
            input: index.map(|index| earlier_inputs + index as u64),
            is_in_cycle: line.is_in_cycle,
        }
    };
    let mut steps: Vec<_> = witness.story.lines.iter().rev().map(step).collect();
    steps.reverse();
    steps
}
