//! Saving and restoring a machine a little at a time, for a device with no room for a copy.
//!
//! The state is an [`Outline`], a sequence of cells, and the memory. The cells are the length of
//! each table, then the stack, the frames, the globals, the tables and the dropped segments.

use serde::{Deserialize, Serialize};

use crate::machine::make_room;
use crate::{Frame, Machine, Module, Origin, RestoreError, Status};

const CELLS_PER_FRAME: usize = 4;
const ORIGINS: [Origin; 3] = [Origin::Call, Origin::Startup, Origin::Interrupt];

/// The part of a state that has a fixed size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    pc: u32,
    instructions: u64,
    status: Status,
    stack_slots: u32,
    frames: u32,
    memory_pages: u32,
}

/// Where a cell belongs.
#[derive(Clone, Copy)]
enum CellLocation {
    TableLength(usize),
    Stack(usize),
    Frame(usize, usize),
    Global(usize),
    Entry(usize, usize),
    DroppedData(usize),
    DroppedElements(usize),
}

impl Machine {
    pub fn outline(&self) -> Outline {
        Outline {
            pc: self.pc,
            instructions: self.instructions,
            status: self.status,
            stack_slots: self.stack().len() as u32,
            frames: self.frames.len() as u32,
            memory_pages: self.pages(),
        }
    }

    /// The cell at an index, or `None` past the last one.
    pub fn cell(&self, index: usize) -> Option<u64> {
        Some(match self.place(index)? {
            CellLocation::TableLength(table) => self.tables[table].len() as u64,
            CellLocation::Stack(slot) => self.stack[slot],
            CellLocation::Frame(frame, field) => {
                let Frame { function, base, return_pc, origin, .. } = self.frames[frame];
                [function, base, return_pc, origin as u32][field].into()
            }
            CellLocation::Global(global) => self.globals[global],
            CellLocation::Entry(table, entry) => self.tables[table][entry].into(),
            CellLocation::DroppedData(segment) => self.dropped_data[segment].into(),
            CellLocation::DroppedElements(segment) => self.dropped_elements[segment].into(),
        })
    }

    /// Starts to take on a state of the same module. Every cell must follow in order, and then
    /// [`finish_restoring`](Self::finish_restoring); until that succeeds the machine is finished.
    pub fn start_restoring(&mut self, outline: &Outline) -> Result<(), RestoreError> {
        if outline.stack_slots > self.limits.stack_slots
            || outline.frames > self.limits.call_depth
            || outline.memory_pages > self.limits.memory_pages
        {
            return Err(RestoreError);
        }
        self.resize_memory(outline.memory_pages).ok_or(RestoreError)?;
        (self.status, self.sp) = (Status::Finished, outline.stack_slots as usize);
        self.stack.resize(self.sp, 0);
        let blank =
            Frame { function: 0, base: 0, return_pc: 0, origin: Origin::Call, return_op: 0 };
        self.frames.clear();
        self.frames.resize(outline.frames as usize, blank);
        self.tables.iter_mut().for_each(|table| table.clear());
        Ok(())
    }

    pub fn restore_cell(&mut self, index: usize, value: u64) -> Result<(), RestoreError> {
        match self.place(index).ok_or(RestoreError)? {
            CellLocation::TableLength(table) => {
                let in_use: usize = self.tables.iter().map(|table| table.len()).sum();
                if value.saturating_add(in_use as u64) > self.limits.table_entries.into() {
                    return Err(RestoreError);
                }
                make_room(&mut self.tables[table], value as usize).map_err(|_| RestoreError)?;
                self.tables[table].resize(value as usize, 0);
            }
            CellLocation::Stack(slot) => self.stack[slot] = value,
            CellLocation::Frame(frame, field) => {
                let frame = &mut self.frames[frame];
                match field {
                    0 => frame.function = value as u32,
                    1 => frame.base = value as u32,
                    2 => frame.return_pc = value as u32,
                    _ => frame.origin = *ORIGINS.get(value as usize).ok_or(RestoreError)?,
                }
            }
            CellLocation::Global(global) => self.globals[global] = value,
            CellLocation::Entry(table, entry) => self.tables[table][entry] = value as u32,
            CellLocation::DroppedData(segment) => self.dropped_data[segment] = value != 0,
            CellLocation::DroppedElements(segment) => self.dropped_elements[segment] = value != 0,
        }
        Ok(())
    }

    pub fn finish_restoring(
        &mut self,
        module: &Module,
        outline: &Outline,
    ) -> Result<(), RestoreError> {
        let mut slots = self.sp as u32;
        for frame in &self.frames {
            let function = module.functions().get(frame.function as usize).ok_or(RestoreError)?;
            slots = slots.max(frame.base.saturating_add(function.frame_slots));
        }
        if slots > self.limits.stack_slots || outline.pc > module.code_len() {
            return Err(RestoreError);
        }
        self.stack.resize(slots as usize, 0);
        (self.pc, self.instructions, self.status) =
            (outline.pc, outline.instructions, outline.status);
        Ok(())
    }

    fn place(&self, mut index: usize) -> Option<CellLocation> {
        let mut within = |length: usize| {
            let found = (index < length).then_some(index);
            index = index.wrapping_sub(length);
            found
        };
        if let Some(table) = within(self.tables.len()) {
            return Some(CellLocation::TableLength(table));
        }
        if let Some(slot) = within(self.stack().len()) {
            return Some(CellLocation::Stack(slot));
        }
        if let Some(cell) = within(self.frames.len() * CELLS_PER_FRAME) {
            return Some(CellLocation::Frame(cell / CELLS_PER_FRAME, cell % CELLS_PER_FRAME));
        }
        if let Some(global) = within(self.globals.len()) {
            return Some(CellLocation::Global(global));
        }
        for (table, entries) in self.tables.iter().enumerate() {
            if let Some(entry) = within(entries.len()) {
                return Some(CellLocation::Entry(table, entry));
            }
        }
        if let Some(segment) = within(self.dropped_data.len()) {
            return Some(CellLocation::DroppedData(segment));
        }
        within(self.dropped_elements.len()).map(CellLocation::DroppedElements)
    }
}
