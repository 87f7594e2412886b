//! A state as so many values, for comparing and joining it with another.

use std::hash::Hash;
use std::sync::Arc;

use super::State;
use super::clock::Clock;
use crate::expr::{Builder, Value};

/// A place that holds one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Cell {
    Slot(u32),
    Global(u32),
    Bytes { address: u32, length: u8 },
}

impl State {
    pub(crate) fn get(&self, build: &mut Builder, cell: Cell) -> Value {
        match cell {
            Cell::Slot(slot) => self.stack[slot as usize],
            Cell::Global(index) => self.globals[index as usize],
            Cell::Bytes { address, length } => {
                self.memory.load(build, address as usize, length.into())
            }
        }
    }

    pub(crate) fn set(&mut self, build: &Builder, cell: Cell, value: Value) {
        match cell {
            Cell::Slot(slot) => self.stack[slot as usize] = value,
            Cell::Global(index) => self.globals[index as usize] = value,
            Cell::Bytes { address, length } => {
                self.memory.store(build, address as usize, length.into(), value)
            }
        }
    }

    /// Whether two states agree in all that is in no cell, apart from the clock.
    pub(crate) fn has_structure_of(&self, other: &Self) -> bool {
        let has_same_tables =
            Arc::ptr_eq(&self.tables, &other.tables) || self.tables == other.tables;
        let has_same_handlers = self.world.subscriptions == other.world.subscriptions
            && self.world.interrupts_masked == other.world.interrupts_masked;
        (self.pc, &self.frames, self.stack.len()) == (other.pc, &other.frames, other.stack.len())
            && self.memory.pages == other.memory.pages
            && self.dropped_data == other.dropped_data
            && self.dropped_elements == other.dropped_elements
            && has_same_tables
            && has_same_handlers
    }

    /// A hash of what [`has_structure_of`](Self::has_structure_of) compares.
    pub(crate) fn structure_hash(&self) -> u64 {
        let mut hash = xxhash_rust::xxh3::Xxh3Default::new();
        (self.pc, &self.frames, self.stack.len(), self.memory.pages, &self.tables).hash(&mut hash);
        (&self.world.subscriptions, self.world.interrupts_masked).hash(&mut hash);
        (&self.dropped_data, &self.dropped_elements).hash(&mut hash);
        hash.digest()
    }

    /// Whether the tables and the memory's size are plain numbers, as they nearly always are.
    pub(crate) fn has_plain_structure(&self) -> bool {
        let entries = self.tables.iter().flat_map(|it| it.entries.iter().chain([&it.size]));
        entries.chain([&self.memory.pages]).all(|value| value.bits().is_some())
    }

    /// Replaces each expression in the cells and the clock.
    pub(crate) fn rewrite(&mut self, mut change: impl FnMut(Value) -> Value) {
        let clock = self.clock.values_mut();
        let values = self.stack.iter_mut().chain(&mut self.globals).chain(clock);
        values.filter(|value| value.bits().is_none()).for_each(|value| *value = change(*value));
        self.memory.rewrite(change);
    }

    pub(crate) fn clock_values(&self) -> Vec<Value> {
        self.clock.clone().values_mut().map(|value| *value).collect()
    }

    pub(crate) fn take_clock_of(&mut self, other: &Self) {
        self.clock = other.clock;
    }

    /// Keeps its own clock where `condition` holds, and otherwise takes the other's.
    pub(crate) fn join_clock(&mut self, build: &mut Builder, other: &Self, condition: Value) {
        self.clock.join(build, &other.clock, condition);
    }

    /// The clock then stands at `micros`, and has just been read.
    pub(crate) fn set_clock(&mut self, micros: Value) {
        self.clock = Clock::just_read(micros);
    }
}
