//! What a kind of finding has to provide.

use whatif_explore::Bounds;
use whatif_explore::directed::{Access, Context, Executed, Notes, SymbolicPath};
use whatif_explore::machine::Halt;
use whatif_program::Program;
use whatif_vm::Trap;

use crate::finding::{FindingKind, PendingFinding, PendingFindings};
use crate::intervals::Intervals;

/// One path, as a detector is shown it. A detector only observes, so it cannot change the path.
pub(crate) struct Observation<'a, 'search> {
    pub context: &'a mut Context<'search>,
    pub path: &'a SymbolicPath,
    pub intervals: &'a Intervals,
    pub findings: &'a mut PendingFindings,
}

impl Observation<'_, '_> {
    /// Reports a finding at `pc`, which `path` leads to.
    pub fn report(&mut self, kind: FindingKind, pc: u32, message: String, path: SymbolicPath) {
        self.add(kind, pc, message, path, Halt::Bound);
    }

    /// Reports the trap in which the path has ended.
    pub fn report_trap(&mut self, kind: FindingKind, trap: Trap) {
        let pc = self.path.user_pc(self.context.program, self.path.state.pc);
        self.add(kind, pc, trap.to_string(), self.path.clone(), Halt::Trap(trap));
    }

    fn add(
        &mut self,
        kind: FindingKind,
        pc: u32,
        message: String,
        mut path: SymbolicPath,
        halt: Halt,
    ) {
        let needs_long_interval =
            !self.intervals.shorten(&mut self.context.stepper.solver, &mut path.state);
        let finding = PendingFinding { kind, pc, message, path, halt, needs_long_interval };
        self.findings.add(self.context.program, finding);
    }
}

/// What a search has covered that has left no gap.
pub(crate) struct Coverage<'a> {
    pub program: &'a Program,
    /// By pc, whether some path executed it.
    pub executed: &'a [bool],
    /// Whether no bound has kept any run from being examined, not even that on interrupts.
    pub is_unbounded: bool,
    /// How many calls of `loop` every run was followed through.
    pub whole_rounds: u32,
    pub has_handlers: bool,
}

/// Looks for one kind of finding.
pub(crate) trait Detector {
    const KIND: FindingKind;
    /// What it remembers of each path, which is also its share of a state's fingerprint.
    type Notes: Notes + Default;

    fn new(program: &Program) -> Self;

    /// Whether a search within these bounds can find any.
    fn applies(_bounds: &Bounds) -> bool {
        true
    }

    /// An instruction is done. `access` is there if interrupts are tried.
    fn on_step(
        &mut self,
        _seen: &mut Observation,
        _notes: &mut Self::Notes,
        _executed: &Executed,
        _access: Option<&Access>,
    ) {
    }

    fn on_trap(&mut self, _seen: &mut Observation, _trap: Trap) {}

    /// The pc and message of each finding that no one path shows, but only all of them together.
    fn conclude(&self, _coverage: &Coverage) -> Vec<(u32, String)> {
        Vec::new()
    }
}
