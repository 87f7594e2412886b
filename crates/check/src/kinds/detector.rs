//! What a kind of finding has to provide.

use whatif_explore::directed::{Access, Context, Executed, Moves, Notes, SymbolicPath};
use whatif_explore::machine::{Halt, State};
use whatif_explore::solve::Constraints;
use whatif_explore::{Bounds, Error, Search};
use whatif_program::Program;
use whatif_vm::Trap;

use crate::finding::{FindingKind, PendingFinding, PendingFindings};
use crate::intervals::Intervals;
use crate::options::CheckOptions;
use crate::policy::Policy;

/// One path, as a detector is shown it. A detector only observes, so it cannot change the path.
pub(crate) struct Observation<'a, 'search> {
    pub context: &'a mut Context<'search>,
    pub path: &'a SymbolicPath,
    pub intervals: &'a Intervals,
    pub findings: &'a mut PendingFindings,
    pub policy: &'a Policy,
}

impl Observation<'_, '_> {
    /// Whether a finding of this kind at the user's `pc` would be reported.
    pub fn is_wanted(&self, kind: FindingKind, pc: u32) -> bool {
        self.policy.severity(kind, pc).is_some()
    }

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
        if !self.is_wanted(kind, pc) {
            return self.findings.add_unwanted(self.context.program, kind, pc);
        }
        let needs_long_interval =
            !self.intervals.shorten(&mut self.context.stepper.solver, &mut path.state);
        let finding = PendingFinding { kind, pc, message, path, halt, needs_long_interval };
        self.findings.add(self.context.program, finding);
    }
}

/// How a path goes on. What follows a fault such as a stray write says nothing of the program.
#[must_use]
pub(crate) enum Sequel {
    GoOn,
    /// Only with the inputs that avoid the fault, which these constraints describe.
    GoOnWith(Box<Constraints>),
    End,
}

/// What a detector is made from.
pub(crate) struct Setup<'a> {
    pub search: &'a Search<'a>,
    pub options: &'a CheckOptions,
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
pub(crate) trait Detector: Clone {
    const KIND: FindingKind;
    /// Further kinds that it reports, since they need the same notes.
    const OTHER_KINDS: &[FindingKind] = &[];
    /// The kind of what [`read_code`](Self::read_code) finds.
    const KIND_IN_CODE: FindingKind = Self::KIND;
    /// What it remembers of each path, which is also its share of a state's fingerprint.
    type Notes: Notes + Default;

    fn new(setup: &Setup) -> Result<Self, Error>;

    /// The notes of the path on which the search starts.
    fn first_notes(&self) -> Self::Notes {
        Self::Notes::default()
    }

    /// Whether a search of this program within these bounds can find any.
    fn applies(&self, _bounds: &Bounds) -> bool {
        true
    }

    /// Whether one of its other kinds can be found in this program.
    fn looks_for(&self, _kind: FindingKind) -> bool {
        true
    }

    /// Whether it reads the output pins, which makes their order against a handler matter.
    fn looks_at_pins(&self) -> bool {
        false
    }

    /// Whether it needs to see more of a path that has come to a state which was followed before.
    fn goes_on_when_known(&self, _state: &State, _notes: &mut Self::Notes) -> bool {
        false
    }

    /// Whether the moves of values that are next may be shown to it together, and not as steps.
    fn takes_moves(&self, _notes: &Self::Notes) -> bool {
        true
    }

    /// `state` is the one after them.
    fn on_moves(&mut self, _state: &State, _notes: &mut Self::Notes, _moves: &Moves) {}

    /// An instruction is next, with its operands on the stack. A fork comes here again.
    fn before_step(
        &mut self,
        _seen: &mut Observation,
        _notes: &Self::Notes,
        _next: &Executed,
    ) -> Sequel {
        Sequel::GoOn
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

    /// Takes over what a copy has learnt from other paths, as far as its conclusions need that.
    fn absorb(&mut self, _copy: Self) {}

    /// What it has taken for granted in this search, a sentence each.
    fn assumptions(&self) -> Vec<String> {
        Vec::new()
    }

    /// The findings that it has held back, since a later step or another path might clear them.
    fn take_confirmed(&mut self, _context: &Context, _is_exhaustive: bool) -> Vec<PendingFinding> {
        Vec::new()
    }

    /// The pc and message of each finding that needs no inputs, and holds however far the search got.
    fn read_code(&self, _program: &Program) -> Vec<(u32, String)> {
        Vec::new()
    }

    /// The pc and message of each finding that no one path shows, but only all of them together.
    fn conclude(&self, _coverage: &Coverage) -> Vec<(u32, String)> {
        Vec::new()
    }
}
