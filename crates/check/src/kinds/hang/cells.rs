//! What memory and the globals can hold, as changes to the state in which a proof starts.

use std::collections::BTreeMap;

use whatif_explore::Set;
use whatif_explore::directed::{Cells, FIRST_GLOBAL};
use whatif_explore::expr::{Builder, Value};
use whatif_explore::machine::State;
use whatif_explore::solve::Solver;

use super::values::Values;

/// The state in which a proof starts.
pub(super) struct Start<'a, 'search> {
    pub state: &'a State,
    pub solver: &'a mut Solver<'search>,
    /// Whether earlier inputs have their present values, rather than all that the path allows.
    pub is_concrete: bool,
    /// Whether a value that depends on earlier inputs has been met.
    pub has_met_input: bool,
}

impl<'search> Start<'_, 'search> {
    pub fn build(&mut self) -> &mut Builder<'search> {
        &mut self.solver.build
    }

    pub fn values(&mut self, value: Value) -> Values {
        self.has_met_input |= value.bits().is_none();
        match self.is_concrete {
            true => Values::bits(self.solver.evaluate(&self.state.trail.known, value)),
            false => Values::exactly(self.solver.arena(), value),
        }
    }

    fn load(&mut self, at: i64, size: usize) -> Values {
        let value = match usize::try_from(at - FIRST_GLOBAL) {
            Ok(index) => self.state.globals.get(index).copied(),
            Err(_) => Some(self.state.memory.load(&mut self.solver.build, at as usize, size)),
        };
        value.map_or(Values::ANY, |value| self.values(value))
    }
}

/// A global counts as one cell, whatever its width.
#[derive(Clone, Default)]
pub(super) struct Contents {
    /// By first cell, the size and the values of what has been stored. None overlaps another.
    stored: BTreeMap<i64, (usize, Values)>,
    /// These can hold anything, unless `stored` says otherwise.
    unknown: Set,
}

pub(super) fn overlaps(set: &Set, [first, last]: Cells) -> bool {
    set.within(first, last).next().is_some()
}

pub(super) fn include(set: &mut Set, cells: Cells) {
    if set.within(cells[0], cells[1]).next() != Some(cells) {
        *set = Set::union_of([set.intervals(), &[cells]].concat());
    }
}

pub(super) fn anything(at: i64, size: usize) -> Values {
    if at >= FIRST_GLOBAL { Values::ANY } else { Values::of_size(size) }
}

impl Contents {
    fn overlapping(&self, [first, last]: Cells) -> impl Iterator<Item = (i64, usize, Values)> {
        let near = self.stored.range(first - 7..=last);
        near.map(|(&at, &(size, values))| (at, size, values))
            .filter(move |&(at, size, _)| at + size as i64 > first)
    }

    pub fn load(&self, start: &mut Start, at: i64, size: usize) -> Values {
        let cells = [at, at + size as i64 - 1];
        match self.overlapping(cells).next() {
            Some((first, length, values)) if (first, length) == (at, size) => values,
            Some((first, _, values)) if size == 1 => {
                let byte = values.known().map(|bits| bits >> (8 * (at - first)) & 0xff);
                byte.map_or(Values::of_size(1), Values::bits)
            }
            Some(_) => {
                let bits = (at..=cells[1])
                    .rev()
                    .try_fold(0, |high, at| Some(high << 8 | self.load(start, at, 1).known()?));
                bits.map_or(Values::of_size(size), Values::bits)
            }
            None if overlaps(&self.unknown, cells) => anything(at, size),
            None => start.load(at, size),
        }
    }

    /// The values must fit the size.
    pub fn store(&mut self, at: i64, size: usize, values: Values) {
        match self.stored.get_mut(&at) {
            Some(entry) if entry.0 == size => entry.1 = values,
            _ => {
                self.clear([at, at + size as i64 - 1]);
                self.stored.insert(at, (size, values));
            }
        }
    }

    pub fn forget(&mut self, cells: Cells) {
        self.clear(cells);
        include(&mut self.unknown, cells);
    }

    /// Removes what is stored in some cells, and keeps the bytes that stick out.
    fn clear(&mut self, cells: Cells) {
        for (first, size, values) in self.overlapping(cells).collect::<Vec<_>>() {
            self.stored.remove(&first);
            for at in (first..first + size as i64).filter(|&at| at < cells[0] || at > cells[1]) {
                let byte = values.known().map(|bits| bits >> (8 * (at - first)) & 0xff);
                self.stored.insert(at, (1, byte.map_or(Values::of_size(1), Values::bits)));
            }
        }
    }

    /// Makes room for all that `other` can hold, and says whether that took any change.
    pub fn absorb(
        &mut self,
        start: &mut Start,
        other: &Self,
        combine: impl Fn(Values, Values) -> Values,
    ) -> bool {
        let places = self.stored.iter().chain(&other.stored).map(|(&at, &(size, _))| (at, size));
        let mut changes = Vec::new();
        for (at, size) in places {
            let own = self.load(start, at, size);
            changes.push((at, size, own, combine(own, other.load(start, at, size))));
        }
        let has_grown = !other.unknown.without(&self.unknown).is_empty();
        if has_grown {
            self.unknown =
                Set::union_of([self.unknown.intervals(), other.unknown.intervals()].concat());
        }
        let has_changed = changes.iter().any(|(_, _, old, new)| old != new);
        changes.into_iter().for_each(|(at, size, _, values)| self.store(at, size, values));
        has_grown || has_changed
    }
}
