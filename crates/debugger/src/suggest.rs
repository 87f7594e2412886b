//! Searching from the current node, and merging what is found into the tree.

use whatif_explore::{
    Bounds, Cause, End, Exploration, InputReport, Progress, Read, Restriction, Search,
};
use whatif_program::Program;

use crate::error::refuse;
use crate::history::{Ending, History, Intervals, Kind, MOST_RUNS, Site, Tree};
use crate::{Activity, Debugger, Event, NodeId, Question, Report, Result};

/// The tree's lock is let go after so many runs, so that views need not wait for a large merge.
const RUNS_AT_ONCE: usize = 4096;

#[derive(Clone, Debug)]
pub struct Suggestion {
    pub from: NodeId,
    /// Whether every path within the bounds was found.
    pub complete: bool,
    pub incomplete_because: Vec<String>,
    /// The bounds, the mocks that held inputs and the verdict, one sentence a line.
    pub summary: String,
    /// Where each path ends.
    pub leaves: Vec<NodeId>,
    exploration: Exploration,
}

impl Suggestion {
    /// For each leaf, how its path ends and its inputs from where the search started.
    pub(crate) fn paths<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (Option<&'a End>, Vec<InputReport>)> {
        let found = &self.exploration;
        found.leaves().map(|leaf| (found.runs[leaf].end.as_ref(), found.inputs(program, leaf)))
    }
}

/// Adds the search's runs beneath `top`, and gives the nodes at which its paths end.
fn merge(
    history: &History,
    top: u32,
    found: &mut Exploration,
    mocks: &[Restriction],
) -> Vec<NodeId> {
    let (mut ids, mut leaves) = (Vec::with_capacity(found.runs.len()), Vec::new());
    for runs in found.runs.chunks_mut(RUNS_AT_ONCE) {
        let mut tree = history.tree.write();
        for run in runs {
            let parent = run.parent.map_or(top, |parent| ids[parent]);
            let id = match &mut run.cause {
                None => top,
                Some(Cause::Interrupt(event)) => {
                    tree.add_interrupt(parent, run.start, Kind::Interrupt, event)
                }
                Some(Cause::Read(read)) => {
                    let id = add_read(&mut tree, &history.program, parent, run.start, read);
                    // The range of a mocked read is that of the mock, and says nothing of the program.
                    let is_mocked = |mock: &Restriction| {
                        mock.primitive == read.primitive
                            && read.selectors.starts_with(&mock.selectors)
                    };
                    if let Some(range) =
                        read.range.as_ref().filter(|_| !mocks.iter().any(is_mocked))
                    {
                        let shared = tree
                            .ranges
                            .get(&id)
                            .map(|known| intersection(known, range.intervals()));
                        tree.ranges.insert(id, shared.unwrap_or_else(|| range.intervals().into()));
                    }
                    id
                }
            };
            let ending = match run.end {
                Some(End::Finished) => Ending::Finished,
                Some(End::Trap { .. }) => Ending::Trapped,
                Some(End::Bound) | None => Ending::Open,
            };
            tree.extend(id, run.instructions, ending);
            leaves.extend(run.end.as_ref().map(|_| tree.node(id, run.instructions)));
            ids.push(id);
        }
    }
    leaves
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
    let mut pcs = [read.pc].into_iter().chain(read.callers.iter().copied());
    let pc = pcs.find(|&pc| program.is_user_code(pc)).unwrap_or(read.pc);
    let site = Site { pc, function: read.function, selectors: read.selectors.clone() };
    let site = tree.sites.insert_full(site).0 as u32;
    tree.add_read(parent, at, site, &read.input)
}

fn intersection(one: &[[i64; 2]], other: &[[i64; 2]]) -> Intervals {
    let overlaps = one.iter().flat_map(|&[low, high]| {
        let later = &other[other.partition_point(|interval| interval[1] < low)..];
        let met = later.iter().take_while(move |interval| interval[0] <= high);
        met.map(move |&[first, last]| [first.max(low), last.min(high)])
    });
    overlaps.collect()
}

impl Debugger {
    /// Runs a search in which mocks hold their inputs, and which a pause cuts short. With no node,
    /// it starts where the program is once that has paused.
    pub(crate) fn search<T>(
        &self,
        from: Option<NodeId>,
        bounds: &Bounds,
        ask: impl FnOnce(NodeId, &Search) -> Result<T>,
    ) -> Result<T> {
        self.exclusively(Activity::Suggesting, |_| {
            let from = from.unwrap_or_else(|| self.now().node());
            let (shared, start) = (&self.shared, self.preview(from)?);
            let (config, mocks) = {
                let settings = shared.settings.lock();
                (settings.domains.config.clone(), settings.mocks.for_search(&start.0))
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
                    config: &config,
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
        let leaves = merge(&history, from.run, &mut exploration, mocks);
        let mut covered = history.covered.lock();
        covered.iter_mut().zip(&exploration.covered).for_each(|(known, found)| *known |= found);
        drop(covered);
        self.shared.emit(Event::TreeChanged);
        let (complete, summary) = (exploration.is_complete(), exploration.summary());
        let report = Report::new(Question::Suggest, from, summary.clone(), Vec::new());
        self.publish(Report { complete, ends: leaves.clone(), ..report });
        let incomplete_because = exploration.incomplete_because.clone();
        Ok(Suggestion { from, complete, incomplete_because, summary, leaves, exploration })
    }
}
