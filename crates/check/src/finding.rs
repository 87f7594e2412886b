//! What `check` reports, and the best path to each finding while it searches.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Serialize, Serializer};
use whatif_explore::LocationReport;
use whatif_explore::directed::SymbolicPath;
use whatif_explore::machine::Halt;
use whatif_program::{Position, Program};

use crate::witness::Witness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Fault,
    /// It may be a mistake, but leaves the exit status alone.
    Warning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FindingKind {
    pub severity: Severity,
    /// As JSON gives it.
    pub name: &'static str,
    /// What is looked for, in the plural.
    pub description: &'static str,
    /// The usual way to mend it, in one sentence.
    pub fix: &'static str,
}

impl Serialize for FindingKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub message: String,
    pub location: LocationReport,
    /// In the user's own code, where there is any on the way.
    #[serde(skip)]
    pub pc: u32,
    /// For a dead branch, it has no runs.
    #[serde(flatten)]
    pub witness: Witness,
}

/// A finding whose inputs have yet to be run on the VM.
pub(crate) struct PendingFinding {
    pub kind: FindingKind,
    pub pc: u32,
    pub message: String,
    pub path: SymbolicPath,
    /// How the path ends. One that could go on has [`Halt::Bound`].
    pub halt: Halt,
    /// Whether it needs an interval of a whole turn of the clock.
    pub needs_long_interval: bool,
}

impl PendingFinding {
    /// Fewer inputs are better, and then smaller ones.
    fn cost(&self) -> (bool, usize, u128, u64) {
        let state = &self.path.state;
        let values = state.trail.known.variables.iter().map(|variable| variable.value);
        let size = values.map(|value| u128::from(value.unsigned_abs())).sum();
        (self.needs_long_interval, state.trail.arrivals.len(), size, state.instructions)
    }
}

/// A file, line and column, which inlined copies of some code share; or without source, a pc.
pub(crate) type SourcePlace = (u32, u32, u32);

pub(crate) fn source_place(program: &Program, pc: u32) -> SourcePlace {
    let position = program.user_position(pc);
    position.map_or((u32::MAX, pc, 0), |Position { file, line, column }| (file.0, line, column))
}

/// One finding for each place and kind. Different traps there are told apart by their message.
#[derive(Default)]
pub(crate) struct PendingFindings(BTreeMap<(SourcePlace, FindingKind, String), PendingFinding>);

impl PendingFindings {
    pub fn has(&self, program: &Program, kind: FindingKind, pc: u32) -> bool {
        let known = self.0.get(&(source_place(program, pc), kind, String::new()));
        known.is_some_and(|finding| !finding.needs_long_interval)
    }

    pub fn add(&mut self, program: &Program, finding: PendingFinding) {
        let trap = if finding.halt == Halt::Bound { "" } else { &finding.message };
        match self.0.entry((source_place(program, finding.pc), finding.kind, trap.to_owned())) {
            Entry::Occupied(known) if known.get().cost() <= finding.cost() => {}
            entry => _ = entry.insert_entry(finding),
        }
    }

    /// In the order of the source.
    pub fn into_findings(self) -> impl Iterator<Item = PendingFinding> {
        self.0.into_values()
    }
}
