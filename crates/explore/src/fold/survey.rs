//! Which parts of a state matter, and in which of those two states differ.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::Range;

use xxhash_rust::xxh3::Xxh3Default;

use super::layout::{Layout, Role};
use super::notes::{Dead, FoldNotes};
use super::path::FoldedPath;
use crate::expr::{Builder, Value};
use crate::machine::{Cell, State};

/// A function that calls no other may use so many bytes below the stack pointer.
const RED_ZONE: u32 = 128;
const MOST_BLOCKS: usize = 4096;
/// The widths of stores are noted below this address.
const MOST_ADDRESSES: usize = 1 << 22;

pub(super) struct Survey {
    /// In order, the stack below its top and the free parts of the heap.
    pub dead: Vec<Range<u32>>,
    /// The bytes that say where others lie. A value there that depended on input would make every
    /// later access hard to solve.
    pub firm: Vec<Range<u32>>,
    /// A hash of the firm bytes, the stack pointer and the place in the code.
    pub shape: u64,
}

/// What the search has seen of how memory is used.
pub(super) struct Usage {
    /// By address, the bytes of the last store that started there.
    widths: Vec<u8>,
    lowest_stack: u32,
}

impl Default for Usage {
    fn default() -> Self {
        Self { widths: Vec::new(), lowest_stack: u32::MAX }
    }
}

impl Usage {
    #[inline]
    pub fn note_store(&mut self, address: usize, length: usize) {
        if address < MOST_ADDRESSES && self.widths.get(address) != Some(&(length as u8)) {
            self.widths.resize(self.widths.len().max(address + length), 0);
            // A wider variable that was here before would be taken to share a byte with this one.
            let first = self.extent(address as u32).start as usize;
            self.widths[first..address + length].fill(0);
            self.widths[address] = length as u8;
        }
    }

    pub fn note_stack(&mut self, top: u32) {
        self.lowest_stack = self.lowest_stack.min(top);
    }

    /// The variable that a byte most likely belongs to.
    fn extent(&self, address: u32) -> Range<u32> {
        let stored = (address.saturating_sub(7)..=address).rev().find_map(|start| {
            let width = self.widths.get(start as usize).filter(|&&width| width > 0)?;
            Some(start..start + u32::from(*width))
        });
        stored.filter(|it| it.contains(&address)).unwrap_or(address..address + 1)
    }
}

impl Survey {
    /// Also clears the path's dead locals, and has its notes forget all that is dead.
    pub fn new<N: FoldNotes>(
        (layout, usage): (&mut Layout, &Usage),
        build: &mut Builder,
        FoldedPath { path, notes, strings, .. }: &mut FoldedPath<N>,
    ) -> Self {
        let (state, mut slots) = (&mut path.state, Vec::new());
        let pcs = state.frames[1..].iter().map(|frame| frame.return_pc).chain([state.pc]);
        for (frame, pc) in state.frames.iter().zip(pcs) {
            let count = layout.program.module().functions()[frame.function as usize].locals;
            let mut live = layout.live_locals(frame.function, pc).iter().peekable();
            let dead = (0..count.into()).filter(|local| live.next_if_eq(&local).is_none());
            slots.extend(dead.map(|local: u32| frame.base + local as usize));
        }
        slots.iter().for_each(|&slot| state.stack[slot] = Value::ZERO);

        let (mut dead, mut firm, mut shape) = (Vec::new(), Vec::new(), Xxh3Default::new());
        let top = layout.stack_pointer.map(|index| state.globals[index as usize]);
        if let Some(Value::Bits(top)) = top {
            let is_leaf =
                state.frames.last().is_some_and(|it| layout.is_leaf[it.function as usize]);
            let end = (top as u32).saturating_sub(if is_leaf { RED_ZONE } else { 0 });
            dead.push(usage.lowest_stack.saturating_sub(RED_ZONE).min(end)..end);
        }
        let is_allocating =
            state.frames.iter().any(|it| layout.roles[it.function as usize] == Role::Allocator);
        let stack_ranges = dead.len();
        if let Some(start) = layout.heap.filter(|_| !is_allocating) {
            add_heap(state, build, [start, layout.word], (&mut dead, &mut firm));
        }
        (state.pc, top, &dead[stack_ranges..]).hash(&mut shape);
        dead.sort_by_key(|range| range.start);
        strings.retain(|address| !dead.iter().any(|range| range.contains(address)));
        firm.extend(strings.iter().map(|&address| address..address + 4 * layout.word));
        for range in &firm {
            let words = range.clone().step_by(layout.word as usize);
            let words = words.map(|at| state.memory.load(build, at as usize, layout.word as usize));
            // Bytes that depend on input already can do no more harm.
            (range.start, Vec::from_iter(words.map(Value::bits))).hash(&mut shape);
        }
        notes.forget(&Dead { slots: &slots, bytes: &dead });
        Self { dead, firm, shape: shape.digest() }
    }

    pub fn is_dead(&self, address: u32) -> bool {
        let next = self.dead.get(self.dead.partition_point(|range| range.end <= address));
        next.is_some_and(|range| range.start <= address)
    }

    pub fn is_firm(&self, cell: Cell) -> bool {
        matches!(cell, Cell::Bytes { address, .. } if self.firm.iter().any(|it| it.contains(&address)))
    }

    /// In order, the live cells that may differ in two states of one structure. None overlaps
    /// another, or those `left_out`, which give their lengths by address.
    pub fn differences(
        &self,
        usage: &Usage,
        [one, other]: [&State; 2],
        left_out: &BTreeMap<u32, u8>,
    ) -> Vec<Cell> {
        let differing = |one: &[Value], other: &[Value]| -> Vec<u32> {
            let pairs = (0..).zip(one.iter().zip(other));
            pairs.filter(|(_, (one, other))| one != other).map(|(index, _)| index).collect()
        };
        let slots = differing(&one.stack, &other.stack).into_iter().map(Cell::Slot);
        let globals = differing(&one.globals, &other.globals).into_iter().map(Cell::Global);
        let mut cells: Vec<Cell> = slots.chain(globals).collect();
        let is_available = |address: u32| {
            let before = left_out.range(..=address).next_back();
            !self.is_dead(address)
                && before.is_none_or(|(&start, &length)| start + u32::from(length) <= address)
        };
        let mut done = 0;
        for address in one.memory.bytes_unlike(&other.memory) {
            if address < done || !is_available(address) {
                continue;
            }
            let held = [one, other].map(|it| it.memory.extent_of_expression(address));
            let whole = held.into_iter().flatten().chain([usage.extent(address)]).find(|it| {
                it.len().is_power_of_two() && it.start >= done && it.clone().all(is_available)
            });
            let bytes = whole.unwrap_or(address..address + 1);
            cells.push(Cell::Bytes { address: bytes.start, length: bytes.len() as u8 });
            done = bytes.end;
        }
        cells
    }
}

/// Goes through the core's heap, where each block starts with its size and whether it is in use.
/// Free neighbours are joined when they are next looked at, so only the used blocks matter.
fn add_heap(
    state: &State,
    build: &mut Builder,
    [start, word]: [u32; 2],
    (dead, firm): (&mut Vec<Range<u32>>, &mut Vec<Range<u32>>),
) {
    /// These two are as in the core's `Block::end`.
    const READ_AHEAD: u64 = 64;
    const MOST_ON_AVR: u64 = 32_000;
    let size = state.memory.pages.bits().unwrap_or(0) * whatif_vm::PAGE_SIZE as u64;
    let end = size.saturating_sub(READ_AHEAD);
    let end = if word == 2 { end.min(u64::from(start) + MOST_ON_AVR) } else { end };
    let (mut at, mut free_from, mut is_untouched) = (start, start, true);
    for _ in 0..MOST_BLOCKS {
        if u64::from(at) >= end {
            return dead.push(free_from..at);
        }
        let header = [at, at + word].map(|at| state.memory.load(build, at as usize, word as usize));
        let [Some(size), Some(is_used @ 0..=1)] = header.map(Value::bits) else { return };
        let next = u64::from(at + 2 * word) + size;
        is_untouched &= size == 0 && is_used == 0;
        if next > end || is_untouched && at > start {
            return;
        } else if is_used == 1 {
            dead.extend((free_from < at).then_some(free_from..at));
            firm.push(at..at + 2 * word);
            free_from = next as u32;
        }
        at = next as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::Usage;

    #[test]
    fn a_variable_shares_no_byte_with_one_that_has_overwritten_its_end() {
        let mut usage = Usage::default();
        usage.note_store(10, 2);
        usage.note_store(11, 2);
        assert_eq!([10, 11, 12].map(|at| usage.extent(at)), [10..11, 11..13, 11..13]);
    }
}
