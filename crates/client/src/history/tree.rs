//! The multiverse tree, stored as runs: the stretches between one input and the next.
//!
//! Runs are numbered in the order that they were found, so a parent comes before its children.
//! Nearly every run follows the one before it. Such a sequence is a *chain*, and only a chain
//! records a parent, which keeps a long recording at one fixed-size entry for each input.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use whatif_primitives::{Call, Cause, Event, Input, Record};

use ts_rs::TS;
use whatif_explore::fold::FoldedTree;
use whatif_explore::{End, Set};
use whatif_program::{InputName, Program};

use super::NodeId;

/// The most reads and interrupts that a tree holds, which take 1 GiB.
pub(crate) const MOST_RUNS: u32 = 1 << 25;

/// What starts a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum RunKind {
    Root,
    Read,
    /// An interrupt that the board raised.
    Interrupt,
    /// An interrupt that the user asked for.
    Injection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum RunEnding {
    /// At a read, or at the furthest point that was run.
    Open,
    Finished,
    Trapped,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredRun {
    /// The machine's count just after the read, or as the interrupt enters.
    pub start: u64,
    /// The furthest count that is known.
    pub end: u64,
    pub value: i64,
    /// An index into the sites, or for an interrupt into the events.
    pub subject: u32,
    pub kind: RunKind,
    pub ending: RunEnding,
    /// Whether the debugger has been here, as opposed to a search.
    pub is_visited: bool,
    starts_chain: bool,
}

impl StoredRun {
    /// The count at which it leaves its parent. A read takes a step, and an interrupt none.
    pub(crate) fn departure(&self) -> u64 {
        self.start - u64::from(self.kind == RunKind::Read)
    }
}

/// A step of a folded tree.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Fold {
    /// As in `waits until digitalRead(2) = 0`.
    pub text: String,
    /// The node from which a search lists its paths one by one.
    pub from: NodeId,
}

/// A folded tree, whose examples are runs of the session's tree.
#[derive(Debug)]
pub struct FoldedPaths {
    /// Where the search started.
    pub from: NodeId,
    pub tree: FoldedTree,
    /// For each run that `tree` names, the node at which it ends, and how a path ends there.
    pub ends: Vec<(NodeId, Option<End>)>,
}

/// Where a read is made, and of which sensor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ReadSite {
    /// The read's own instruction, or in library code the user's call that led there.
    pub pc: u32,
    /// The import's function index.
    pub function: u32,
    pub selectors: Vec<i32>,
}

impl ReadSite {
    pub fn input(&self, program: &Program) -> InputName {
        InputName::new(program, self.function, &self.selectors[..])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub first: u32,
    pub parent: u32,
    /// The reads and interrupts from the root to `first`.
    pub depth: u32,
}

#[derive(Clone)]
pub(crate) struct Tree {
    runs: Vec<StoredRun>,
    chains: Vec<Chain>,
    /// Each chain's parent and first run.
    forks: BTreeSet<(u32, u32)>,
    leaf_count: u32,
    pub sites: IndexSet<ReadSite>,
    pub events: IndexSet<Event>,
    /// What reads wrote to memory, for the few that did.
    pub bytes: HashMap<u32, Vec<u8>>,
    /// For suggested reads, the values that lead the same way.
    pub ranges: HashMap<u32, Set>,
    /// For a run that a complete search has passed, the values of its read that got no branch.
    pub elsewhere: HashMap<u32, Set>,
    /// For a run that is the example of a folded path, what it stands for.
    pub folds: HashMap<u32, Fold>,
    /// Reused to look a site up without allocating.
    probe: ReadSite,
}

impl Tree {
    pub fn new(start: u64) -> Self {
        let root = StoredRun {
            start,
            end: start,
            value: 0,
            subject: 0,
            kind: RunKind::Root,
            ending: RunEnding::Open,
            is_visited: true,
            starts_chain: true,
        };
        Self {
            runs: vec![root],
            chains: vec![Chain { first: 0, parent: 0, depth: 0 }],
            forks: BTreeSet::new(),
            leaf_count: 1,
            sites: IndexSet::new(),
            events: IndexSet::new(),
            bytes: HashMap::new(),
            ranges: HashMap::new(),
            elsewhere: HashMap::new(),
            folds: HashMap::new(),
            probe: ReadSite::default(),
        }
    }

    pub fn run_count(&self) -> u32 {
        self.runs.len() as u32
    }

    pub fn leaf_count(&self) -> u32 {
        self.leaf_count
    }

    pub fn run(&self, run: u32) -> &StoredRun {
        &self.runs[run as usize]
    }

    pub fn run_mut(&mut self, run: u32) -> &mut StoredRun {
        &mut self.runs[run as usize]
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.runs.get(node.run as usize).is_some_and(|run| node.offset <= run.end - run.start)
    }

    /// The machine's count at a node.
    pub fn count(&self, node: NodeId) -> u64 {
        self.run(node.run).start + node.offset
    }

    pub fn node(&self, run: u32, count: u64) -> NodeId {
        NodeId { run, offset: count - self.run(run).start }
    }

    pub fn end_of(&self, run: u32) -> NodeId {
        self.node(run, self.run(run).end)
    }

    /// The node just before the read or interrupt that starts a run.
    pub fn departure_of(&self, run: u32) -> Option<NodeId> {
        Some(self.node(self.parent(run)?, self.run(run).departure()))
    }

    fn chain_index(&self, run: u32) -> usize {
        self.chains.partition_point(|chain| chain.first <= run) - 1
    }

    pub(super) fn chain_of(&self, run: u32) -> Chain {
        self.chains[self.chain_index(run)]
    }

    /// The reads and interrupts on the way from the root to a run.
    pub fn depth(&self, run: u32) -> u32 {
        let chain = self.chain_of(run);
        chain.depth + (run - chain.first)
    }

    pub fn parent(&self, run: u32) -> Option<u32> {
        let before = run.checked_sub(1)?;
        Some(if self.run(run).starts_chain { self.chain_of(run).parent } else { before })
    }

    /// Oldest first.
    pub fn children(&self, run: u32) -> impl Iterator<Item = u32> + use<'_> {
        let next = self.runs.get(run as usize + 1).filter(|next| !next.starts_chain);
        let forks = self.forks.range((run, 0)..=(run, u32::MAX)).map(|&(_, child)| child);
        next.map(|_| run + 1).into_iter().chain(forks)
    }

    /// The last run before the way down from `run` forks or its chain ends.
    pub fn straight_down(&self, run: u32) -> u32 {
        let next_chain = self.chains.get(self.chain_index(run) + 1);
        let last = next_chain.map_or(self.run_count(), |chain| chain.first) - 1;
        self.forks.range((run, 0)..).next().map_or(last, |&(parent, _)| parent.min(last))
    }

    /// The first run that the way up from `run` reaches without passing a fork or leaving its chain.
    pub fn straight_up(&self, run: u32) -> u32 {
        let first = self.chain_of(run).first;
        let fork = self.forks.range((first, 0)..(run, 0)).next_back();
        fork.map_or(first, |&(parent, _)| parent + 1)
    }

    /// The read or interrupt that starts a run other than the root.
    pub fn record(&self, id: u32) -> Record {
        let run = self.run(id);
        let cause = match run.kind {
            RunKind::Root | RunKind::Read => {
                let bytes = self.bytes.get(&id).cloned().unwrap_or_default();
                Cause::Read(Input { value: run.value, bytes })
            }
            RunKind::Interrupt | RunKind::Injection => {
                Cause::Interrupt(self.events[run.subject as usize].clone())
            }
        };
        Record { at: run.departure(), cause }
    }

    /// Where the read that starts a run is made.
    pub fn site(&self, run: u32) -> Option<&ReadSite> {
        let run = self.run(run);
        self.sites.get_index(run.subject as usize).filter(|_| run.kind == RunKind::Read)
    }

    pub fn site_index(&mut self, pc: u32, call: &Call) -> u32 {
        (self.probe.pc, self.probe.function) = (pc, call.function);
        self.probe.selectors.clear();
        self.probe.selectors.extend(call.selectors());
        let known = self.sites.get_index_of(&self.probe);
        known.unwrap_or_else(|| self.sites.insert_full(self.probe.clone()).0) as u32
    }

    /// Notes that a run goes on at least to `count`.
    pub fn extend(&mut self, run: u32, count: u64, ending: RunEnding) {
        let run = self.run_mut(run);
        if count > run.end || count == run.end && ending != RunEnding::Open {
            (run.end, run.ending) = (count, ending);
        }
    }

    pub fn find_read(&self, parent: u32, input: &Input) -> Option<u32> {
        self.children(parent).find(|&child| {
            let run = self.run(child);
            (run.kind, run.value) == (RunKind::Read, input.value)
                && self.bytes.get(&child).map_or(&[][..], Vec::as_slice) == input.bytes
        })
    }

    /// The run after a read made at count `at`, which is added unless it is known.
    pub fn add_read(&mut self, parent: u32, at: u64, site: u32, input: &Input) -> u32 {
        self.find_read(parent, input).unwrap_or_else(|| {
            let run = self.push(parent, at, RunKind::Read, site, input.value);
            if !input.bytes.is_empty() {
                self.bytes.insert(run, input.bytes.clone());
            }
            run
        })
    }

    /// The run after an interrupt at count `at`, which is added unless it is known.
    pub fn add_interrupt(&mut self, parent: u32, at: u64, kind: RunKind, event: &Event) -> u32 {
        let subject = self.events.insert_full(event.clone()).0 as u32;
        let known = self.children(parent).find(|&child| {
            let run = self.run(child);
            run.kind != RunKind::Read && (run.start, run.subject) == (at, subject)
        });
        known.unwrap_or_else(|| self.push(parent, at, kind, subject, 0))
    }

    pub fn push(&mut self, parent: u32, at: u64, kind: RunKind, subject: u32, value: i64) -> u32 {
        let id = self.run_count();
        let starts_chain = parent + 1 != id;
        if starts_chain {
            let has_sibling = self.children(parent).next().is_some();
            self.leaf_count += u32::from(has_sibling);
            self.chains.push(Chain { first: id, parent, depth: self.depth(parent) + 1 });
            self.forks.insert((parent, id));
        }
        self.extend(parent, at, RunEnding::Open);
        let start = at + u64::from(kind == RunKind::Read);
        let ending = RunEnding::Open;
        let (end, is_visited) = (start, false);
        self.runs.push(StoredRun {
            start,
            end,
            value,
            subject,
            kind,
            ending,
            is_visited,
            starts_chain,
        });
        id
    }
}
