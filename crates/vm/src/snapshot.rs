//! Saving, restoring and hashing a machine.
//!
//! A snapshot is a [`Control`] and the bytes of [`Machine::memory`]. They are kept apart because a
//! device has no room for a second memory, and the host shares unchanged pieces between snapshots.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh32::Xxh32;

use crate::{Frame, Machine, Module, Status};

/// All of a machine's state but the contents of its memory.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Control {
    pc: u32,
    instructions: u64,
    status: Status,
    stack: Vec<u64>,
    frames: Vec<Frame>,
    globals: Vec<u64>,
    memory_pages: u32,
    tables: Vec<Vec<u32>>,
    dropped_data: Vec<bool>,
    dropped_elements: Vec<bool>,
}

impl Control {
    /// About how many bytes this holds on the heap.
    pub fn heap_size(&self) -> usize {
        let tables: usize = self.tables.iter().map(|table| size_of_val(&table[..])).sum();
        size_of_val(&self.stack[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.globals[..])
            + tables
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the saved state does not fit this program or this machine's limits")]
pub struct RestoreError;

impl Machine {
    pub fn control(&self) -> Control {
        Control {
            pc: self.pc,
            instructions: self.instructions,
            status: self.status,
            stack: self.stack().to_vec(),
            frames: self.frames.iter().map(|&frame| Frame { return_op: 0, ..frame }).collect(),
            globals: self.globals.clone(),
            memory_pages: self.pages(),
            tables: self.tables.clone(),
            dropped_data: self.dropped_data.clone(),
            dropped_elements: self.dropped_elements.clone(),
        }
    }

    /// Takes on a saved state and sizes the memory for it, whose bytes the caller then writes
    /// through [`memory_mut`](Self::memory_mut). An error changes nothing.
    pub fn restore(&mut self, module: &Module, control: Control) -> Result<(), RestoreError> {
        let slots = self.slots_needed(module, &control).ok_or(RestoreError)?;
        self.resize_memory(control.memory_pages).ok_or(RestoreError)?;
        (self.pc, self.instructions, self.status) =
            (control.pc, control.instructions, control.status);
        self.sp = control.stack.len();
        self.stack.clear();
        self.stack.extend_from_slice(&control.stack);
        self.stack.resize(slots, 0);
        self.frames.clear();
        self.frames.extend_from_slice(&control.frames);
        self.globals = control.globals;
        self.tables = control.tables;
        self.dropped_data = control.dropped_data;
        self.dropped_elements = control.dropped_elements;
        Ok(())
    }

    /// How long the stack must be for a state, if it belongs to this module and fits the limits.
    fn slots_needed(&self, module: &Module, control: &Control) -> Option<usize> {
        let mut slots = control.stack.len();
        for frame in &control.frames {
            let function = module.functions().get(frame.function as usize)?;
            slots = slots.max(frame.base.checked_add(function.frame_slots)? as usize);
        }
        let limits = self.limits;
        let fits = slots <= limits.stack_slots as usize
            && control.frames.len() <= limits.call_depth as usize
            && control.memory_pages <= limits.memory_pages
            && control.tables.iter().map(Vec::len).sum::<usize>() <= limits.table_entries as usize;
        let belongs = control.pc <= module.code_len()
            && control.globals.len() == self.globals.len()
            && control.tables.len() == module.tables().len()
            && control.dropped_data.len() == self.dropped_data.len()
            && control.dropped_elements.len() == self.dropped_elements.len();
        (fits && belongs).then_some(slots)
    }

    /// A digest of the whole state, the count included, that is equal on all little-endian
    /// processors.
    pub fn state_hash(&self) -> u32 {
        let mut hasher = Xxh32::new(self.pc);
        let status = match self.status {
            Status::Running => 0,
            Status::Finished => 1,
            Status::Trapped(trap) => 2 + trap as u64,
        };
        hasher.update(bytemuck::cast_slice(&[self.instructions, status, self.sp as u64]));
        hasher.update(bytemuck::cast_slice(self.stack()));
        for frame in &self.frames {
            hasher.update(bytemuck::cast_slice(&[
                frame.function,
                frame.base,
                frame.return_pc,
                frame.origin as u32,
            ]));
        }
        hasher.update(bytemuck::cast_slice(&self.globals));
        for table in &self.tables {
            hasher.update(bytemuck::cast_slice(table));
        }
        hasher.update(bytemuck::cast_slice(&self.dropped_data));
        hasher.update(bytemuck::cast_slice(&self.dropped_elements));
        hasher.update(&self.memory);
        hasher.digest()
    }
}
