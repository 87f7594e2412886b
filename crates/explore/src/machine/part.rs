//! The values of a part's input, which need not be one interval.

use whatif_primitives::Primitive;
use whatif_program::parts::{Notation, Values};
use whatif_vm::numeric::Binary;

use super::primitives::SymbolicCall;
use super::{State, Stepper};
use crate::Set;
use crate::expr::{Interval, Value};
use crate::solve::Meaning;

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

    pub(super) fn is_message(&self, call: &SymbolicCall) -> bool {
        let program = self.setting.program;
        let input = || program.parts().inputs.get(program.import_name(call.function));
        call.binding.primitive == Primitive::PartInput
            && input().is_some_and(|it| it.values.notation == Notation::Message)
    }

    /// Writes as many bytes as the read's own variable says, and returns the most that may be.
    pub(super) fn fill_message(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        (variable, length): (u32, Value),
        given: Option<&[u8]>,
        held: Option<&[u8]>,
    ) -> u32 {
        let Some([address, capacity]) = self.fix_buffer(state, call) else { return 0 };
        let own = &mut state.trail.known.variables[variable as usize];
        own.meaning = Meaning::Length;
        let count = own.allowed.hull()[1].clamp(0, capacity.into()) as u32;
        for index in 0..count {
            let byte_of = |bytes: &[u8]| i64::from(*bytes.get(index as usize).unwrap_or(&0));
            let domain =
                held.map_or(Interval { low: 0, high: 255 }, |it| Interval::point(byte_of(it)));
            let byte = self.add_variable(
                state,
                domain,
                false,
                given.or(held).map_or(Values::FILLER.into(), byte_of),
            );
            state.trail.known.variables[(variable + 1 + index) as usize].meaning =
                Meaning::Character;
            let (build, address) = (&mut self.solver.build, address as usize + index as usize);
            let is_written = build.binary(Binary::I32GtS, length, index.into());
            let before = state.memory.load(build, address, 1);
            let byte = build.select(is_written, byte, before);
            state.memory.store(build, address, 1, byte);
        }
        count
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
