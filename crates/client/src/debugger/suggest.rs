//! Searching from the current node, and merging what is found into the tree.

use std::sync::Arc;

use whatif_explore::{Bounds, Cause, End, Exploration, Folding, Progress, Read, Search};
use whatif_program::{Program, Restriction};

use super::Debugger;
use crate::history::{
    Fold, FoldedPaths, History, MOST_RUNS, NodeId, ReadSite, RunEnding, RunKind, Tree,
};
use crate::session::{Activity, Event, Question, Report};
use crate::{Result, refuse};

/// The tree's lock is let go after so many runs, so that views need not wait for a large merge.
const RUNS_AT_ONCE: usize = 4096;

#[derive(Clone, Debug)]
pub struct Suggestion {
    pub from: NodeId,
    /// Where each path ends.
    pub leaves: Vec<NodeId>,
    /// For a folded tree, where each of its runs ends.
    pub nodes: Vec<NodeId>,
    pub exploration: Exploration,
}

/// Adds the search's runs beneath `top`, and gives the nodes at which its paths end, and for a
/// folded tree all its runs.
fn merge(
    history: &History,
    top: u32,
    found: &mut Exploration,
    mocks: &[Restriction],
) -> [Vec<NodeId>; 2] {
    let (mut ids, mut leaves) = (Vec::with_capacity(found.runs.len()), Vec::new());
    for runs in found.runs.chunks_mut(RUNS_AT_ONCE) {
        let mut tree = history.tree.write();
        for run in runs {
            let parent = run.parent.map_or(top, |parent| ids[parent]);
            let id = match &mut run.cause {
                None => top,
                Some(Cause::Interrupt(event)) => {
                    tree.add_interrupt(parent, run.start, RunKind::Interrupt, event)
                }
                Some(Cause::Read(read)) => {
                    let id = add_read(&mut tree, &history.program, parent, run.start, read);
                    // The range of a mocked read is that of the mock, and says nothing of the program.
                    let name = read.name(&history.program);
                    let is_mocked = mocks.iter().any(|mock| mock.input.includes(&name));
                    if let Some(range) = read.range.as_ref().filter(|_| !is_mocked) {
                        let shared = tree.ranges.get(&id).map(|known| known.intersection(range));
                        tree.ranges.insert(id, shared.unwrap_or_else(|| range.clone()));
                    }
                    id
                }
            };
            let ending = match run.end {
                Some(End::Finished) => RunEnding::Finished,
                Some(End::Trap { .. }) => RunEnding::Trapped,
                Some(End::Bound) | None => RunEnding::Open,
            };
            tree.extend(id, run.instructions, ending);
            if let Some(values) = &run.elsewhere {
                tree.elsewhere.insert(id, values.clone());
            } else if !run.children.is_empty() {
                tree.elsewhere.remove(&id);
            }
            leaves.extend(run.end.as_ref().map(|_| tree.node(id, run.instructions)));
            ids.push(id);
        }
    }
    let Some(folded) = &found.folded else { return [leaves, Vec::new()] };
    let mut tree = history.tree.write();
    let nodes: Vec<_> =
        ids.iter().zip(&found.runs).map(|(&id, run)| tree.node(id, run.instructions)).collect();
    for (fork, row) in folded.rows() {
        let text = if fork.rounds.is_some() {
            row.label.clone()
        } else {
            format!("{}: {}", fork.heading, row.label)
        };
        tree.folds.insert(ids[row.run], Fold { text, from: nodes[row.start] });
    }
    [leaves, nodes]
}

/// Where a value that the tree already has serves as well, the read takes that instead.
fn add_read(tree: &mut Tree, program: &Program, parent: u32, at: u64, read: &mut Read) -> u32 {
    if let Some(range) =
        read.range.as_ref().filter(|_| read.is_independent && read.input.bytes.is_empty())
    {
        let serves = |&child: &u32| {
            tree.site(child).is_some()
                && range.contains(tree.run(child).value)
                && !tree.bytes.contains_key(&child)
        };
        let known = tree.children(parent).find(serves);
        read.input.value = known.map_or(read.input.value, |child| tree.run(child).value);
    }
    let pc = program.user_pc(read.pc, read.callers.iter().copied());
    let site = ReadSite { pc, function: read.function, selectors: read.selectors.clone() };
    let site = tree.sites.insert_full(site).0 as u32;
    tree.add_read(parent, at, site, &read.input)
}

impl Debugger {
    /// Runs a search in which mocks hold their inputs, and which a pause cuts short. With no node,
    /// it starts where the program is once that has paused.
    pub(super) fn search<T>(
        &self,
        from: Option<NodeId>,
        bounds: &Bounds,
        ask: impl FnOnce(NodeId, &Search) -> Result<T>,
    ) -> Result<T> {
        self.exclusively(Activity::Suggesting, |_| {
            let from = from.unwrap_or_else(|| self.now().node());
            let (shared, start) = (&self.shared, self.preview(from)?);
            let (domains, mocks) = {
                let settings = shared.settings.lock();
                (settings.domains.clone(), settings.mocks.for_search())
            };
            let progress = |Progress { paths, pending }| {
                let text = format!("{paths} paths found, and {pending} more to follow");
                shared.emit(Event::Progress {
                    activity: Activity::Suggesting,
                    text,
                    fraction: None,
                });
            };
            ask(
                from,
                &Search {
                    program: start.program(),
                    start: start.guest(),
                    bounds,
                    domains: &domains,
                    mocks: &mocks,
                    cancel: &shared.pause,
                    progress: &progress,
                },
            )
        })
    }

    /// Finds the paths from the current node and adds them to the tree. Mocks hold their inputs. A
    /// pause gives the paths found so far.
    pub fn suggest(&self, bounds: &Bounds) -> Result<Suggestion> {
        self.suggest_from(None, bounds)
    }

    pub fn suggest_from(&self, from: Option<NodeId>, bounds: &Bounds) -> Result<Suggestion> {
        self.search(from, bounds, |from, search| {
            self.add_found(from, whatif_explore::explore(search)?, search.mocks)
        })
    }

    /// Lists one by one the paths of the folded step that a node is the example of.
    pub fn unfold(&self, node: NodeId, bounds: &Bounds) -> Result<Suggestion> {
        let Some(from) = self.history().tree.read().folds.get(&node.run).map(|it| it.from) else {
            refuse!(
                "node {node} is no example of a folded step; `suggest --fold` shows those in brackets"
            );
        };
        self.suggest_from(Some(from), &Bounds { fold: Folding::Never, ..bounds.clone() })
    }

    /// Adds what a search of the caller's own found from the root.
    pub fn add_exploration(&self, exploration: Exploration) -> Result<Suggestion> {
        self.add_found(NodeId::ROOT, exploration, &[])
    }

    fn add_found(
        &self,
        from: NodeId,
        mut exploration: Exploration,
        mocks: &[Restriction],
    ) -> Result<Suggestion> {
        let history = self.history();
        if history.tree.read().run_count() as usize + exploration.runs.len() > MOST_RUNS as usize {
            refuse!(
                "the tree has no room for these paths, as its limit is {MOST_RUNS} inputs; use smaller bounds"
            );
        }
        let [leaves, nodes] = merge(&history, from.run, &mut exploration, mocks);
        history.cover_all(&exploration.covered);
        if let Some(tree) = exploration.folded.clone() {
            let ends =
                nodes.iter().zip(&exploration.runs).map(|(&node, run)| (node, run.end.clone()));
            *history.folded.lock() =
                Some(Arc::new(FoldedPaths { from, tree, ends: ends.collect() }));
        }
        self.shared.emit(Event::TreeChanged);
        let (complete, summary) = (exploration.is_complete(), exploration.summary());
        let report = Report::new(Question::Suggest, from, summary, Vec::new());
        let is_folded = exploration.folded.is_some();
        self.publish(Report { complete, ends: leaves.clone(), is_folded, ..report });
        Ok(Suggestion { from, leaves, nodes, exploration })
    }
}
