//! The intervals that a path has measured by subtracting one reading of a clock from another.
//!
//! Any time may pass between two readings, so `millis() - last` can also come out small because a
//! whole turn of the clock has gone by. Code that is right for every shorter interval is right, so
//! a finding that needs such a one is no fault.

use whatif_explore::directed::{Executed, Notes};
use whatif_explore::expr::{Arena, Builder, Op, Value};
use whatif_explore::fold::FoldNotes;
use whatif_explore::machine::{ArrivalKind, Fingerprint, State};
use whatif_explore::solve::{Side, Solver};
use whatif_primitives::CLOCK_TURN;
use whatif_program::Program;
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Unary};

/// For each interval, the condition that it is shorter than a turn.
#[derive(Clone, Default)]
pub(crate) struct Intervals(Vec<Value>);

impl Notes for Intervals {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0.len());
        self.0.iter().for_each(|&condition| _ = fingerprint.add_value(condition));
    }
}

/// A folding search notes none. Its findings are judged again on paths of their own.
impl FoldNotes for Intervals {
    fn change_values(&mut self, _: &mut dyn FnMut(Value) -> Value) {}

    fn join(&self, _: &Self, _: Value, _: &mut Builder) -> Option<Self> {
        Some(self.clone())
    }
}

impl Intervals {
    #[inline]
    pub fn on_step(&mut self, solver: &mut Solver, state: &State, executed: &Executed) {
        if executed.instr == Instr::Binary(Binary::I32Sub)
            && let Some(&difference @ Value::Expr(_)) = state.stack.last()
            && let Some([end, start]) = ends(solver.arena(), state, difference, executed.top)
        {
            let length = solver.build.binary(Binary::I64Sub, end, start);
            let is_short = solver.build.binary(Binary::I64LtS, length, Value::Bits(CLOCK_TURN));
            // The present times are the earliest, so one that is long already has to be.
            if is_short.bits().is_none() && solver.evaluate(&state.trail.known, is_short) != 0 {
                self.0.push(is_short);
            }
        }
    }

    /// Makes every interval on a path short. False, with the path as it was, if they cannot all be.
    pub fn shorten(&self, solver: &mut Solver, state: &mut State) -> bool {
        if self.0.iter().all(|&is_short| solver.evaluate(&state.trail.known, is_short) != 0) {
            return true;
        }
        let mut known = state.trail.known.clone();
        for &is_short in self.0.iter().rev() {
            match solver.side(&known, is_short, true) {
                Side::Possible(assumption) => known.assume(assumption),
                Side::Impossible => return false,
                Side::Unknown(_) => {}
            }
        }
        state.trail.known = known;
        true
    }
}

/// On a concrete run nothing shows which numbers are times, but a large one that a clock has shown
/// just now very likely is.
pub(crate) fn is_like_the_time(program: &Program, state: &State, value: Value) -> bool {
    const LEAST_TIME: u64 = 1 << 30;
    const MOST_AGE: u32 = 1 << 26;
    let (Some(bits), Some(micros)) = (value.bits(), state.earliest_time().bits()) else {
        return false;
    };
    let units = program.imports().filter_map(|(_, import)| import.primitive.spec().clock_unit());
    let mut times = units.map(|unit| micros / unit).filter(|&time| time >= LEAST_TIME);
    state.is_concrete() && times.any(|time| (time as u32).wrapping_sub(bits as u32) < MOST_AGE)
}

/// The later and the earlier time, if a subtraction of `subtrahend` has measured an interval.
fn ends(arena: &Arena, state: &State, difference: Value, subtrahend: Value) -> Option<[Value; 2]> {
    let time = |value| whole_time(arena, state, value);
    match (subtrahend, arena.op(difference)?) {
        (Value::Bits(_), _) => Some([time(difference)?.1, subtrahend]),
        (_, &Op::Binary(Binary::I32Sub, [one, other])) => {
            let (one, other) = (time(one)?, time(other)?);
            Some(if one.0 > other.0 { [one.1, other.1] } else { [other.1, one.1] })
        }
        _ => None,
    }
}

/// The number and the variable of the read of a clock that a value is, give or take a constant.
fn whole_time(arena: &Arena, state: &State, value: Value) -> Option<(u32, Value)> {
    let reading = match *arena.op(value)? {
        Op::Binary(Binary::I32Add, [reading, Value::Bits(_)]) => reading,
        _ => value,
    };
    let &Op::Unary(Unary::I32WrapI64, time) = arena.op(reading)? else { return None };
    let &Op::Variable { index, .. } = arena.op(time)? else { return None };
    let is_its_read = |kind: &ArrivalKind| matches!(*kind, ArrivalKind::Read { variable, wraps: true, .. } if variable == index);
    state
        .trail
        .arrivals
        .iter()
        .rev()
        .any(|arrival| is_its_read(&arrival.kind))
        .then_some((index, time))
}
