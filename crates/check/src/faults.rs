//! The goal of a check, which shows every step to every detector.

use whatif_explore::directed::{Access, Context, Executed, Goal, Moves, SymbolicPath};
use whatif_explore::machine::{Halt, State};
use whatif_explore::{Error, Search};

use crate::finding::PendingFindings;
use crate::intervals::Intervals;
use crate::kinds::{AllNotes, Detectors, Observation, Sequel, Setup};
use crate::options::CheckOptions;
use crate::policy::Policy;

pub(crate) struct Faults {
    pub detectors: Detectors,
    pub findings: PendingFindings,
    pub policy: Policy,
    /// Whether some run was followed no further because of a fault that does not trap.
    pub has_ended_runs: bool,
}

pub(crate) type FaultNotes = (Intervals, AllNotes);

impl Faults {
    pub fn new(search: &Search, options: &CheckOptions) -> Result<Self, Error> {
        Ok(Self {
            detectors: Detectors::new(&Setup { search, options })?,
            findings: PendingFindings::default(),
            policy: Policy::new(search.program, options)?,
            has_ended_runs: false,
        })
    }

    /// The notes of the path on which a search starts.
    pub fn first_notes(&self) -> FaultNotes {
        (Intervals::default(), self.detectors.first_notes())
    }

    /// Shows the detectors the instruction that is next.
    #[inline]
    pub fn show_next(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        (intervals, notes): &FaultNotes,
        next: &Executed,
    ) -> Sequel {
        let (findings, policy) = (&mut self.findings, &self.policy);
        let seen = &mut Observation { context, path, intervals, findings, policy };
        self.detectors.before_step(seen, notes, next)
    }
}

impl Goal for Faults {
    type Notes = FaultNotes;

    fn looks_at_pins(&self) -> bool {
        self.detectors.looks_at_pins()
    }

    fn goes_on_when_known(&self, state: &State, (_, notes): &mut Self::Notes) -> bool {
        self.detectors.goes_on_when_known(state, notes)
    }

    #[inline]
    fn takes_moves(&self, (_, notes): &Self::Notes) -> bool {
        self.detectors.takes_moves(notes)
    }

    #[inline]
    fn on_moves(&mut self, state: &State, (_, notes): &mut Self::Notes, moves: &Moves) {
        self.detectors.on_moves(state, notes, moves);
    }

    #[inline]
    fn before_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        notes: &Self::Notes,
        next: &Executed,
    ) -> Result<(), Halt> {
        let sequel = self.show_next(context, path, notes, next);
        self.has_ended_runs |= !matches!(sequel, Sequel::GoOn);
        match sequel {
            Sequel::GoOn => {}
            Sequel::GoOnWith(known) => path.state.trail.known = *known,
            Sequel::End => return Err(Halt::Finished),
        }
        Ok(())
    }

    #[inline]
    fn on_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        (intervals, notes): &mut Self::Notes,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        intervals.on_step(&mut context.stepper.solver, &path.state, executed);
        let (findings, policy) = (&mut self.findings, &self.policy);
        let seen = &mut Observation { context, path, intervals, findings, policy };
        self.detectors.on_step(seen, notes, executed, access);
    }

    fn on_end(
        &mut self,
        context: &mut Context,
        path: SymbolicPath,
        (intervals, _): &Self::Notes,
        halt: Halt,
    ) {
        if let Halt::Trap(trap) = halt {
            let (findings, policy) = (&mut self.findings, &self.policy);
            let seen = &mut Observation { context, path: &path, intervals, findings, policy };
            self.detectors.on_trap(seen, trap);
        }
    }
}
