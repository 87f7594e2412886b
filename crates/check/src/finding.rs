//! What `check` reports, and the best path to each finding while it searches.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Serialize, Serializer};
use whatif_explore::directed::SymbolicPath;
use whatif_explore::machine::Halt;
use whatif_explore::{End, LocationReport};
use whatif_program::{Position, Program};
use whatif_vm::Trap;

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
    /// In bytes, from 1.
    pub column: Option<u32>,
    /// The usual way to mend it.
    pub fix: &'static str,
    /// `None` where there is no source.
    #[serde(skip)]
    pub position: Option<Position>,
    /// In the user's own code, where there is any on the way.
    #[serde(skip)]
    pub pc: u32,
    /// For a dead branch, it has no runs.
    #[serde(flatten)]
    pub witness: Witness,
}

impl Finding {
    pub(crate) fn new(program: &Program, kind: FindingKind, pc: u32, message: String) -> Self {
        let position = program.shown_position(pc).filter(|_| program.has_source());
        Self {
            kind,
            message,
            location: LocationReport::new(program, pc, &[]),
            column: position.map(|at| at.column).filter(|&column| column > 0),
            fix: kind.fix,
            position,
            pc,
            witness: Witness::default(),
        }
    }

    /// One at a place in the source. Its pc is the first on that line, or else 0.
    pub(crate) fn at(program: &Program, kind: FindingKind, at: Position, message: String) -> Self {
        let is_on_line = |&pc: &u32| {
            program.user_position(pc).is_some_and(|it| (it.file, it.line) == (at.file, at.line))
        };
        let pc = program.line_starts().find(is_on_line).unwrap_or(0);
        let (file, line) = (Some(program.file(at.file).name.clone()), Some(at.line));
        Self {
            location: LocationReport { file, line, offset: program.offset(pc) },
            column: Some(at.column),
            position: Some(at),
            ..Self::new(program, kind, pc, message)
        }
    }

    /// Where the inputs end in a trap, the VM's own words for it are the message.
    pub(crate) fn with_witness(mut self, witness: Witness) -> Self {
        if let Some(End::Trap { trap, message, .. }) =
            witness.runs.last().and_then(|run| run.end.as_ref())
        {
            self.message.clone_from(message);
            self.fix = fix_for(*trap).filter(|_| self.kind.name == "trap").unwrap_or(self.fix);
        }
        Self { witness, ..self }
    }

    /// `knock.ts:8`, or `main@131` where there is no source.
    pub fn place(&self, program: &Program) -> String {
        self.position.map_or_else(|| program.describe(self.pc), |at| program.position_text(at))
    }

    /// The inputs and the fix, one a line.
    pub fn detail(&self) -> String {
        let fix = if self.fix.is_empty() { String::new() } else { format!("Fix: {}", self.fix) };
        format!("{}\n{fix}", self.witness.story).trim().to_owned()
    }
}

fn fix_for(trap: Trap) -> Option<&'static str> {
    Some(match trap {
        Trap::DivideByZero => {
            "Test the divisor first, as in `if (count != 0)`. For `map()`, the two ends of the first range must differ."
        }
        Trap::IntegerOverflow => {
            "Limit the value first, or use a wider type; the result does not fit in this one."
        }
        Trap::InvalidConversion => {
            "Test for NaN, as with `isnan()`, before you turn a float into an integer."
        }
        Trap::MemoryOutOfBounds => {
            "Check the index or the pointer. If both are right, the stack has run out: make large local arrays global, and limit recursion."
        }
        Trap::StackExhausted => "Give the recursion a case that ends it, or turn it into a loop.",
        Trap::TableOutOfBounds | Trap::UndefinedElement | Trap::UninitializedElement => {
            "Make sure that the function pointer or the object is set before this call."
        }
        Trap::SignatureMismatch => {
            "Call the function through a pointer of its own type, with no cast."
        }
        Trap::Unreachable => {
            "Handle the case that these inputs lead to; the code assumes that it cannot come."
        }
        Trap::Malformed => "Build the program again.",
        Trap::Aborted => return None,
    })
}

/// A finding whose inputs have yet to be run on the VM.
#[derive(Clone)]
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
    /// A path with ranges is better, then fewer inputs, and then smaller ones.
    fn cost(&self) -> (bool, bool, usize, u128, u64) {
        let state = &self.path.state;
        let values = state.trail.known.variables.iter().map(|variable| variable.value);
        let size = values.map(|value| u128::from(value.unsigned_abs())).sum();
        (
            self.needs_long_interval,
            state.is_concrete(),
            state.trail.input_count(),
            size,
            state.instructions,
        )
    }
}

/// A file, line and column, which inlined copies of some code share; or without source, a pc.
pub(crate) type SourcePlace = (u32, u32, u32);

pub(crate) fn source_place(program: &Program, pc: u32) -> SourcePlace {
    let position = program.user_position(pc);
    position.map_or((u32::MAX, pc, 0), |Position { file, line, column }| (file.0, line, column))
}

pub(crate) type FindingKey = (SourcePlace, FindingKind, String);

/// One finding for each place and kind. Different traps or rules there are told apart by their message.
#[derive(Clone, Default)]
pub(crate) struct PendingFindings {
    best: BTreeMap<FindingKey, PendingFinding>,
    /// The pcs of those that are allowed or silenced, which are only counted.
    unwanted: BTreeMap<(SourcePlace, FindingKind), u32>,
}

impl PendingFindings {
    pub fn has(&self, program: &Program, kind: FindingKind, pc: u32) -> bool {
        let place = source_place(program, pc);
        let known = self.best.get(&(place, kind, String::new()));
        known.is_some_and(|finding| !finding.needs_long_interval)
            || self.unwanted.contains_key(&(place, kind))
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.best.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &PendingFinding> {
        self.best.values()
    }

    pub fn with_keys(&self) -> impl Iterator<Item = (&FindingKey, &PendingFinding)> {
        self.best.iter()
    }

    pub fn add_unwanted(&mut self, program: &Program, kind: FindingKind, pc: u32) {
        self.unwanted.insert((source_place(program, pc), kind), pc);
    }

    pub fn unwanted(&self) -> impl Iterator<Item = (FindingKind, u32)> {
        self.unwanted.iter().map(|(&(_, kind), &pc)| (kind, pc))
    }

    pub fn has_any(&self, kind: FindingKind) -> bool {
        self.best.values().any(|finding| finding.kind == kind)
    }

    pub fn add(&mut self, program: &Program, finding: PendingFinding) {
        let is_one_of_several = finding.halt != Halt::Bound || finding.kind.name == "rule";
        let trap = if is_one_of_several { &finding.message } else { "" };
        self.keep_better(
            (source_place(program, finding.pc), finding.kind, trap.to_owned()),
            finding,
        );
    }

    /// Adds those of a copy. A rule is reported once, though each copy has worded it in its own way.
    pub fn absorb(&mut self, copy: Self) {
        let rule = |it: &PendingFinding| {
            (it.kind.name == "rule")
                .then(|| it.message.split(" is broken").next().map(str::to_owned))
                .flatten()
        };
        let broken: Vec<String> = self.iter().filter_map(rule).collect();
        let new =
            copy.best.into_iter().filter(|(_, it)| rule(it).is_none_or(|it| !broken.contains(&it)));
        new.for_each(|(key, finding)| self.keep_better(key, finding));
        self.unwanted.extend(copy.unwanted);
    }

    fn keep_better(&mut self, key: FindingKey, finding: PendingFinding) {
        match self.best.entry(key) {
            Entry::Occupied(known) if known.get().cost() <= finding.cost() => {}
            entry => _ = entry.insert_entry(finding),
        }
    }

    /// In the order of the source.
    pub fn into_findings(self) -> impl Iterator<Item = PendingFinding> {
        self.best.into_values()
    }
}
