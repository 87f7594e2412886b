//! Instructions on whole memories, tables and segments.

use alloc::vec::Vec;
use core::ops::Range;

use crate::machine::make_room;
use crate::step::valid;
use crate::{Instr, Machine, Module, PAGE_SIZE, Trap};

const GROW_FAILED: u32 = u32::MAX;

impl Machine {
    #[inline(never)]
    pub(crate) fn step_bulk(&mut self, module: &Module, instr: Instr) -> Result<(), Trap> {
        let (pops, pushes) = valid(instr.stack_effect())?;
        let first = valid(self.sp.checked_sub(pops as usize))?;
        let operands = core::array::from_fn(|index| {
            self.stack().get(first + index).map_or(0, |&bits| bits as u32)
        });
        let result = self.apply_bulk(module, instr, operands)?;
        // In every bulk instruction with three operands, the last is a length.
        self.bytes_moved = self.bytes_moved.saturating_add(operands[2]);
        self.sp = first;
        if pushes > 0 { self.replace(0, result.into()) } else { Ok(()) }
    }

    fn apply_bulk(
        &mut self,
        module: &Module,
        instr: Instr,
        operands: [u32; 3],
    ) -> Result<u32, Trap> {
        let [a, b, c] = operands;
        let (in_memory, in_table) = (Trap::MemoryOutOfBounds, Trap::TableOutOfBounds);
        match instr {
            Instr::MemorySize => return Ok(self.pages()),
            Instr::MemoryGrow => return Ok(self.grow_memory(module, a).unwrap_or(GROW_FAILED)),
            Instr::MemoryFill => self.memory.get_mut(span(a, c)).ok_or(in_memory)?.fill(b as u8),
            Instr::MemoryCopy => copy_within(&mut self.memory, operands).ok_or(in_memory)?,
            Instr::MemoryInit(segment) => self.init_memory(module, segment, operands)?,
            Instr::DataDrop(segment) => *valid(self.dropped_data.get_mut(segment as usize))? = true,
            Instr::TableGet(table) => {
                return self.table(table)?.get(a as usize).copied().ok_or(in_table);
            }
            Instr::TableSet(table) => *self.table(table)?.get_mut(a as usize).ok_or(in_table)? = b,
            Instr::TableSize(table) => return Ok(self.table(table)?.len() as u32),
            Instr::TableGrow(table) => {
                return Ok(self.grow_table(module, table, a, b).unwrap_or(GROW_FAILED));
            }
            Instr::TableFill(table) => {
                self.table(table)?.get_mut(span(a, c)).ok_or(in_table)?.fill(b)
            }
            Instr::TableCopy { to, from } if to == from => {
                copy_within(self.table(to)?, operands).ok_or(in_table)?
            }
            Instr::TableCopy { to, from } => {
                let [to, from] =
                    valid(self.tables.get_disjoint_mut([to as usize, from as usize]).ok())?;
                copy(to, from, operands).ok_or(in_table)?;
            }
            Instr::TableInit { table, segment } => {
                self.init_table(module, table, segment, operands)?
            }
            Instr::ElemDrop(segment) => {
                *valid(self.dropped_elements.get_mut(segment as usize))? = true
            }
            _ => return Err(Trap::Malformed),
        }
        Ok(0)
    }

    pub(crate) fn pages(&self) -> u32 {
        (self.memory.len() / PAGE_SIZE) as u32
    }

    fn table(&mut self, table: u32) -> Result<&mut Vec<u32>, Trap> {
        valid(self.tables.get_mut(table as usize))
    }

    fn grow_memory(&mut self, module: &Module, extra: u32) -> Option<u32> {
        let before = self.pages();
        let most = module.memory().maximum.min(self.limits.memory_pages);
        let pages = before.checked_add(extra).filter(|&pages| pages <= most)?;
        self.resize_memory(pages)?;
        Some(before)
    }

    pub(crate) fn resize_memory(&mut self, pages: u32) -> Option<()> {
        let bytes = (pages as usize).checked_mul(PAGE_SIZE)?;
        make_room(&mut self.memory, bytes).ok()?;
        self.memory.resize(bytes, 0);
        Some(())
    }

    fn grow_table(
        &mut self,
        module: &Module,
        table: u32,
        reference: u32,
        extra: u32,
    ) -> Option<u32> {
        let in_use: usize = self.tables.iter().map(Vec::len).sum();
        (in_use as u32).checked_add(extra).filter(|&all| all <= self.limits.table_entries)?;
        let most = module.tables().get(table as usize)?.maximum;
        let entries = self.tables.get_mut(table as usize)?;
        let before = entries.len() as u32;
        let length = before.checked_add(extra).filter(|&length| length <= most)? as usize;
        make_room(entries, length).ok()?;
        entries.resize(length, reference);
        Some(before)
    }

    pub(crate) fn init_memory(
        &mut self,
        module: &Module,
        segment: u32,
        operands: [u32; 3],
    ) -> Result<(), Trap> {
        let dropped = *valid(self.dropped_data.get(segment as usize))?;
        let bytes = if dropped { &[] } else { valid(module.data_segment(segment))? };
        copy(&mut self.memory, bytes, operands).ok_or(Trap::MemoryOutOfBounds)
    }

    pub(crate) fn init_table(
        &mut self,
        module: &Module,
        table: u32,
        segment: u32,
        operands: [u32; 3],
    ) -> Result<(), Trap> {
        let dropped = *valid(self.dropped_elements.get(segment as usize))?;
        let references = if dropped { &[] } else { valid(module.element_segment(segment))? };
        copy(self.table(table)?, references, operands).ok_or(Trap::TableOutOfBounds)
    }
}

fn span(start: u32, length: u32) -> Range<usize> {
    start as usize..(start as usize).saturating_add(length as usize)
}

fn copy<T: Copy>(target: &mut [T], source: &[T], [to, from, length]: [u32; 3]) -> Option<()> {
    target.get_mut(span(to, length))?.copy_from_slice(source.get(span(from, length))?);
    Some(())
}

fn copy_within<T: Copy>(items: &mut [T], [to, from, length]: [u32; 3]) -> Option<()> {
    items.get(span(to.max(from), length))?;
    items.copy_within(span(from, length), to as usize);
    Some(())
}
