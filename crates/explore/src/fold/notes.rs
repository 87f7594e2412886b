//! What a goal's notes must be able to do, for its paths to be folded.

use std::ops::Range;

use crate::directed::Notes;
use crate::expr::{Builder, Value};

/// The parts of a state that the program will not read again.
pub struct Dead<'a> {
    /// Of the machine's stack.
    pub slots: &'a [usize],
    pub bytes: &'a [Range<u32>],
}

pub trait FoldNotes: Notes {
    /// Drops what it knows of dead parts, so that they keep no paths apart.
    fn forget(&mut self, _dead: &Dead) {}

    /// Shows every value that may depend on input, always in the same order.
    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value);

    /// Notes that are these where `condition` is 1, and the other's where it is 0.
    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self>;

    /// Called before its values are widened. Gives a condition that has to be decided first.
    fn prepare_summary(&mut self) -> Option<Value> {
        None
    }
}

impl FoldNotes for () {
    fn change_values(&mut self, _: &mut dyn FnMut(Value) -> Value) {}

    fn join(&self, _: &Self, _: Value, _: &mut Builder) -> Option<Self> {
        Some(())
    }
}

impl<A: FoldNotes, B: FoldNotes> FoldNotes for (A, B) {
    fn forget(&mut self, dead: &Dead) {
        self.0.forget(dead);
        self.1.forget(dead);
    }

    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        self.0.change_values(change);
        self.1.change_values(change);
    }

    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self> {
        Some((self.0.join(&other.0, condition, build)?, self.1.join(&other.1, condition, build)?))
    }

    fn prepare_summary(&mut self) -> Option<Value> {
        self.0.prepare_summary().or_else(|| self.1.prepare_summary())
    }
}

pub(super) fn values_of(notes: &mut impl FoldNotes) -> Vec<Value> {
    let mut values = Vec::new();
    notes.change_values(&mut |value| {
        values.push(value);
        value
    });
    values
}
