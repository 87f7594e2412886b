//! What the user's domains and mocks leave of a read.

use whatif_vm::numeric::Binary;

use super::primitives::SymbolicCall;
use super::reads::Ends;
use super::{Halt, State, Stepper};
use crate::expr::Value;
use crate::restrictions::Entry;
use crate::solve::Side;

impl<'a> Stepper<'a> {
    /// The ends that the user allows a read whose own are `own`, and any bytes that a mock holds.
    ///
    /// Where earlier inputs can leave no value within both, those runs are left out as a gap. Just
    /// requiring a value would rule the earlier inputs out unnoticed.
    pub(super) fn restrict(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        own: Ends,
    ) -> Result<(Ends, Option<&'a [u8]>), Halt> {
        let applying = self.restrictions_on(call);
        let Some(&(strongest, is_certain)) = applying.first() else { return Ok((own, None)) };
        let mut allowed = own;
        for &(entry, applies) in applying.iter().rev() {
            let (ends, build) = (self.ends_of(entry, state, own), &mut self.solver.build);
            allowed = [0, 1].map(|end| build.select(applies, ends[end], allowed[end]));
        }
        let build = &mut self.solver.build;
        let sides = [(allowed[0], own[1]), (own[0], allowed[1])];
        // A clock's mock leaves both ends as they are once it has passed.
        let [one, other] = sides.map(|(low, high)| {
            if [low, high] == own {
                Value::Bits(1)
            } else {
                build.binary(Binary::I64LeS, low, high)
            }
        });
        let can_be_met = build.binary(Binary::I32And, one, other);
        if !matches!(self.solver.side(&state.trail.known, can_be_met, false), Side::Impossible) {
            let reason = format!(
                "runs were left out in which {} cannot be met; widen it",
                strongest.describe()
            );
            match self.solver.side(&state.trail.known, can_be_met, true) {
                Side::Possible(assumption) => state.trail.known.assume(assumption),
                _ => return Err(self.abandon(state, &reason)),
            }
            self.note_gap(state, reason);
        }
        applying.iter().for_each(|(entry, _)| entry.mark_met());
        let held_bytes =
            strongest.restriction.bytes.as_deref().filter(|_| is_certain.bits().is_some());
        Ok((allowed, held_bytes))
    }

    /// Those that may apply to a call, strongest first, each with the condition under which it does.
    pub(super) fn restrictions_on(&mut self, call: &SymbolicCall) -> Vec<(&'a Entry, Value)> {
        let (mut applying, build) = (Vec::new(), &mut self.solver.build);
        for entry in self.setting.restrictions.of(call.function) {
            let selectors = &entry.restriction.input.selectors;
            let is_possible = u32::from(selectors.len() <= call.arguments.len());
            let pairs = selectors.iter().zip(&call.arguments);
            let applies = pairs.fold(is_possible.into(), |all, (&wanted, &argument)| {
                let is_same = build.binary(Binary::I32Eq, argument, (wanted as u32).into());
                build.binary(Binary::I32And, all, is_same)
            });
            if applies != Value::ZERO {
                entry.mark_used();
                applying.push((entry, applies));
            }
            if applies == Value::Bits(1) {
                break;
            }
        }
        applying
    }

    pub(super) fn ends_of(&mut self, entry: &Entry, state: &State, own: Ends) -> Ends {
        let restriction = &entry.restriction;
        let ends = [restriction.min, restriction.max].map(|end| Value::Bits(end as u64));
        let Some(unit) = restriction.input.clock_unit().filter(|_| entry.is_mock) else {
            return ends;
        };
        // As on a board, a mock moves the time forward once, and it goes on from there.
        let (build, time) =
            (&mut self.solver.build, (restriction.min.max(0) as u64).saturating_mul(unit));
        let is_ahead = build.binary(Binary::I64LtU, state.earliest_time(), Value::Bits(time));
        [0, 1].map(|end| build.select(is_ahead, ends[end], own[end]))
    }
}
