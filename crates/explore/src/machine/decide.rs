//! Turns a condition into a decision, forking where both sides are possible.
//!
//! A fork copies the state and runs the same instruction again, so an instruction makes all its
//! decisions before it changes anything.

use std::iter::Peekable;

use whatif_primitives::{Cause, Divergence, Input, Record};
use whatif_vm::Trap;
use whatif_vm::numeric::Binary;

use super::{Fork, Halt, State, Stepper};
use crate::expr::{Evaluator, Value};
use crate::solve::Side;

/// The means of following one path whose inputs are known.
#[derive(Default)]
pub struct Following {
    /// What the next read gives.
    pub input: Option<Input>,
    /// The pc, count and condition of each decision that depended on input.
    pub decisions: Vec<(u32, u64, Value)>,
    results: Evaluator,
}

impl Stepper<'_> {
    /// On a followed path, takes the records that are due before the next step.
    pub fn take_due(
        &mut self,
        state: &mut State,
        records: &mut Peekable<impl Iterator<Item = Record>>,
    ) -> Result<(), Divergence> {
        while let Some(Record { at, cause }) = records.next_if(|it| it.at <= state.instructions) {
            match cause {
                Cause::Read(input) => self.following.get_or_insert_default().input = Some(input),
                Cause::Interrupt(event) => {
                    self.interrupt(state, &event).map_err(|_| Divergence(at))?
                }
            }
        }
        Ok(())
    }

    /// The bits of a value for the path's present choice of inputs.
    pub fn evaluate(&mut self, state: &State, value: Value) -> u64 {
        match &mut self.following {
            Some(following) => {
                let value_of = |index| state.trail.known.variable(index).value;
                following.results.evaluate(self.solver.arena(), value, value_of)
            }
            None => self.solver.evaluate(&state.trail.known, value),
        }
    }

    /// Whether `condition` is nonzero on this path from now on.
    #[inline]
    pub fn decide(&mut self, state: &mut State, condition: Value) -> Result<bool, Halt> {
        match condition {
            Value::Bits(bits) => Ok(bits != 0),
            Value::Expr(_) => self.decide_on_input(state, condition),
        }
    }

    fn decide_on_input(&mut self, state: &mut State, condition: Value) -> Result<bool, Halt> {
        if let Some(holds) = self.solver.arena().bounds(condition, false).truth() {
            return Ok(holds);
        }
        if let Some(following) = &mut self.following {
            following.decisions.push((state.pc, state.instructions, condition));
            return Ok(self.evaluate(state, condition) != 0);
        }
        if self.is_steered {
            let holds = self.evaluate(state, condition) != 0;
            if let Side::Possible(assumption) =
                self.solver.side(&state.trail.known, condition, holds)
            {
                state.trail.known.assume(assumption);
            }
            return Ok(holds);
        }
        let point = (state.pc, self.decided.len());
        self.did_slow_work = true;
        // By condition, not by position: what the fork has learnt may simplify or remove one.
        let holds = match state.script.iter().find(|(earlier, _)| *earlier == condition) {
            Some(&(_, holds)) => holds,
            None => match [false, true]
                .map(|holds| self.solver.side(&state.trail.known, condition, holds))
            {
                [Side::Possible(no), Side::Possible(yes)] => {
                    // The side taken less often comes first, which also leads out of loops.
                    let [noes, yeses] = self.taken.get(&point).copied().unwrap_or_default();
                    let holds = yeses < noes;
                    let (own, other) = if holds { (yes, no) } else { (no, yes) };
                    self.fork(state, condition, !holds).trail.known.assume(other);
                    self.keep(state, condition, holds);
                    state.trail.known.assume(own);
                    return Ok(holds);
                }
                [Side::Possible(_), Side::Impossible] => false,
                [Side::Impossible, Side::Possible(_)] => true,
                [Side::Possible(assumption), Side::Unknown(reason)]
                | [Side::Unknown(reason), Side::Possible(assumption)] => {
                    self.note_gap(state, format!("a branch was left undecided: {reason}"));
                    state.trail.known.assume(assumption);

                    self.evaluate(state, condition) != 0
                }
                _ => {
                    return Err(self.abandon(
                        state,
                        "neither side of a branch could be taken, which is a fault in whatif",
                    ));
                }
            },
        };
        self.decided.push((condition, holds));
        Ok(holds)
    }

    /// Queues a copy of the state that decides `side` where this one is about to decide.
    pub fn fork(&mut self, state: &State, condition: Value, side: bool) -> &mut State {
        let mut other = state.clone();
        other.script = [&self.decided[..], &[(condition, side)]].concat();
        other.trail.choices.push(side);
        let index = self.forks.len();
        self.forks.push(Fork { state: other, point: (state.pc, self.decided.len()), side });
        &mut self.forks[index].state
    }

    /// Records the side that this state takes at a fork.
    pub fn keep(&mut self, state: &mut State, condition: Value, side: bool) {
        self.taken.entry((state.pc, self.decided.len())).or_default()[usize::from(side)] += 1;
        state.trail.choices.push(side);
        self.decided.push((condition, side));
    }

    /// Traps unless `condition` holds.
    #[inline]
    pub fn guard(&mut self, state: &mut State, condition: Value, trap: Trap) -> Result<(), Halt> {
        if self.decide(state, condition)? { Ok(()) } else { Err(trap.into()) }
    }

    /// Adds a condition that is part of an input's domain, and so no fork.
    pub fn require(&mut self, state: &mut State, condition: Value) -> Result<(), Halt> {
        self.did_slow_work |= condition.bits().is_none();
        match self.solver.side(&state.trail.known, condition, true) {
            Side::Possible(assumption) => {
                state.trail.known.assume(assumption.into_definition());
                Ok(())
            }
            Side::Impossible => {
                Err(self.abandon(state, "a path was dropped because no value is left for a read"))
            }
            Side::Unknown(reason) => Err(self.abandon(
                state,
                &format!("a path was dropped because no value was found for a read: {reason}"),
            )),
        }
    }

    /// Holds a 32-bit value to what it is now. If it could have been another, the search is
    /// incomplete, and `what` names it.
    pub fn fix(&mut self, state: &mut State, value: Value, what: &str) -> u32 {
        let bits = self.evaluate(state, value) as u32;
        if value.bits().is_none() && self.following.is_none() {
            let is_same = self.solver.build.binary(Binary::I32Eq, value, bits.into());
            if let [Side::Possible(_) | Side::Unknown(_), Side::Possible(same)] =
                [false, true].map(|holds| self.solver.side(&state.trail.known, is_same, holds))
            {
                self.note_gap(
                    state,
                    format!("{what} depends on input, and only one of its values was tried"),
                );
                state.trail.known.assume(same);
            }
        }
        bits
    }

    pub fn abandon(&self, state: &State, reason: &str) -> Halt {
        self.note_gap(state, reason.to_owned());
        Halt::Abandoned
    }

    /// Says that paths may be missing. The place is the user's, also for a gap within a library.
    pub fn note_gap(&self, state: &State, reason: String) {
        let pc = self.setting.program.user_pc(state.pc, state.callers());
        self.setting.budget.note_gap(reason, Some(pc));
    }
}
