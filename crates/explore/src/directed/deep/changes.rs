//! Which parts of a concrete state differ from an earlier one, other than by time going by.

use super::cycle::Rules;
use crate::machine::State;

/// So many bytes below the stack pointer hold what finished calls have left behind.
const DEAD_STACK: u64 = 8192;

/// A part of the state that can hold a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cell {
    /// The four bytes at this address.
    Word(usize),
    Global(usize),
    Slot(usize),
}

impl Cell {
    pub fn value(self, state: &State) -> u32 {
        let value = match self {
            Self::Word(address) => return state.memory.word(address),
            Self::Global(index) => state.globals.get(index),
            Self::Slot(index) => state.stack.get(index),
        };
        value.and_then(|value| value.bits()).unwrap_or(0) as u32
    }
}

/// The cells that differ, in order, each with how much it has grown. `rounds` lie between the states.
pub(super) fn changes(
    rules: &Rules,
    [before, after]: [&State; 2],
    rounds: u64,
) -> Vec<(Cell, i32)> {
    let stack_top = rules.stack_pointer.and_then(|it| after.globals.get(it as usize)?.bits());
    let dead = stack_top.map_or(0..0, |top| top.saturating_sub(DEAD_STACK)..top);
    let words =
        after.memory.words_unlike(&before.memory).filter(|&at| !dead.contains(&(at as u64)));
    let cells = (words.map(Cell::Word))
        .chain((0..after.globals.len()).map(Cell::Global))
        .chain((0..after.stack.len()).map(Cell::Slot));
    let [start, end] = [before, after].map(|it| it.earliest_time().bits().unwrap_or(0));
    // A time that is kept grows about as the clock does, and faster than a count of rounds.
    let is_time = |growth: i32| {
        let (clock, growth) = (|unit: u64| (end / unit).wrapping_sub(start / unit), growth as u32);
        let is_like = |time: u64| {
            time as u32 == growth || (time / 3..time.saturating_mul(3)).contains(&growth.into())
        };
        rules.reads_clock
            && u64::from(growth) > rounds
            && [1, 1000].map(clock).into_iter().any(is_like)
    };
    let growth = |cell: Cell| (cell, cell.value(after).wrapping_sub(cell.value(before)) as i32);
    cells.map(growth).filter(|&(_, growth)| growth != 0 && !is_time(growth)).collect()
}
