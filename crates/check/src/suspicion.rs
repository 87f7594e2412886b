//! Asks whether a step can go wrong, and reports it with inputs that make it so.

use whatif_explore::directed::SymbolicPath;
use whatif_explore::expr::{Builder, Interval, Plan, Value};
use whatif_explore::solve::{Constraints, Side, Solver};

use crate::finding::FindingKind;
use crate::kinds::{Observation, Sequel};

/// A way in which the next step may go wrong.
#[derive(Clone, Copy)]
pub(crate) struct Suspicion {
    pub kind: FindingKind,
    /// In the user's code.
    pub pc: u32,
    /// Nonzero for the inputs with which it does.
    pub condition: Value,
    /// Whether a run says nothing of the program after it, as after a stray write.
    pub is_fatal: bool,
}

/// The inputs of one finding, which give each value a number.
pub(crate) struct Example<'a>(&'a Solver<'a>, &'a Constraints);

impl Example<'_> {
    pub fn bits(&self, value: Value) -> u64 {
        self.0.evaluate(self.1, value)
    }
}

/// The questions about one step, each of which leaves out the inputs that an earlier one found fatal.
pub(crate) struct Trial<'t, 'a, 'search> {
    pub seen: &'t mut Observation<'a, 'search>,
    sequel: Sequel,
}

impl<'t, 'a, 'search> Trial<'t, 'a, 'search> {
    pub fn new(seen: &'t mut Observation<'a, 'search>) -> Self {
        Self { seen, sequel: Sequel::GoOn }
    }

    pub fn build(&mut self) -> &mut Builder<'search> {
        &mut self.seen.context.stepper.solver.build
    }

    /// The innermost place in the user's code on the way to the next instruction.
    pub fn user_pc(&self) -> u32 {
        self.seen.path.user_pc(self.seen.context.program, self.seen.path.state.pc)
    }

    pub fn sequel(self) -> Sequel {
        self.sequel
    }

    #[inline]
    pub fn test(&mut self, suspicion: Suspicion, message: impl FnOnce(&Example) -> String) {
        if suspicion.condition != Value::ZERO && !matches!(self.sequel, Sequel::End) {
            self.solve(suspicion, message);
        }
    }

    #[cold]
    fn solve(&mut self, suspicion: Suspicion, message: impl FnOnce(&Example) -> String) {
        let (Suspicion { kind, pc, condition, is_fatal }, seen) = (suspicion, &mut *self.seen);
        let is_known = seen.findings.has(seen.context.program, kind, pc);
        // A run goes on past a fault that the user has allowed, which is only counted.
        let is_fatal = is_fatal && seen.is_wanted(kind, pc);
        if is_known && !is_fatal {
            return;
        }
        let path = seen.path;
        let known = if let Sequel::GoOnWith(known) = &self.sequel {
            known
        } else {
            &path.state.trail.known
        };
        let stepper = &mut seen.context.stepper;
        let gap =
            |reason| format!("the search for {} was left undecided: {reason}", kind.description);
        let assumption = match stepper.solver.side(known, condition, true) {
            Side::Possible(assumption) => assumption,
            Side::Impossible => return,
            Side::Unknown(reason) => return stepper.note_gap(&path.state, gap(reason)),
        };
        let mut witness = SymbolicPath::clone(path);
        witness.state.trail.known.clone_from(known);
        witness.state.trail.known.assume(assumption);
        let message = message(&Example(&stepper.solver, &witness.state.trail.known));
        match is_fatal.then(|| stepper.solver.side(known, condition, false)) {
            None => {}
            Some(Side::Possible(assumption)) => {
                let mut known = known.clone();
                known.assume(assumption);
                self.sequel = Sequel::GoOnWith(known.into());
            }
            Some(Side::Impossible) => self.sequel = Sequel::End,
            Some(Side::Unknown(reason)) => stepper.note_gap(&path.state, gap(reason)),
        }
        seen.report(kind, pc, message, witness);
    }
}

/// Bounds on a value from what a path knows of each input alone, at the value's own width.
pub(crate) fn bounds_on_path(
    solver: &Solver,
    known: &Constraints,
    value: Value,
    wide: bool,
) -> Interval {
    let in_general = solver.arena().bounds(value, wide);
    if value.bits().is_some() || solver.arena().is_wide(value) != wide {
        return in_general;
    }
    let here = known.bounds(&Plan::new(solver.arena(), [value]));
    Interval { low: here.low.max(in_general.low), high: here.high.min(in_general.high) }
}
