//! The values of a part's input, which need not be one interval.

use whatif_primitives::Primitive;

use super::primitives::SymbolicCall;
use super::{State, Stepper};
use crate::Set;
use crate::expr::Value;

/// A keypad needs one pair for each key.
const MOST_PAIRS: u64 = 256;

impl Stepper<'_> {
    /// The values that this call of a part and the user's domain leave a read, within `ends`.
    /// `None` if the ends say all. A mock or a domain overrules what the call leaves out.
    pub(super) fn values_of_part(
        &mut self,
        state: &State,
        call: &SymbolicCall,
        ends: [i64; 2],
    ) -> Option<Set> {
        if call.binding.primitive != Primitive::PartInput {
            return None;
        }
        let mut values = Set::between(ends[0], ends[1]);
        if let Some(&(entry, Value::Bits(1))) = self.restrictions_on(call).first() {
            values = values.intersection(&Set::union_of(entry.restriction.intervals()));
        }
        let passed = self.passed_values(state, call, ends).map(|it| it.intersection(&values));
        passed.into_iter().chain([values]).find(|values| !values.is_empty())
    }

    /// As [`Call::part_values`](whatif_primitives::Call::part_values). An end that depends on input
    /// is taken as widely as it could be.
    fn passed_values(&mut self, state: &State, call: &SymbolicCall, ends: [i64; 2]) -> Option<Set> {
        let (address, size) = (call.arguments[5].bits()? as usize, call.arguments[6].bits()?);
        let pair = |index| {
            [0, 1].map(|end| {
                let word =
                    state.memory.load(&mut self.solver.build, address + 8 * index + 4 * end, 4);
                word.bits().map_or(ends[end], |bits| (bits as i32).into())
            })
        };
        let pairs = (0..(size / 8) as usize).map(pair).filter(|[low, high]| low <= high);
        (1..=MOST_PAIRS).contains(&(size / 8)).then(|| Set::union_of(pairs.collect()))
    }
}
