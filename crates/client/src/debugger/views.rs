//! Looking at any part of the tree without moving the board. All of it works while a command runs.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;
use ts_rs::TS;
use whatif_program::{FileId, InputName, Position};
use whatif_vm::Module;

use super::Debugger;
use crate::breakpoints::{Goal, Stopper};
use crate::history::{
    Flow, FoldedPaths, Happening, History, Mirror, MirrorStop, Moment, NoObserver, NodeId,
    Observer, STOP, summarise,
};
use crate::views::{CauseView, TreeView, Window, view};
use crate::{Result, refuse};

/// How far [`Debugger::steps`] looks for the next line.
const LONGEST_LINE: u64 = 1 << 22;
/// A read whose arguments keep changing, as those of `random` may, is another one each time.
const MOST_KNOWN_READS: usize = 512;

/// One instruction or line within a run.
#[derive(Clone, Debug, Serialize)]
pub struct StepView {
    pub node: NodeId,
    pub pc: u32,
    pub position: Option<Position>,
}

/// A read or an interrupt on a branch.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Reading {
    /// Just after it.
    pub node: NodeId,
    pub instructions: u64,
    pub cause: CauseView,
}

/// What the history takes up.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Footprint {
    pub runs: u64,
    pub checkpoints: usize,
    pub checkpoint_bytes: usize,
    pub checkpoint_budget: usize,
}

struct Visitor<F>(F);

impl<F: FnMut(NodeId, u64, Happening) -> Flow> Observer for Visitor<F> {
    fn happened(&mut self, node: NodeId, count: u64, happening: Happening) -> Flow {
        self.0(node, count, happening)
    }
}

/// Stops at every flag.
struct Flags(Stopper);

impl Observer for Flags {
    fn flags(&self) -> Option<&Module> {
        Some(self.0.flags())
    }

    fn look(&mut self, _: &Mirror) -> Flow {
        STOP
    }
}

impl Debugger {
    pub(crate) fn history(&self) -> Arc<History> {
        Arc::clone(&self.now().0.history)
    }

    pub fn tree(&self, window: &Window) -> TreeView {
        view(&self.now(), self.status().branch_end, window)
    }

    /// What the last search that was folded has found.
    pub fn folded_paths(&self) -> Option<Arc<FoldedPaths>> {
        self.history().folded.lock().clone()
    }

    /// Each input that the tree has a read of, with the pc of that read in the user's code.
    pub fn known_reads(&self) -> Vec<(InputName, u32)> {
        let history = self.history();
        let sites =
            Vec::from_iter(history.tree.read().sites.iter().take(MOST_KNOWN_READS).cloned());
        sites.iter().map(|site| (site.input(&history.program), site.pc)).collect()
    }

    /// The uncut outputs of the last few runs on the way to a node.
    pub fn outputs_before(&self, node: NodeId, runs: u64) -> Vec<String> {
        let (depth, mut mirror) = (self.depth(node), self.now().0.clone());
        let later = self.readings(node, depth.saturating_sub(runs)..depth);
        let starts = (depth < runs)
            .then_some(NodeId::ROOT)
            .into_iter()
            .chain(later.iter().map(|it| it.node));
        let summaries = starts.filter_map(|start| summarise(&mut mirror, start).ok());
        summaries.flat_map(|summary| summary.details.outputs).collect()
    }

    /// How far a node is from the root.
    pub fn instructions_at(&self, node: NodeId) -> Result<u64> {
        let history = self.history();
        history.check(node)?;
        Ok(history.since_root(history.tree.read().count(node)))
    }

    /// The state at any node.
    pub fn preview(&self, node: NodeId) -> Result<Arc<Moment>> {
        let now = self.now();
        if now.node() == node {
            return Ok(now);
        }
        now.0.history.check(node)?;
        let mut mirror = now.0.clone();
        mirror.seek(node, &mut NoObserver).map(|_| Arc::new(Moment(mirror)))
    }

    /// The reads and interrupts on the way to a node; 0 for one that does not exist.
    pub fn depth(&self, node: NodeId) -> u64 {
        let history = self.history();
        let tree = history.tree.read();
        if tree.contains(node) { tree.depth(node.run).into() } else { 0 }
    }

    /// The last node on the way to both; the root if one does not exist.
    pub fn common_ancestor(&self, one: NodeId, other: NodeId) -> NodeId {
        let history = self.history();
        let tree = history.tree.read();
        let exist = tree.contains(one) && tree.contains(other);
        if exist { tree.common_ancestor(one, other) } else { NodeId::ROOT }
    }

    /// The node on the way to `branch` that is so many instructions from the root.
    pub fn node_at(&self, branch: NodeId, instructions: u64) -> NodeId {
        let history = self.history();
        let tree = history.tree.read();
        let route = tree.route(if tree.contains(branch) { branch } else { NodeId::ROOT });
        tree.node_at(&route, tree.run(0).start.saturating_add(instructions))
    }

    /// Some of the reads and interrupts on the way to a node, counted from 0.
    pub fn readings(&self, to: NodeId, indexes: impl IntoIterator<Item = u64>) -> Vec<Reading> {
        let history = self.history();
        let tree = history.tree.read();
        let route = tree.route(if tree.contains(to) { to } else { NodeId::ROOT });
        let reading = |index: u64| {
            let run = route.run_at_depth(u32::try_from(index).ok()?.checked_add(1)?)?;
            Some(Reading {
                node: NodeId::start_of(run),
                instructions: history.since_root(tree.run(run).start),
                cause: CauseView::of(&tree, &history.program, run),
            })
        };
        indexes.into_iter().filter_map(reading).collect()
    }

    /// Replays from a node to one beneath it, and shows `visit` each read, output and interrupt,
    /// with the node and the count of instructions just after it.
    pub fn walk(
        &self,
        from: NodeId,
        to: NodeId,
        mut visit: impl FnMut(NodeId, u64, Happening) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut mirror = self.preview(from)?.0.clone();
        let history = Arc::clone(&mirror.history);
        history.check(to)?;
        let route = history.tree.read().route(to);
        if !history.tree.read().passes(&route, from) {
            refuse!("node {from} is not on the way to node {to}");
        }
        let mut visitor = Visitor(|node, count, happening: Happening| {
            visit(node, history.since_root(count), happening)
        });
        mirror.follow(&route, &mut visitor).map(drop)
    }

    /// The instructions or the user's lines of one run, from a node on.
    pub fn steps(&self, from: NodeId, by_line: bool, most: usize) -> Result<Vec<StepView>> {
        let mut mirror = self.preview(from)?.0.clone();
        let history = Arc::clone(&mirror.history);
        let (program, end) = (&history.program, history.tree.read().run(from.run).end);
        let goal = if by_line { Goal::any_line(program, false) } else { Goal::default() };
        let mut flags = Flags(Stopper::new(&history, &goal, Vec::new()));
        let mut steps = Vec::new();
        while steps.len() < most {
            let (pc, count) = (mirror.guest.machine.pc(), mirror.count());
            let position = program.shown_position(pc);
            steps.push(StepView { node: mirror.node(), pc, position });
            let limit = end.min(count + if by_line { LONGEST_LINE } else { 1 });
            let halt = mirror.run_to(limit, &mut flags);
            if mirror.count() == count || by_line && halt != MirrorStop::Stopped {
                break;
            }
        }
        Ok(steps)
    }

    /// The lines of a file that some known path reaches, ascending.
    pub fn covered_lines(&self, file: FileId) -> Vec<u32> {
        let history = self.history();
        let (program, covered) = (&history.program, history.covered.lock().clone());
        let reached = program.line_starts().filter(|&pc| covered[pc as usize]);
        // A line whose only code is an inlined call is reached with that call.
        let frames =
            reached.filter(|&pc| program.is_user_code(pc)).flat_map(|pc| program.source_frames(pc));
        let positions = frames.filter(|frame| frame.is_user).filter_map(|frame| frame.position);
        let mut lines: Vec<_> = positions.filter(|at| at.file == file).map(|at| at.line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    pub fn footprint(&self) -> Footprint {
        let history = self.history();
        let runs = history.tree.read().run_count().into();
        let checkpoints = history.checkpoints.lock();
        Footprint {
            runs,
            checkpoints: checkpoints.count(),
            checkpoint_bytes: checkpoints.bytes(),
            checkpoint_budget: checkpoints.policy.budget,
        }
    }
}
