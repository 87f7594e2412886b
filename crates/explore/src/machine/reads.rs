//! A read makes a variable, held within its domain.

use whatif_primitives::{CLOCK_TURN, Kind, Role, Rule};
use whatif_vm::numeric::{Binary, Type, Unary};

use super::primitives::SymbolicCall;
use super::{Arrival, ArrivalKind, Halt, State, Stepper};
use crate::Set;
use crate::expr::{Interval, Value};

/// Bytes of a buffer past this many keep what they held.
const MOST_BYTES: u32 = 4096;

/// The least and the greatest value of a read, each a signed number of 64 bits.
pub(super) type Ends = [Value; 2];

impl Stepper<'_> {
    pub(super) fn read(&mut self, state: &mut State, call: &SymbolicCall) -> Result<Value, Halt> {
        if state.reads >= self.setting.depth.max_inputs {
            return Err(Halt::Bound);
        }
        let steering = match self.given.take() {
            Some(input) if !self.is_steered => return self.read_given(state, call, input),
            steering => steering,
        };
        let spec = call.binding.primitive.spec();
        let has_wide_result = call.binding.shape.result() == Some(Type::I64);
        let (is_wide, wraps) =
            (has_wide_result || spec.is_clock(), !has_wide_result && spec.is_clock());
        let steps = self.setting.restrictions.chip.steps(state);
        if steps.is_some() {
            self.settle_clock(state);
        }
        let own = match spec.clock_unit() {
            Some(unit) => state.clock.limits(&mut self.solver.build, unit, wraps),
            None => self.limits(call),
        };
        let given = self.following.as_mut().map(|it| it.input.take().unwrap_or_default());
        let variable = state.trail.known.variables.len() as u32;
        // A clock's variable is the whole time that its reading stands for.
        let whole = given.as_ref().or(steering.as_ref()).map(|input| {
            let earliest = if wraps { self.evaluate(state, own[0]) as i64 } else { input.value };
            earliest + input.value.wrapping_sub(earliest).rem_euclid(CLOCK_TURN as i64)
        });
        let (value, held_bytes) = match whole.filter(|_| given.is_some()) {
            Some(value) => {
                let hull = self.hull(&[own], is_wide);
                let domain = Interval { low: hull.low.min(value), high: hull.high.max(value) };
                (self.add_variable(state, domain, is_wide, value), None)
            }
            None => {
                let (allowed, held_bytes) = self.restrict(state, call, own)?;
                let (ends, wanted) = ([own, allowed], whole.unwrap_or(0));
                let variable = match steps {
                    Some(steps) => self.reading_in_steps(state, call, ends, steps)?,
                    None => self.variable_within(state, call, &ends, is_wide, wanted)?,
                };
                (variable, held_bytes)
            }
        };
        if let Some(unit) = spec.clock_unit() {
            state.clock.observe(&mut self.solver.build, value, unit);
        }
        let given = given.or(steering);
        let given_bytes = given.as_ref().map(|it| &it.bytes[..]);
        let bytes = match self.is_message(call) {
            true => self.fill_message(state, call, (variable, value), given_bytes, held_bytes),
            false => self.fill_buffer(state, call, given_bytes, held_bytes),
        };
        state.reads += 1;
        let kind = ArrivalKind::Read { variable, bytes, wraps };
        state.trail.arrivals.push(Arrival { at: state.instructions, kind });
        if spec.role == Role::ControlsInterrupts {
            // Messages are never explored, so only a followed path needs the subscription.
            let value = given.map_or(0, |given| given.value);
            self.change_world(state, call, |world, call, table_length| {
                world.observe(call, value, table_length)
            })?;
        }
        Ok(if wraps { self.solver.build.unary(Unary::I32WrapI64, value) } else { value })
    }

    /// An interval that holds every value within all these ends.
    fn hull(&self, ends: &[Ends], is_wide: bool) -> Interval {
        let arena = self.solver.arena();
        ends.iter().fold(Interval::all(is_wide), |hull, &[min, max]| Interval {
            low: hull.low.max(arena.bounds(min, true).low),
            high: hull.high.min(arena.bounds(max, true).high),
        })
    }

    /// A new variable that lies within all these ends, which must leave it a value. It starts at
    /// the one that is nearest to `wanted`.
    pub(super) fn variable_within(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        ends: &[Ends],
        is_wide: bool,
        wanted: i64,
    ) -> Result<Value, Halt> {
        let domain = self.hull(ends, is_wide);
        let mut present = domain;
        for &[min, max] in ends {
            present.low = present.low.max(self.evaluate(state, min) as i64);
            present.high = present.high.min(self.evaluate(state, max) as i64);
        }
        let nearest = wanted.min(present.high).max(present.low).min(domain.high);
        let variable = match self.values_of_part(state, call, [domain.low, domain.high]) {
            Some(values) => {
                let near = values.intervals().iter().map(|&[low, high]| nearest.clamp(low, high));
                let nearest = near.min_by_key(|it| it.abs_diff(nearest)).unwrap_or(nearest);
                self.add_variable_of(state, values, is_wide, nearest)
            }
            None => self.add_variable(state, domain, is_wide, nearest),
        };
        // The domain says all about a limit that is constant, as most are.
        let limits =
            ends.iter().flat_map(|&[min, max]| [(min, Binary::I64GeS), (max, Binary::I64LeS)]);
        for (limit, relation) in limits.filter(|(limit, _)| limit.bits().is_none()) {
            let build = &mut self.solver.build;
            let number =
                if is_wide { variable } else { build.unary(Unary::I64ExtendI32S, variable) };
            let is_within = build.binary(relation, number, limit);
            self.require(state, is_within)?;
        }
        Ok(variable)
    }

    pub(super) fn add_variable(
        &mut self,
        state: &mut State,
        domain: Interval,
        is_wide: bool,
        value: i64,
    ) -> Value {
        self.add_variable_of(state, Set::between(domain.low, domain.high), is_wide, value)
    }

    fn add_variable_of(
        &mut self,
        state: &mut State,
        allowed: Set,
        is_wide: bool,
        value: i64,
    ) -> Value {
        let [low, high] = allowed.hull();
        let domain = Interval { low, high };
        state.trail.combinations += (allowed.size() as f64).log2();
        let index = state.trail.known.add_variable(allowed, value);
        self.solver.build.variable(index, domain, is_wide)
    }

    /// As [`Call::domain`](whatif_primitives::Call::domain), for arguments that may depend on input.
    pub(super) fn limits(&mut self, call: &SymbolicCall) -> Ends {
        let constant = |number: i64| Value::Bits(number as u64);
        let all = Interval::all(call.binding.shape.result() == Some(Type::I64));
        let build = &mut self.solver.build;
        let arguments: Vec<Value> = call
            .arguments
            .iter()
            .map(|&argument| build.unary(Unary::I64ExtendI32S, argument))
            .collect();
        let last = arguments.last().copied().unwrap_or(Value::ZERO);
        let mut pick = |relation, a, b| {
            let is_first = build.binary(relation, a, b);
            build.select(is_first, a, b)
        };
        let (greater, lesser) = (Binary::I64GtS, Binary::I64LtS);
        let rule = if let Kind::Input { rule, .. } = call.binding.primitive.spec().kind {
            rule
        } else {
            Rule::Any
        };
        let (min, max) = match rule {
            Rule::Between(min, max) => (constant(min.into()), constant(max.into())),
            Rule::Any | Rule::Millis | Rule::Micros => (constant(all.low), constant(all.high)),
            Rule::UpToCapacity(at) => {
                (constant(-1), pick(greater, arguments[usize::from(at)], Value::ZERO))
            }
            Rule::Passed => (arguments[2], pick(greater, arguments[3], arguments[2])),
            Rule::UpToLast => (Value::ZERO, pick(greater, last, Value::ZERO)),
            Rule::FromLast(max) => {
                (pick(Binary::I64LeS, last, constant(max.into())), constant(max.into()))
            }
            Rule::BitsInLast => {
                let bits = pick(greater, last, constant(1));
                let bits = pick(lesser, bits, constant(31));
                let count = build.binary(Binary::I64Shl, constant(1), bits);
                (Value::ZERO, build.binary(Binary::I64Sub, count, constant(1)))
            }
            Rule::BelowLast => {
                let min = if arguments.len() > 1 { arguments[0] } else { Value::ZERO };
                let has_room = build.binary(greater, last, min);
                let below = build.binary(Binary::I64Sub, last, constant(1));
                (min, build.select(has_room, below, min))
            }
        };
        [min, max]
    }

    /// Holds the address and the capacity of a read's buffer, if it has one.
    pub(super) fn fix_buffer(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
    ) -> Option<[u32; 2]> {
        let at = call.binding.shape.buffer()?;
        Some([at, at + 1].map(|at| self.fix(state, call.arguments[at], "an input's buffer")))
    }

    /// Returns how many bytes were written.
    fn fill_buffer(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        given: Option<&[u8]>,
        held: Option<&[u8]>,
    ) -> u32 {
        let Some([address, capacity]) = self.fix_buffer(state, call) else { return 0 };
        let count = given.or(held).map_or(MOST_BYTES, |bytes| bytes.len() as u32).min(capacity);
        if count < capacity && given.or(held).is_none() {
            self.note_gap(
                state,
                format!("only the first {MOST_BYTES} bytes of an input were explored"),
            );
        }
        for index in 0..count as usize {
            let domain = held.map_or(Interval { low: 0, high: 255 }, |bytes| {
                Interval::point(bytes[index].into())
            });
            let value = given.map_or(domain.low, |bytes| bytes[index].into());
            let byte = self.add_variable(state, domain, false, value);
            state.memory.store(&self.solver.build, address as usize + index, 1, byte);
        }
        count
    }
}
