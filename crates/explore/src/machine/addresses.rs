//! Loads and stores. An address that depends on input does not fork: the access becomes a choice
//! among all the places that it can be.

use whatif_vm::numeric::Binary;
use whatif_vm::{PAGE_SIZE, Trap};

use super::step::valid;
use super::{Halt, State, Stepper};
use crate::expr::{Arena, Interval, Op, Plan, Value, effort};
use crate::solve::{SMALL_DOMAIN, Side};

/// The most places that one access may stand for.
const MOST_PLACES: u64 = 65_536;
/// With more places than this, it pays to ask the solver for the true limits.
const FEW_PLACES: u64 = 256;
/// A proof makes a choice among so few words one that it can split, since they may be pointers.
const MOST_SPLIT_WORDS: usize = 6;
/// In operations, what an access costs for each of its places.
const EFFORT_OF_A_PLACE: usize = 150;
const MOST_STRIDE_DEPTH: u32 = 8;

impl Stepper<'_> {
    /// Whether `start + length`, which cannot wrap, is at most `size`.
    pub(super) fn fits(&mut self, start: Value, length: Value, size: Value) -> Value {
        let end = self.solver.build.binary(Binary::I64Add, start, length);
        self.solver.build.binary(Binary::I64LeU, end, size)
    }

    pub(super) fn memory_size(&mut self, state: &State) -> Value {
        self.solver.build.binary(Binary::I64Mul, state.memory.pages, Value::Bits(PAGE_SIZE as u64))
    }

    /// The greatest that an unsigned value can be.
    pub(super) fn most(&self, value: Value) -> u64 {
        self.solver.arena().bounds(value, true).unsigned(true)[1] as u64
    }

    #[inline]
    pub fn load(
        &mut self,
        state: &mut State,
        address: Value,
        offset: u32,
        length: usize,
    ) -> Result<Value, Halt> {
        let within = self.check_access(state, address, offset, length)?;
        if let Value::Bits(at) = address {
            return Ok(state.memory.load(
                &mut self.solver.build,
                at as usize + offset as usize,
                length,
            ));
        }
        let places = self.places(state, address, within);
        let build = &mut self.solver.build;
        let entries: Vec<_> = places
            .into_iter()
            .map(|at| (at, state.memory.load(build, at as usize + offset as usize, length)))
            .collect();
        let may_split =
            self.solver.assumes_possible && length > 1 && entries.len() <= MOST_SPLIT_WORDS;
        let Some((&(_, last), others)) = entries.split_last().filter(|_| may_split) else {
            return Ok(self.choose(address, &entries));
        };
        Ok(self.solver.build.choices(address, Some(last), others.iter()))
    }

    #[inline]
    pub(super) fn store(
        &mut self,
        state: &mut State,
        address: Value,
        offset: u32,
        length: usize,
        value: Value,
    ) -> Result<(), Halt> {
        let within = self.check_access(state, address, offset, length)?;
        if let Value::Bits(at) = address {
            state.memory.store(&self.solver.build, at as usize + offset as usize, length, value);
            return Ok(());
        }
        for at in self.places(state, address, within) {
            let (build, place) = (&mut self.solver.build, at as usize + offset as usize);
            let (is_here, old) = (
                build.binary(Binary::I32Eq, address, at.into()),
                state.memory.load(build, place, length),
            );
            let new = build.select(is_here, value, old);
            state.memory.store(build, place, length, new);
        }
        Ok(())
    }

    /// Returns the first and the last address that could pass.
    #[inline]
    fn check_access(
        &mut self,
        state: &mut State,
        address: Value,
        offset: u32,
        length: usize,
    ) -> Result<[u64; 2], Halt> {
        let reach = u64::from(offset) + length as u64;
        if let (Value::Bits(at), Value::Bits(pages)) = (address, state.memory.pages) {
            return if at + reach <= pages * PAGE_SIZE as u64 {
                Ok([at; 2])
            } else {
                Err(Trap::MemoryOutOfBounds.into())
            };
        }
        if let Some(bytes) = self.confinement(address, offset) {
            return Ok([bytes.start, bytes.end.saturating_sub(length as u64)]);
        }
        let size = self.memory_size(state);
        let is_inside = self.fits(address, Value::Bits(reach), size);
        self.guard(state, is_inside, Trap::MemoryOutOfBounds)?;
        Ok([0, self.most(size).saturating_sub(reach)])
    }

    pub(super) fn table_entry(
        &mut self,
        state: &mut State,
        table: u32,
        index: Value,
        trap: Trap,
    ) -> Result<Value, Halt> {
        let size = valid(state.tables.get(table as usize))?.size;
        let is_inside = self.solver.build.binary(Binary::I32LtU, index, size);
        self.guard(state, is_inside, trap)?;
        let places = self.places(state, index, [0, self.most(size).saturating_sub(1)]);
        let entries = &state.tables[table as usize].entries;
        let entries: Vec<_> = places
            .into_iter()
            .map(|at| (at, entries.get(at as usize).copied().unwrap_or(Value::ZERO)))
            .collect();
        Ok(self.choose(index, &entries))
    }

    /// The entry at `address`.
    pub(super) fn choose(&mut self, address: Value, entries: &[(u32, Value)]) -> Value {
        let build = &mut self.solver.build;
        match *entries {
            // A followed path has one place, but what is found there still depends on the address.
            [(at, value)] if self.following.is_some() => {
                let is_here = build.binary(Binary::I32Eq, address, at.into());
                build.select(
                    is_here,
                    value,
                    (value == Value::ZERO).then_some(1).map_or(Value::ZERO, Value::Bits),
                )
            }
            [(_, value)] => value,
            _ => build.lookup(address, entries),
        }
    }

    /// In order, every value from `first` to `last` that an address can have, and perhaps some more.
    pub(super) fn places(
        &mut self,
        state: &mut State,
        address: Value,
        [first, last]: [u64; 2],
    ) -> Vec<u32> {
        if address.bits().is_some() || self.following.is_some() {
            return vec![self.evaluate(state, address) as u32];
        }
        self.did_slow_work = true;
        let known = &state.trail.known;
        let plan = Plan::new(self.solver.arena(), [address]);
        let allowed = |place: usize| &known.variable(plan.variables[place]).allowed;
        let free: Vec<usize> =
            (0..plan.variables.len()).filter(|&place| !allowed(place).is_single()).collect();
        if let [place] = free[..]
            && allowed(place).size() <= SMALL_DOMAIN
        {
            let mut places = Vec::new();
            let values: Vec<i64> = allowed(place).values().collect();
            plan.sweep(&known.values_for(&plan), place).run(&values, |_, roots| {
                places.extend(
                    roots.iter().filter(|&at| (first..=last).contains(at)).map(|&at| at as u32),
                )
            });
            places.sort_unstable();
            places.dedup();
            effort::spend(places.len() * EFFORT_OF_A_PLACE + values.len() * effort::OF_BOUNDING);
            return places;
        }
        let hull = |place: usize| Interval {
            low: allowed(place).hull()[0],
            high: allowed(place).hull()[1],
        };
        let ranges: Vec<Interval> = (0..plan.variables.len()).map(hull).collect();
        let [low, high] =
            plan.bounds(&ranges).next().unwrap_or(Interval::all(false)).unsigned(false);
        let (mut low, mut high) = (first.max(low as u64), last.min(high as u64));
        let (now, stride) = (
            self.evaluate(state, address),
            1 << constant_low_bits(self.solver.arena(), address, 0).min(31),
        );
        // Only in a proof can the present value lie outside.
        if (low..=high).contains(&now) && (high - low) / stride > FEW_PLACES {
            low = self.extreme(state, address, Binary::I32LeU, now, low);
            high = self.extreme(state, address, Binary::I32GeU, now, high);
        }
        let count = high.saturating_sub(low) / stride;
        if count >= MOST_PLACES {
            return vec![self.fix(state, address, "an address with over 65,536 possible values")];
        }
        effort::spend(count as usize * EFFORT_OF_A_PLACE);
        (low + now.wrapping_sub(low) % stride..=high)
            .step_by(stride as usize)
            .map(|at| at as u32)
            .collect()
    }

    /// Bisects from a value that `address` has towards a limit, for the furthest it can have.
    fn extreme(
        &mut self,
        state: &State,
        address: Value,
        beyond: Binary,
        mut reached: u64,
        mut limit: u64,
    ) -> u64 {
        while reached != limit && !self.setting.budget.must_stop() {
            let is_upward = limit > reached;
            let middle = (reached + limit + u64::from(is_upward)) / 2;
            let gets_there = self.solver.build.binary(beyond, address, Value::Bits(middle));
            match self.solver.side(&state.trail.known, gets_there, true) {
                Side::Possible(_) => reached = middle,
                Side::Impossible => limit = if is_upward { middle - 1 } else { middle + 1 },
                Side::Unknown(_) => break,
            }
        }
        limit
    }
}

/// How many of an address's lowest bits never change, as when an index is scaled.
fn constant_low_bits(arena: &Arena, address: Value, depth: u32) -> u32 {
    use Binary::*;
    let inner = |value| constant_low_bits(arena, value, depth + 1);
    match arena.op(address) {
        None => 32,
        Some(_) if depth >= MOST_STRIDE_DEPTH => 0,
        Some(&Op::Binary(I32Add | I32Sub | I32Or | I32Xor, [a, b])) => inner(a).min(inner(b)),
        Some(&Op::Binary(I32Mul, [a, Value::Bits(factor)])) => {
            inner(a) + (factor as u32).trailing_zeros()
        }
        Some(&Op::Binary(I32Shl, [a, Value::Bits(count)])) => inner(a) + count as u32 % 32,
        Some(&Op::Binary(I32And, [a, Value::Bits(mask)])) => {
            inner(a).max((mask as u32).trailing_zeros())
        }
        Some(_) => 0,
    }
}
