//! One comparison of times, and the search for readings at which it goes wrong.

use std::cmp::Ordering;

use whatif_explore::directed::SymbolicPath;
use whatif_explore::expr::Value;
use whatif_explore::solve::{Constraints, Side, Solver};
use whatif_primitives::CLOCK_TURN;
use whatif_vm::numeric::{Binary, Type};

use super::times::{Reading, Time, number};
use crate::kinds::Observation;

pub(super) const HALF_TURN: u64 = CLOCK_TURN / 2;

/// An instruction that orders two numbers.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub operation: Binary,
    /// The outcome if the left is less, if they are equal, and if it is greater.
    outcomes: [bool; 3],
    pub is_unsigned: bool,
}

impl Order {
    #[inline]
    pub fn of(operation: Binary) -> Option<Self> {
        use Binary::*;
        let outcomes = match operation {
            I32LtS | I32LtU | I64LtS | I64LtU | F32Lt | F64Lt => [true, false, false],
            I32LeS | I32LeU | I64LeS | I64LeU | F32Le | F64Le => [true, true, false],
            I32GtS | I32GtU | I64GtS | I64GtU | F32Gt | F64Gt => [false, false, true],
            I32GeS | I32GeU | I64GeS | I64GeU | F32Ge | F64Ge => [false, true, true],
            _ => return None,
        };
        let is_unsigned = matches!(
            operation,
            I32LtU | I32LeU | I32GtU | I32GeU | I64LtU | I64LeU | I64GtU | I64GeU
        );
        Some(Self { operation, outcomes, is_unsigned })
    }

    pub fn outcome(self, ordering: Ordering) -> bool {
        self.outcomes[(ordering as i8 + 1) as usize]
    }

    fn number(self, bits: u64) -> f64 {
        if self.is_unsigned { bits as f64 } else { number(bits, self.operation.operand_type()) }
    }
}

pub(super) struct Comparison<'a> {
    pub order: Order,
    pub operands: [Value; 2],
    pub sides: [Time; 2],
    pub readings: &'a [Reading],
    /// The first and the last reading in it that can come late.
    pub ends: [usize; 2],
    /// Whether one side does not follow the clock, so that the two may be any distance apart.
    pub has_fixed_side: bool,
}

/// A path on which a comparison has the wrong outcome.
pub(super) struct Failure {
    pub path: SymbolicPath,
    pub compared: [f64; 2],
    pub meant: [f64; 2],
    /// The last reading, as the whole time since the start.
    pub time: u64,
}

impl Comparison<'_> {
    /// Tries readings around each moment at which some number runs out of bits, earliest first.
    pub fn find_failure(&self, seen: &mut Observation) -> Option<Failure> {
        let narrowest = self.sides.iter().filter_map(Time::narrowest).min();
        let narrow = narrowest.into_iter().flat_map(|bits| [1 << (bits - 1), 1 << bits, 1 << 30]);
        let may_turn_negative =
            !self.order.is_unsigned || self.order.operation.operand_type() != Type::I32;
        let limits = narrow.chain(may_turn_negative.then_some(HALF_TURN)).chain([CLOCK_TURN]);
        let wait = self.wait(&seen.context.stepper.solver, &seen.path.state.trail.known);
        let mut tries: Vec<[u64; 2]> = limits
            .flat_map(|limit| {
                let before = limit - 1;
                [[before; 2], [before, limit], [limit; 2], [before.saturating_sub(wait), limit]]
            })
            .map(
                |[first, last]| {
                    if self.ends[0] == self.ends[1] { [last; 2] } else { [first, last] }
                },
            )
            .collect();
        tries.dedup();
        tries.into_iter().find_map(|earliest| self.failure_from(seen, earliest))
    }

    /// How far apart the readings are when the two sides meet.
    fn wait(&self, solver: &Solver, known: &Constraints) -> u64 {
        let bits = |value| solver.evaluate(known, value);
        let [left, right] = self.sides.each_ref().map(|side| side.meant(&|_| 0.0, &bits));
        let rate = self.sides[0].rate().abs();
        ((left - right).abs() / if rate > 0.0 { rate } else { 1.0 }) as u64
    }

    /// Moves the two ends on to at least these times, and sees whether the outcome is wrong then.
    fn failure_from(&self, seen: &mut Observation, earliest: [u64; 2]) -> Option<Failure> {
        let (solver, mut path) = (&mut seen.context.stepper.solver, seen.path.clone());
        for (end, earliest) in self.ends.into_iter().zip(earliest) {
            let time = self.readings[end].time;
            let is_late = solver.build.binary(Binary::I64GeS, time, Value::Bits(earliest));
            let known = &mut path.state.trail.known;
            let Side::Possible(assumption) = solver.side(known, is_late, true) else { return None };
            known.assume(assumption);
        }
        seen.intervals.shorten(solver, &mut path.state).then_some(())?;
        let bits = |value| solver.evaluate(&path.state.trail.known, value);
        let time = |index: usize| bits(self.readings[index].time) as f64;
        let compared = self.operands.map(|operand| self.order.number(bits(operand)));
        let meant = [0, 1].map(|at| match &self.sides[at] {
            Time::Plain(..) => compared[at],
            side => side.meant(&time, &bits),
        });
        let [outcome, right_outcome] = [compared, meant]
            .map(|[left, right]| left.partial_cmp(&right).map(|it| self.order.outcome(it)));
        // No way of writing a comparison is right for readings that are half a turn apart.
        let is_near = self.has_fixed_side || {
            let all = self.sides.iter().flat_map(Time::readings);
            all.map(time).all(|earlier| time(self.ends[1]) - earlier < HALF_TURN as f64)
        };
        let time = time(self.ends[1]) as u64;
        (is_near && outcome != right_outcome).then_some(Failure { path, compared, meant, time })
    }
}
