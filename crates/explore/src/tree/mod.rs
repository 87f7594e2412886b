//! The result of a search: a tree of runs.

mod arrange;
mod json;
mod outputs;
mod replay;
mod summary;

use whatif_primitives::{Event, Input, Primitive, Record};
use whatif_program::{InputName, Program, duration_text};
use whatif_vm::Trap;

pub(crate) use self::arrange::Arranger;
pub use self::json::{EndReport, InputReport, InterruptReport, LocationReport};
pub use self::outputs::OutputSummary;
pub(crate) use self::replay::replay;
use crate::Set;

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
        self.leaves().count()
    }

    /// The most branches at one read.
    pub fn max_options(&self) -> usize {
        let reads = |run: &Run| {
            run.children.iter().filter(|&&child| self.runs[child].read().is_some()).count()
        };
        self.runs.iter().map(reads).max().unwrap_or(0)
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
            None => name.value_text(value),
        }
    }

    /// `None` where the range says no more than the value.
    pub fn range_text(&self, program: &Program) -> Option<String> {
        let range = self.range.as_ref().filter(|range| !range.is_single())?;
        Some(self.name(program).range_text(range.intervals()))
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
