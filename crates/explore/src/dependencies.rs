//! Which reads a value or a decision on one known path came from.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use whatif_primitives::{Guest, Record};
use whatif_program::{Place, Program};

use crate::Error;
use crate::bounds::Depth;
use crate::expr::{Arena, Plan, Value};
use crate::limits::{Budget, MOST_EXPRESSIONS};
use crate::machine::{ArrivalKind, Following, Setting, State, Stepper};
use crate::restrictions::Restrictions;
use crate::solve::{Solver, SolverChoice};

const STEPS_BETWEEN_LOOKS: u64 = 65_536;

/// A branch, or a check for a trap, whose outcome depended on input.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub pc: u32,
    /// The count before it.
    pub instructions: u64,
    condition: Value,
}

/// Follows data only: a constant that a branch on input chose depends on no read.
pub struct Dependencies {
    arena: Arena,
    state: State,
    decisions: Vec<Decision>,
    /// For each variable, the index of its read.
    causes: Vec<usize>,
}

impl Dependencies {
    /// Runs from `start` to count `until`, with these inputs.
    pub fn follow(
        program: &Program,
        start: &Guest,
        records: impl Iterator<Item = Record>,
        until: u64,
        cancel: &AtomicBool,
    ) -> Result<Self, Error> {
        let (arena, choice, budget) =
            (Arena::default(), SolverChoice::default(), Budget::new(cancel, Duration::MAX));
        let (depth, restrictions) = (Depth::until(until), Restrictions::default());
        let setting = Setting {
            program,
            module: program.module(),
            limits: start.machine.limits(),
            depth: &depth,
            restrictions: &restrictions,
            budget: &budget,
        };
        let mut stepper = Stepper::new(setting, Solver::new(&arena, &choice, &budget));
        stepper.following = Some(Following::default());
        let (mut state, mut records) = (State::new(start, &depth), records.peekable());
        while !state.frames.is_empty() {
            stepper.take_due(&mut state, &mut records)?;
            if state.instructions.is_multiple_of(STEPS_BETWEEN_LOOKS)
                && (budget.must_stop() || arena.len() > MOST_EXPRESSIONS)
            {
                // The budget also stops at its limit of memory.
                let is_cancelled = cancel.load(Ordering::Relaxed);
                return Err(if is_cancelled { Error::Cancelled } else { Error::TooLong });
            }
            if stepper.step(&mut state).is_err() {
                break;
            }
        }
        let decisions = stepper.following.take().unwrap_or_default().decisions;
        let decisions = decisions
            .into_iter()
            .map(|(pc, instructions, condition)| Decision { pc, instructions, condition })
            .collect();
        drop(stepper);
        let variables = |kind: &ArrivalKind| {
            if let ArrivalKind::Read { bytes, .. } = kind { 1 + *bytes as usize } else { 0 }
        };
        let arrivals = state.trail.arrivals.iter().enumerate();
        let causes = arrivals
            .flat_map(|(index, arrival)| std::iter::repeat_n(index, variables(&arrival.kind)))
            .collect();
        Ok(Self { arena, state, decisions, causes })
    }

    /// In the order made.
    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    /// Indices into the records, ascending.
    pub fn reads_of_decision(&self, index: usize) -> Vec<usize> {
        self.reads_in(self.decisions.get(index).map(|decision| decision.condition))
    }

    /// The same for what a place holds at the end. Frames count from the outermost.
    pub fn reads_of(&self, frame: usize, place: Place) -> Vec<usize> {
        let state = &self.state;
        match place {
            Place::Local(local) => self.reads_in(
                state
                    .frames
                    .get(frame)
                    .and_then(|frame| state.stack.get(frame.base + local as usize).copied()),
            ),
            Place::Global(global) => self.reads_in(state.globals.get(global as usize).copied()),
            Place::Memory { address, size } => {
                self.reads_in(state.memory.expressions_in(address as usize, size as usize))
            }
        }
    }

    fn reads_in(&self, values: impl IntoIterator<Item = Value>) -> Vec<usize> {
        let mut reads: Vec<usize> = Plan::new(&self.arena, values)
            .variables
            .into_iter()
            .map(|variable| self.causes[variable as usize])
            .collect();
        reads.sort_unstable();
        reads.dedup();
        reads
    }
}
