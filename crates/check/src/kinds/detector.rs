//! What a kind of finding has to provide.

use whatif_explore::directed::{Access, Context, Executed, Notes, SymbolicPath};
use whatif_explore::machine::Halt;
use whatif_program::Program;
use whatif_vm::Trap;

use crate::finding::{FindingKind, PendingFinding, PendingFindings};

/// One path, as a detector is shown it. A detector only observes, so it cannot change the path.
pub(crate) struct Observation<'a, 'search> {
    pub context: &'a mut Context<'search>,
    pub path: &'a SymbolicPath,
    pub findings: &'a mut PendingFindings,
}

impl Observation<'_, '_> {
    /// Reports a finding at `pc`, which `path` leads to.
    pub fn report(&mut self, kind: FindingKind, pc: u32, message: String, path: SymbolicPath) {
        let finding = PendingFinding { kind, pc, message, path, halt: Halt::Bound };
        self.findings.add(self.context.program, finding);
    }

    /// Reports the trap in which the path has ended.
    pub fn report_trap(&mut self, kind: FindingKind, trap: Trap) {
        let (program, path) = (self.context.program, self.path.clone());
        let (pc, message) = (path.user_pc(program, path.state.pc), trap.to_string());
        self.findings
            .add(program, PendingFinding { kind, pc, message, path, halt: Halt::Trap(trap) });
    }
}

/// What a search has covered that has left no gap.
pub(crate) struct Coverage<'a> {
    pub program: &'a Program,
    /// By pc, whether some path executed it.
    pub executed: &'a [bool],
    /// Whether it holds for runs of any length.
    pub is_exhaustive: bool,
    /// Whether the user chose the bounds.
    pub has_given_depth: bool,
    /// Whether any bound limits it.
    pub is_bounded: bool,
}

/// Looks for one kind of finding.
pub(crate) trait Detector {
    const KIND: FindingKind;
    /// What it remembers of each path, which is also its share of a state's fingerprint.
    type Notes: Notes + Default;

    fn new(program: &Program) -> Self;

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
