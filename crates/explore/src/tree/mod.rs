//! The result of a search: a tree of runs.

mod arrange;
mod driver;
mod json;
mod outputs;
mod replay;
pub mod serial;
mod summary;
mod tally;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use whatif_primitives::{Event, Input, Primitive, Record};
use whatif_program::{InputName, Program, duration_text};
use whatif_vm::Trap;

pub(crate) use self::arrange::Arranger;
pub use self::json::{EndReport, InputReport, InterruptReport, LocationReport};
pub use self::outputs::OutputSummary;
pub(crate) use self::replay::replay;
pub(crate) use self::tally::{Counts, Tally};
use crate::Set;
use crate::fold::FoldedTree;

#[derive(Clone, Debug, Default)]
pub struct Exploration {
    /// In depth-first order. The first starts where the search did.
    pub runs: Vec<Run>,
    /// Empty if every path within the bounds of depth was found.
    pub incomplete_because: Vec<String>,
    /// The bounds of depth that were used, as flags.
    pub bounds: String,
    /// The domains and mocks that were used, a sentence each.
    pub assumptions: Vec<String>,
    /// What else the user should know, a sentence each.
    pub notes: Vec<String>,
    /// By pc, whether some path executes it.
    pub covered: Vec<bool>,
    /// Set if the paths are examples of folded ones.
    pub folded: Option<FoldedTree>,
    /// Set in place of the runs, where only a summary of a large tree was wanted.
    pub(crate) counts: Option<Counts>,
    /// With `--cover`, how many paths the kept ones were chosen from.
    pub(crate) chosen_from: Option<usize>,
    /// The logarithm, to base 2, of the most input combinations along one path.
    pub(crate) combinations: f64,
}

/// A stretch with no input in it but the one that starts it.
#[derive(Clone, Debug)]
pub struct Run {
    pub parent: Option<usize>,
    /// In order of count, then value.
    pub children: Vec<usize>,
    /// `None` for the first run.
    pub cause: Option<Cause>,
    /// The count before the read's own step, or at which the interrupt enters.
    pub start: u64,
    /// Set if a path ends here.
    pub end: Option<End>,
    /// The count at which it ends, or at which its last child starts.
    pub instructions: u64,
    /// What it does, in a few words each.
    pub outputs: Vec<String>,
    /// In a complete tree, the values of the next read that none of its branches has. Each path is
    /// listed once, and the paths that these values lead down are listed on other branches.
    pub elsewhere: Option<Set>,
    /// Where a path ends, its own range for each of its reads.
    pub(crate) ranges: Vec<Option<Set>>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Read(Read),
    Interrupt(Event),
}

#[derive(Clone, Debug)]
pub struct Read {
    pub pc: u32,
    /// The pcs of the calls that led here, innermost first.
    pub callers: Vec<u32>,
    pub primitive: Primitive,
    pub function: u32,
    pub selectors: Vec<i32>,
    pub input: Input,
    /// For a 32-bit clock that has wrapped, the microseconds since the start.
    pub time_past_wrap: Option<u64>,
    /// What all paths below share; `None` if nothing could be proven.
    pub range: Option<Set>,
    /// Whether any value in the range could take its place with no other value or range changing.
    pub is_independent: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Finished,
    Bound,
    Trap { trap: Trap, pc: u32, callers: Vec<u32>, message: String },
}

impl Exploration {
    pub fn is_complete(&self) -> bool {
        self.incomplete_because.is_empty()
    }

    /// The runs at which paths end.
    pub fn leaves(&self) -> impl Iterator<Item = usize> {
        (0..self.runs.len()).filter(|&run| self.runs[run].end.is_some())
    }

    pub fn path_count(&self) -> usize {
        self.counts.map_or_else(|| self.leaves().count(), |counts| counts.paths)
    }

    /// The most branches at one read.
    pub fn max_options(&self) -> usize {
        let reads = |run: &Run| {
            run.children.iter().filter(|&&child| self.runs[child].read().is_some()).count()
        };
        let counted = self.counts.map(|counts| counts.max_options);
        self.runs.iter().map(reads).chain(counted).max().unwrap_or(0)
    }

    /// Where a path that one of a run's [`elsewhere`](Run::elsewhere) values leads down parts from it.
    pub fn branch_listing(&self, run: usize) -> Option<&Read> {
        const MOST_LEAVES: usize = 2000;
        let reads = |run| self.route(run).into_iter().filter_map(Run::read).collect::<Vec<_>>();
        let (values, own) = (self.runs[run].elsewhere.as_ref()?, reads(run));
        let takes_them = |&leaf: &usize| {
            let ranges = &self.runs[leaf].ranges;
            let next = ranges.get(own.len()).and_then(Option::as_ref);
            next.is_some_and(|range| !range.intersection(values).is_empty())
                && own.iter().zip(ranges).all(|(read, range)| {
                    range.as_ref().is_some_and(|it| it.contains(read.input.value))
                })
        };
        let other = reads(self.leaves().take(MOST_LEAVES).find(takes_them)?);
        own.iter().zip(other).find(|(own, other)| own.input != other.input).map(|(_, other)| other)
    }

    /// The user's lines at whose reads the tree forks, each with how many paths that adds. The line
    /// with the most comes first.
    pub fn forks_by_line(&self, program: &Program) -> Vec<(String, usize)> {
        let mut by_call = FxHashMap::<(u32, &[u32]), usize>::default();
        for run in self.runs.iter().filter(|run| run.children.len() > 1) {
            let mut reads = run.children.iter().filter_map(|&child| self.runs[child].read());
            if let Some(first) = reads.next() {
                *by_call.entry((first.pc, &first.callers)).or_default() += reads.count();
            }
        }
        let mut by_line = BTreeMap::<String, usize>::new();
        for ((pc, callers), count) in by_call.into_iter().filter(|&(_, count)| count > 0) {
            *by_line
                .entry(program.describe(program.user_pc(pc, callers.iter().copied())))
                .or_default() += count;
        }
        let mut lines = Vec::from_iter(by_line);
        lines.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        lines
    }

    /// The runs from the first down to `run`.
    pub fn route(&self, run: usize) -> Vec<&Run> {
        let mut route: Vec<&Run> =
            std::iter::successors(Some(&self.runs[run]), |run| Some(&self.runs[run.parent?]))
                .collect();
        route.reverse();
        route
    }
}

impl Read {
    /// As in `512`, or for a clock `3600001 (1 h)`.
    pub fn value_text(&self, program: &Program) -> String {
        let (name, value) = (self.name(program), self.input.value);
        match self.time_past_wrap {
            Some(micros) => {
                format!("{} (wrapped, at {})", name.unsigned(value), duration_text(micros))
            }
            None => name.input_text(&self.input),
        }
    }

    /// As in ` "on"`: at most so many of the bytes that it writes, or nothing if all are zero.
    pub fn bytes_text(&self, most: usize) -> String {
        // A part's text is its value.
        let bytes =
            if self.primitive == Primitive::PartInput { &[][..] } else { &self.input.bytes };
        let length = bytes.iter().rposition(|&byte| byte != 0).map(|last| most.min(last + 1));
        length.map(|length| format!(" \"{}\"", bytes[..length].escape_ascii())).unwrap_or_default()
    }

    /// `None` where the range says no more than the value.
    pub fn range_text(&self, program: &Program) -> Option<String> {
        let range = self.range.as_ref().filter(|range| !range.is_single())?;
        let name = self.name(program);
        name.has_range(&self.input).then(|| name.range_text(range.intervals()))
    }

    pub fn name(&self, program: &Program) -> InputName {
        InputName::new(program, self.function, &self.selectors[..])
    }
}

impl Run {
    /// What starts it, as a trace holds that.
    pub fn record(&self) -> Option<Record> {
        let cause = match self.cause.as_ref()? {
            Cause::Read(read) => whatif_primitives::Cause::Read(read.input.clone()),
            Cause::Interrupt(event) => whatif_primitives::Cause::Interrupt(event.clone()),
        };
        Some(Record { at: self.start, cause })
    }

    pub fn read(&self) -> Option<&Read> {
        if let Some(Cause::Read(read)) = &self.cause { Some(read) } else { None }
    }
}
