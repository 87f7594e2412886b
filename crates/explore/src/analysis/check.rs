//! Every fault within the bounds, once per place.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use whatif_program::{Position, Program};
use whatif_vm::Trap;

use super::branches::Branches;
use super::code::{Loops, user_pc};
use super::hunt::{Goal, Walker};
use super::verdict::{Unasked, Verdict, hunt};
use super::witness::Witness;
use crate::machine::Halt;
use crate::report::counted;
use crate::{End, Error, LocationReport, Search};

/// What a check with no bounds may cost: under a second.
const UNASKED_WORK: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FindingKind {
    Trap,
    /// A call of `abort`, a failed assertion or a panic.
    Abort,
    Race,
    DoubleRead,
    DeadBranch,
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

#[derive(Clone, Debug, Serialize)]
pub struct Checked {
    #[serde(flatten)]
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    /// What may be a mistake, but is no fault.
    pub warnings: Vec<Finding>,
}

/// The best path to a fault so far.
pub(super) struct Suspect {
    kind: FindingKind,
    message: String,
    walker: Walker,
    halt: Halt,
}

impl Suspect {
    pub fn new(kind: FindingKind, message: String, walker: &Walker, halt: Halt) -> Self {
        Self { kind, message, walker: walker.clone(), halt }
    }

    /// Fewer inputs are better, and then smaller ones.
    fn cost(&self) -> (usize, u128, u64) {
        let state = &self.walker.state;
        let values = state.trail.known.variables.iter().map(|variable| variable.value);
        let size = values.map(|value| u128::from(value.unsigned_abs())).sum();
        (state.trail.arrivals.len(), size, state.instructions)
    }
}

/// A file, line and column, which inlined copies of some code share; or without source, a pc.
type Place = (u32, u32, u32);

fn place(program: &Program, pc: u32) -> Place {
    let position = program.user_position(pc);
    position.map_or((u32::MAX, pc, 0), |Position { file, line, column }| (file.0, line, column))
}

pub(super) struct Faults {
    /// Each with its pc. Different traps at one place are told apart by their message.
    suspects: BTreeMap<(Place, FindingKind, String), (u32, Suspect)>,
    pub branches: Branches,
    pub loops: Loops,
    /// The function and the sensor of each double read that has been found.
    pub doubled: BTreeSet<(u32, u32, Vec<i32>)>,
}

impl Faults {
    pub fn has(&self, program: &Program, kind: FindingKind, pc: u32) -> bool {
        self.suspects.contains_key(&(place(program, pc), kind, String::new()))
    }

    pub fn add(&mut self, program: &Program, pc: u32, suspect: Suspect) {
        let trap = if suspect.halt == Halt::Bound { "" } else { &suspect.message };
        match self.suspects.entry((place(program, pc), suspect.kind, trap.to_owned())) {
            Entry::Occupied(known) if known.get().1.cost() <= suspect.cost() => {}
            entry => _ = entry.insert_entry((pc, suspect)),
        }
    }

    pub fn add_trap(&mut self, program: &Program, walker: &Walker, trap: Trap) {
        let kind = if trap == Trap::Aborted { FindingKind::Abort } else { FindingKind::Trap };
        let suspect = Suspect::new(kind, trap.to_string(), walker, Halt::Trap(trap));
        self.add(program, user_pc(program, walker.state.pc, &walker.state), suspect);
    }
}

/// Looks for traps, failed assertions and races, and for what only deserves a warning.
pub fn check(search: &Search) -> Result<Checked, Error> {
    let program = search.program;
    let (suspects, branches, doubled) = Default::default();
    let faults = Faults { suspects, branches, doubled, loops: Loops::new(program.module()) };
    hunt(search, Goal::Faults(faults), Unasked::SettleFor(UNASKED_WORK), |hunt, verdict| {
        let mut checked = Checked { verdict, findings: Vec::new(), warnings: Vec::new() };
        let Goal::Faults(faults) = hunt.goal else { return Ok(checked) };
        let finding = |kind, message, pc, witness| Finding {
            kind,
            message,
            location: LocationReport::new(program, pc, &[]),
            pc,
            witness,
        };
        for (pc, Suspect { kind, message, walker, halt }) in faults.suspects.into_values() {
            let witness = Witness::new(search, hunt.stepper.solver.arena(), walker, halt)?;
            let message = match witness.runs.last().and_then(|run| run.end.as_ref()) {
                Some(End::Trap { message, .. }) => message.clone(),
                _ => message,
            };
            let is_warning = kind == FindingKind::DoubleRead;
            let list = if is_warning { &mut checked.warnings } else { &mut checked.findings };
            list.push(finding(kind, message, pc, witness));
        }
        // A handler that never ran may be all that a branch waits for.
        let ignores_handlers = hunt.has_subscriptions && search.bounds.interrupts == 0;
        if checked.verdict.complete && !ignores_handlers {
            let of_any_kind = checked.verdict.exhaustive || search.bounds.has_depth();
            let is_unbounded = checked.verdict.bounds.is_empty();
            let extent = if is_unbounded { "" } else { ", within the bounds" };
            let mut lines = BTreeSet::new();
            for (pc, message) in faults.branches.dead(program, &hunt.stepper.covered, of_any_kind) {
                let (file, line, _) = place(program, pc);
                if lines.insert((file, line)) {
                    let kind = FindingKind::DeadBranch;
                    checked.warnings.push(finding(kind, message + extent, pc, Witness::default()));
                }
            }
        }
        Ok(checked)
    })
}

impl Checked {
    /// What was found and how far that can be trusted, one sentence a line.
    pub fn summary(&self) -> String {
        let faults = match self.findings.len() {
            0 => "No faults".to_owned(),
            count => counted(count as u128, "fault"),
        };
        let extent = match self.verdict.complete {
            true => format!("{}.", self.verdict.extent()),
            false if self.findings.is_empty() => "found, but there may be some.".to_owned(),
            false => "found, and there may be more.".to_owned(),
        };
        let warnings = match self.warnings.len() {
            0 => String::new(),
            count => format!(" {}.", counted(count as u128, "warning")),
        };
        self.verdict.summary(format!("{faults} {extent}{warnings}"))
    }
}

impl Finding {
    /// The place and message, the source line, and the inputs, each line ending in a newline.
    pub fn describe(&self, program: &Program) -> String {
        let is_fault =
            matches!(self.kind, FindingKind::Trap | FindingKind::Abort | FindingKind::Race);
        let title = if is_fault { "error" } else { "warning" };
        let mut text = format!("{}: {title}: {}\n", program.describe(self.pc), self.message);
        let source = program.user_position(self.pc).and_then(|at| {
            let line = program.source_line(at)?;
            Some(format!("{:>6} | {}\n", at.line, line.trim()))
        });
        text.extend(source);
        if is_fault && self.witness.how.is_empty() {
            text += "    It needs no input.\n";
        }
        text.extend(self.witness.how.lines().map(|line| format!("    {line}\n")));
        text
    }
}
