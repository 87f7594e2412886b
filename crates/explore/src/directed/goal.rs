//! What a directed search is for.

use std::sync::Arc;

use whatif_program::Program;
use whatif_vm::Instr;

use super::interrupts::{Access, Footprint, Interruption};
use super::moves::Moves;
use super::step::Executed;
use crate::limits::Holdings;
use crate::machine::{Fingerprint, Halt, State, Stepper};
use crate::search::Driver;

/// A state, and the interrupts on the way to it.
#[derive(Clone)]
pub struct SymbolicPath {
    pub state: State,
    pub interrupts: Vec<Interruption>,
}

impl SymbolicPath {
    /// The innermost of `pc` and the calls in progress that is in the user's own code.
    pub fn user_pc(&self, program: &Program, pc: u32) -> u32 {
        program.user_pc(pc, self.state.callers())
    }
}

/// What a goal has to work with.
pub struct Context<'a> {
    pub program: &'a Program,
    pub stepper: Stepper<'a>,
    /// The state in which the search began.
    pub start: State,
    pub footprint: Footprint,
    /// The effort so far, counted in steps, so that it buys the same depth on every machine.
    pub work: u64,
    /// The instructions by pc, so that a step need not decode one.
    pub(crate) code: Arc<[Instr]>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(driver: &Driver<'a>, start: State) -> Self {
        let program = driver.setting.program;
        let (footprint, code) = (Footprint::new(program, &start), decoded(program));
        Self { program, stepper: driver.stepper(), footprint, start, work: 0, code }
    }

    pub(super) fn helper(&self, driver: &Driver<'a>) -> Self {
        let mut stepper = driver.stepper();
        stepper.covered.clone_from(&self.stepper.covered);
        let (start, footprint, code) =
            (self.start.clone(), self.footprint.clone(), Arc::clone(&self.code));
        Self { program: self.program, stepper, start, footprint, work: 0, code }
    }
}

pub(super) fn decoded(program: &Program) -> Arc<[Instr]> {
    let module = program.module();
    (0..module.code_len()).map(|pc| module.instr(pc).unwrap_or(Instr::Unreachable)).collect()
}

/// What a goal remembers of one path.
pub trait Notes: Clone + Send + Sync + 'static {
    /// Adds all that may change what the goal does later, since equal states are followed once.
    fn add_to(&self, fingerprint: &mut Fingerprint);
}

impl Notes for () {
    fn add_to(&self, _: &mut Fingerprint) {}
}

impl<A: Notes, B: Notes> Notes for (A, B) {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        self.0.add_to(fingerprint);
        self.1.add_to(fingerprint);
    }
}

/// Is shown every step of every path.
pub trait Goal: Send + Sized {
    type Notes: Notes;
    /// Whether a state that is equal to an earlier one may be left out.
    const MERGES_STATES: bool = true;

    /// Whether the search may end.
    fn is_met(&self) -> bool {
        false
    }

    /// How near a state is to the goal. `None` is a proof that it can never get there.
    fn distance(&self, _state: &State) -> Option<u32> {
        Some(0)
    }

    /// Whether it reads the output pins, which makes their order against a handler matter.
    fn looks_at_pins(&self) -> bool {
        false
    }

    /// Whether it reads the clock, so that states which differ only in time are not equal.
    fn looks_at_clock(&self) -> bool {
        false
    }

    /// The paths that it keeps.
    fn holdings(&self) -> Holdings {
        Holdings::default()
    }

    /// A goal that knows what this one does, for other paths to be shown to on another thread.
    fn helper(&self) -> Option<Self> {
        None
    }

    /// Takes over what a helper has found.
    fn absorb(&mut self, _helper: Self) {}

    /// The search begins again, with more places for interrupts.
    fn restart(&mut self) {}

    /// A path has come to a state by no step: it is the first, or a handler has been entered.
    fn on_entry(&mut self, _context: &mut Context, _path: &SymbolicPath, _notes: &Self::Notes) {}

    /// Whether to follow a state further, though an equal one has been followed.
    fn goes_on_when_known(&self, _state: &State, _notes: &mut Self::Notes) -> bool {
        false
    }

    /// Whether the moves that are next may be shown together, in place of a step for each.
    fn takes_moves(&self, _notes: &Self::Notes) -> bool {
        false
    }

    /// `state` is the one after them.
    fn on_moves(&mut self, _state: &State, _notes: &mut Self::Notes, _moves: &Moves) {}

    /// An instruction is next. A fork comes here again, and an error ends the path.
    fn before_step(
        &mut self,
        _context: &mut Context,
        _path: &mut SymbolicPath,
        _notes: &Self::Notes,
        _next: &Executed,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// An instruction is done. `access` is there if interrupts are tried.
    fn on_step(
        &mut self,
        _context: &mut Context,
        _path: &mut SymbolicPath,
        _notes: &mut Self::Notes,
        _executed: &Executed,
        _access: Option<&Access>,
    ) {
    }

    fn on_end(
        &mut self,
        _context: &mut Context,
        _path: SymbolicPath,
        _notes: &Self::Notes,
        _halt: Halt,
    ) {
    }
}
