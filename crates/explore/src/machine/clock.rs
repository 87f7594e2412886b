//! [`World::clock`](whatif_primitives::World::clock), with times that may depend on input.
//!
//! The variable of a clock's read is the whole time since the start, so that the least solution is
//! the earliest. A 32-bit reading is its low bits.

use whatif_primitives::{CLOCK_TURN, World};
use whatif_vm::numeric::Binary;

use crate::expr::{Builder, Value};

/// A 64-bit clock stays below this many microseconds, 146,000 years, so that sums cannot wrap.
const END_OF_TIME: u64 = 1 << 62;

#[derive(Clone, Copy, Debug)]
pub(super) struct Time {
    pub micros: Value,
    /// The same in milliseconds, while it is a whole number of them, which keeps conditions simple.
    millis: Option<Value>,
}

impl Time {
    fn at(micros: u64) -> Self {
        let millis = micros.is_multiple_of(1000).then_some(Value::Bits(micros / 1000));
        Self { micros: Value::Bits(micros), millis }
    }

    fn in_units(self, build: &mut Builder, unit: u64) -> Value {
        match (unit, self.millis) {
            (1, _) => self.micros,
            (_, Some(millis)) => millis,
            _ => build.binary(Binary::I64DivU, self.micros, Value::Bits(unit)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    /// The earliest that it can be.
    pub now: Time,
    last_read: Time,
    /// The microseconds from the last reading to now.
    pub waited: Value,
}

impl Clock {
    pub fn new(world: &World) -> Self {
        Self::at(world.clock, world.waited())
    }

    pub fn at(micros: u64, waited: u64) -> Self {
        let (now, last_read) = (Time::at(micros), Time::at(micros - waited));
        Self { now, last_read, waited: Value::Bits(waited) }
    }

    pub fn just_read(micros: Value) -> Self {
        let now = micros.bits().map_or(Time { micros, millis: None }, Time::at);
        Self { now, last_read: now, waited: Value::ZERO }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let times = [&mut self.now, &mut self.last_read].into_iter();
        let times = times.flat_map(|it| [Some(&mut it.micros), it.millis.as_mut()]);
        times.flatten().chain([&mut self.waited])
    }

    pub fn join(&mut self, build: &mut Builder, other: &Self, condition: Value) {
        let mut pick = |own, others| build.select(condition, own, others);
        for (own, others) in [(&mut self.now, other.now), (&mut self.last_read, other.last_read)] {
            own.micros = pick(own.micros, others.micros);
            own.millis = own.millis.zip(others.millis).map(|(own, others)| pick(own, others));
        }
        self.waited = pick(self.waited, other.waited);
    }

    pub fn wait(&mut self, build: &mut Builder, amount: Value, unit: u64) {
        let micros = build.binary(Binary::I64Mul, amount, Value::Bits(unit));
        let millis = match micros {
            _ if unit == 1000 => Some(amount),
            Value::Bits(micros) => Time::at(micros).millis,
            Value::Expr(_) => None,
        };
        let mut add = |before, more| build.binary(Binary::I64Add, before, more);
        self.waited = add(self.waited, micros);
        self.now.micros = add(self.now.micros, micros);
        self.now.millis = self.now.millis.zip(millis).map(|(before, more)| add(before, more));
    }

    /// The earliest and the latest time that the next reading can stand for, in its units.
    pub fn limits(&self, build: &mut Builder, unit: u64, wraps: bool) -> [Value; 2] {
        let earliest = self.now.in_units(build, unit);
        if !wraps {
            let least = build.arena.bounds(earliest, true).low as u64;
            return [earliest, Value::Bits((END_OF_TIME / unit).max(least))];
        }
        let is_short =
            build.binary(Binary::I64LtU, self.waited, Value::Bits(CLOCK_TURN / 2 * unit));
        let last_read = self.last_read.in_units(build, unit);
        let turn_start = build.select(is_short, last_read, earliest);
        [earliest, build.binary(Binary::I64Add, turn_start, Value::Bits(CLOCK_TURN - 1))]
    }

    pub fn observe(&mut self, build: &mut Builder, time: Value, unit: u64) {
        let micros = build.binary(Binary::I64Mul, time, Value::Bits(unit));
        if unit == 1 || self.now.millis.is_some() {
            self.now = Time { micros, millis: (unit != 1).then_some(time) };
        } else {
            // Within the same millisecond, the part of it that has gone by stays gone.
            let is_later = build.binary(Binary::I64GtS, micros, self.now.micros);
            self.now.micros = build.select(is_later, micros, self.now.micros);
        }
        (self.last_read, self.waited) = (self.now, Value::ZERO);
    }
}
