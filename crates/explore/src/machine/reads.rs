//! A read makes a variable, held within its domain.

use whatif_primitives::{Kind, Role, Rule};
use whatif_program::Restriction;
use whatif_vm::numeric::{Binary, Type, Unary};

use super::primitives::SymbolicCall;
use super::{Arrival, ArrivalKind, Halt, State, Stepper};
use crate::Set;
use crate::expr::{Interval, Value};

/// Bytes of a buffer past this many keep what they held.
const MOST_BYTES: u32 = 4096;
/// A 64-bit clock stays below this many microseconds, 146,000 years, so that sums cannot wrap.
const END_OF_TIME: i64 = 1 << 62;

/// The limits of a read, each a signed 64-bit value.
struct Limits {
    min: Value,
    max: Value,
    /// For a clock: its unit in microseconds, and what to add to a reading that has wrapped.
    clock: Option<(i64, i64)>,
}

impl Stepper<'_> {
    pub(super) fn read(&mut self, state: &mut State, call: &SymbolicCall) -> Result<Value, Halt> {
        if state.reads >= self.setting.depth.max_inputs {
            return Err(Halt::Bound);
        }
        let Limits { min, max, clock } = self.limits(state, call);
        let arena = self.solver.arena();
        let wide = call.binding.shape.result() == Some(Type::I64);
        let all = Interval::all(wide);
        let mut domain = Interval {
            low: arena.bounds(min, true).low.clamp(all.low, all.high),
            high: arena.bounds(max, true).high.clamp(all.low, all.high),
        };
        let (certain, possible) = self.restrictions_for(call);
        if let Some(restriction) = certain.filter(|_| possible.is_empty()) {
            // A value outside the domain is never used: the nearest inside it is.
            let clamp = |value: i64| value.clamp(domain.low, domain.high);
            domain = Interval { low: clamp(restriction.min), high: clamp(restriction.max) };
        }
        let given =
            self.following.as_mut().map(|following| following.input.take().unwrap_or_default());
        if let Some(given) = &given {
            domain =
                Interval { low: domain.low.min(given.value), high: domain.high.max(given.value) };
        }
        let variable = state.trail.known.variables.len() as u32;
        let result =
            self.add_variable(state, domain, wide, given.as_ref().map(|given| given.value));
        // Most reads have constant limits, which the variable's own domain says all about.
        let is_plain =
            min.bits().and(max.bits()).is_some() && possible.is_empty() && clock.is_none();
        let number = if wide || is_plain {
            result
        } else {
            self.solver.build.unary(Unary::I64ExtendI32S, result)
        };
        if given.is_none() && !is_plain {
            for (limit, relation) in [(min, Binary::I64GeS), (max, Binary::I64LeS)] {
                let is_within = self.solver.build.binary(relation, number, limit);
                self.require(state, is_within)?;
            }
            self.restrict_by_selectors(state, call, number, certain, &possible)?;
        }
        if let Some((unit, wraps)) = clock {
            self.observe_time(state, number, unit, wraps);
        }
        let held_bytes = certain.and_then(|restriction| restriction.bytes.as_deref());
        let bytes =
            self.fill_buffer(state, call, given.as_ref().map(|given| &given.bytes[..]), held_bytes);
        state.reads += 1;
        state
            .trail
            .arrivals
            .push(Arrival { at: state.instructions, kind: ArrivalKind::Read { variable, bytes } });
        if call.binding.primitive.spec().role == Role::ControlsInterrupts {
            // Messages are never explored, so only a followed path needs the subscription.
            let value = given.map_or(0, |given| given.value);
            self.change_world(state, call, |world, call, table_length| {
                world.observe(call, value, table_length)
            })?;
        }
        Ok(result)
    }

    fn add_variable(
        &mut self,
        state: &mut State,
        domain: Interval,
        wide: bool,
        given: Option<i64>,
    ) -> Value {
        let allowed = Set::between(domain.low, domain.high);
        state.trail.combinations += (allowed.size() as f64).log2();
        let index = state
            .trail
            .known
            .add_variable(allowed, given.unwrap_or(0.clamp(domain.low, domain.high)));
        self.solver.build.variable(index, domain, wide)
    }

    /// As [`Call::domain`](whatif_primitives::Call::domain), for arguments and a clock that may
    /// depend on input.
    fn limits(&mut self, state: &State, call: &SymbolicCall) -> Limits {
        let constant = |number: i64| Value::Bits(number as u64);
        let all = Interval::all(call.binding.shape.result() == Some(Type::I64));
        let arena = self.solver.arena();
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
            Rule::Any => (constant(all.low), constant(all.high)),
            Rule::UpToCapacity(at) => {
                (constant(-1), pick(greater, arguments[usize::from(at)], Value::ZERO))
            }
            Rule::UpToLast => (Value::ZERO, pick(greater, last, Value::ZERO)),
            Rule::FromLast(max) => (pick(lesser, last, constant(max.into())), constant(max.into())),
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
            Rule::Millis | Rule::Micros => {
                let (unit, whole) = if rule == Rule::Millis {
                    (1000, state.clock.millis)
                } else {
                    (1, Some(state.clock.micros))
                };
                let floor = whole.unwrap_or_else(|| {
                    build.binary(Binary::I64DivU, state.clock.micros, constant(unit))
                });
                let earliest = arena.bounds(floor, true).low.max(0);
                let wraps =
                    if all.high > END_OF_TIME { 0 } else { earliest - i64::from(earliest as i32) };
                let min = build.binary(Binary::I64Sub, floor, constant(wraps));
                return Limits {
                    min,
                    max: constant(all.high.min(END_OF_TIME / unit).max(earliest - wraps)),
                    clock: Some((unit, wraps)),
                };
            }
        };
        Limits { min, max, clock: None }
    }

    fn observe_time(&mut self, state: &mut State, reading: Value, unit: i64, wraps: i64) {
        let (build, clock) = (&mut self.solver.build, &mut state.clock);
        let time = build.binary(Binary::I64Add, reading, Value::Bits(wraps as u64));
        let micros = build.binary(Binary::I64Mul, time, Value::Bits(unit as u64));
        if unit == 1 || clock.millis.is_some() {
            (clock.micros, clock.millis) = (micros, (unit != 1).then_some(time));
        } else {
            // Within the same millisecond, the part of it that has gone by stays gone.
            let is_later = build.binary(Binary::I64GtS, micros, clock.micros);
            clock.micros = build.select(is_later, micros, clock.micros);
        }
    }

    /// Returns how many bytes were written.
    fn fill_buffer(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        given: Option<&[u8]>,
        held: Option<&[u8]>,
    ) -> u32 {
        let Some(at) = call.binding.shape.buffer() else { return 0 };
        let [address, capacity] =
            [at, at + 1].map(|at| self.fix(state, call.arguments[at], "an input's buffer"));
        let count = given.or(held).map_or(MOST_BYTES, |bytes| bytes.len() as u32).min(capacity);
        if count < capacity && given.or(held).is_none() {
            self.setting.budget.note_gap(
                format!("only the first {MOST_BYTES} bytes of an input were explored"),
                Some(state.pc),
            );
        }
        for index in 0..count as usize {
            let domain = held.map_or(Interval { low: 0, high: 255 }, |bytes| {
                Interval::point(bytes[index].into())
            });
            let byte =
                self.add_variable(state, domain, false, given.map(|bytes| bytes[index].into()));
            state.memory.store(&self.solver.build, address as usize + index, 1, byte);
        }
        count
    }
}

impl<'a> Stepper<'a> {
    /// The strongest restriction that surely applies, and stronger ones that apply or not
    /// depending on input, strongest first.
    fn restrictions_for(
        &self,
        call: &SymbolicCall,
    ) -> (Option<&'a Restriction>, Vec<&'a Restriction>) {
        let mut possible = Vec::new();
        for (restriction, mark_used) in self.setting.restrictions.of(call.function) {
            let matches = restriction
                .input
                .selectors
                .iter()
                .zip(&call.arguments)
                .map(|(&wanted, argument)| argument.bits().map(|bits| bits as i32 == wanted));
            if restriction.input.selectors.len() > call.arguments.len()
                || matches.clone().any(|matches| matches == Some(false))
            {
                continue;
            }
            mark_used();
            if matches.clone().all(|matches| matches.is_some()) {
                return (Some(restriction), possible);
            }
            possible.push(restriction);
        }
        (None, possible)
    }

    /// For a read whose pin is itself an input.
    fn restrict_by_selectors(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        number: Value,
        certain: Option<&Restriction>,
        possible: &[&Restriction],
    ) -> Result<(), Halt> {
        if possible.is_empty() {
            return Ok(());
        }
        let build = &mut self.solver.build;
        let mut is_allowed = Value::Bits(1);
        for restriction in possible.iter().copied().chain(certain).rev() {
            let is_high_enough =
                build.binary(Binary::I64GeS, number, Value::Bits(restriction.min as u64));
            let is_low_enough =
                build.binary(Binary::I64LeS, number, Value::Bits(restriction.max as u64));
            let is_within = build.binary(Binary::I32And, is_high_enough, is_low_enough);
            let applies = restriction.input.selectors.iter().zip(&call.arguments).fold(
                Value::Bits(1),
                |all, (&wanted, &argument)| {
                    let is_same = build.binary(Binary::I32Eq, argument, (wanted as u32).into());
                    build.binary(Binary::I32And, all, is_same)
                },
            );
            is_allowed = build.select(applies, is_within, is_allowed);
        }
        self.require(state, is_allowed)
    }
}
