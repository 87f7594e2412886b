//! Reads whose results are plain numbers, so that a run needs no solver and never forks.

use whatif_primitives::{Binding, CLOCK_TURN, Cause, Input, Record, Role};
use whatif_vm::numeric::Type;

use super::primitives::SymbolicCall;
use super::{Halt, State, Stepper};
use crate::chain::Chain;
use crate::expr::Value;

/// The reads and interrupts of a concrete run. A copy shares them, however many there are.
pub type GivenInputs = Chain<Record>;

/// What a read on a concrete run may give. For a clock, the ends are whole times.
pub struct Choices<'a> {
    pub low: i64,
    pub high: i64,
    wraps: bool,
    capacity: usize,
    /// Whether the value is the count of the bytes.
    is_message: bool,
    held_bytes: Option<&'a [u8]>,
}

impl Choices<'_> {
    /// The allowed input that is nearest to this one.
    pub fn nearest(&self, value: i64, bytes: &[u8]) -> Input {
        let (value, bytes) = (value.clamp(self.low, self.high), self.held_bytes.unwrap_or(bytes));
        let mut bytes = bytes.to_vec();
        if self.is_message {
            bytes.resize(value.max(0) as usize, whatif_program::parts::Values::FILLER);
        }
        bytes.truncate(self.capacity);
        Input { value: if self.wraps { (value as i32).into() } else { value }, bytes }
    }
}

impl<'a> Stepper<'a> {
    /// What a read's domain, and the user's domains and mocks, leave of it; `None` if nothing.
    pub fn choices(&mut self, state: &State, call: &SymbolicCall) -> Option<Choices<'a>> {
        let (wraps, build) = (wraps(call.binding), &mut self.solver.build);
        let own = match call.binding.primitive.spec().clock_unit() {
            Some(unit) => state.clock.limits(build, unit, wraps),
            None => self.limits(call),
        };
        let entry = self.restrictions_on(call).first().map(|&(entry, _)| entry);
        let allowed = entry.map_or(own, |entry| self.ends_of(entry, state, own));
        let number = |end: Value| Some(end.bits()? as i64);
        let low = number(own[0])?.max(number(allowed[0])?);
        let high = number(own[1])?.min(number(allowed[1])?);
        let longest_step = self
            .setting
            .restrictions
            .chip
            .steps(state)
            .and_then(|[short, long]| Some(number(short)?.max(number(long)?)));
        let high = longest_step.map_or(high, |step| high.min(low + step));
        let capacity = call.binding.shape.buffer().and_then(|at| call.arguments[at + 1].bits());
        (low <= high).then(|| {
            entry.inspect(|entry| entry.mark_met());
            let held_bytes = entry.and_then(|entry| entry.restriction.bytes.as_deref());
            let (capacity, is_message) = (capacity.unwrap_or(0) as usize, self.is_message(call));
            Choices { low, high, wraps, capacity, is_message, held_bytes }
        })
    }

    /// As [`Guest::supply`](whatif_primitives::Guest::supply).
    pub(super) fn read_given(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        input: Input,
    ) -> Result<Value, Halt> {
        let (Binding { primitive, shape }, value) = (call.binding, input.value);
        if let Some(unit) = primitive.spec().clock_unit() {
            let earliest = (self.evaluate(state, state.earliest_time()) / unit) as i64;
            let ahead = value.wrapping_sub(earliest);
            let ahead =
                if wraps(call.binding) { ahead.rem_euclid(CLOCK_TURN as i64) } else { ahead };
            let time = Value::Bits(earliest.saturating_add(ahead.max(0)) as u64);
            state.clock.observe(&mut self.solver.build, time, unit);
        }
        if let Some(at) = shape.buffer() {
            let [address, capacity] =
                [at, at + 1].map(|at| self.evaluate(state, call.arguments[at]) as usize);
            state.memory.write_bytes(address, &input.bytes[..input.bytes.len().min(capacity)]);
        }
        state.reads = state.reads.saturating_add(1);
        let record = Record { at: state.instructions, cause: Cause::Read(input) };
        state.trail.given.get_or_insert_default().push(record);
        if primitive.spec().role == Role::ControlsInterrupts {
            self.change_world(state, call, |world, call, table_length| {
                world.observe(call, value, table_length)
            })?;
        }
        let is_wide = shape.result() == Some(Type::I64);
        Ok(if is_wide { Value::Bits(value as u64) } else { (value as u32).into() })
    }
}

/// Whether it reads a clock, and gives only the low 32 bits of the time.
fn wraps(Binding { primitive, shape }: Binding) -> bool {
    primitive.spec().is_clock() && shape.result() != Some(Type::I64)
}
