//! Instructions on whole memories, tables and segments, with any operand depending on input.

use std::ops::Range;
use std::sync::Arc;

use whatif_vm::numeric::Binary;
use whatif_vm::{Instr, Trap};

use super::step::valid;
use super::{Halt, State, Stepper};
use crate::expr::{Value, effort};

/// The most choices, over all cells, that one instruction may turn into.
const MOST_CHOICES: u64 = 1 << 19;

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Memory,
    Table(u32),
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Repeated(Value),
    Cells(Space),
    Data(&'a [u8]),
    Elements(&'a [u32]),
}

impl Stepper<'_> {
    #[inline(never)]
    pub(super) fn bulk(&mut self, state: &mut State, instr: Instr) -> Result<(), Halt> {
        let module = self.setting.module;
        let pops = valid(instr.stack_effect())?.0 as usize;
        let first = valid(state.stack.len().checked_sub(pops))?;
        let operands @ [a, b, c] =
            std::array::from_fn(|at| state.stack.get(first + at).copied().unwrap_or(Value::ZERO));
        let mut result = None;
        self.did_slow_work = true;
        match instr {
            Instr::MemorySize => result = Some(state.memory.pages),
            Instr::MemoryGrow => {
                let most = module.memory().maximum.min(self.setting.limits.memory_pages);
                let fits = self.fits(state.memory.pages, a, most.into());
                let (outcome, pages) = self.grow(state.memory.pages, a, fits);
                (result, state.memory.pages) = (Some(outcome), pages);
            }
            Instr::MemoryFill => {
                self.transfer(state, Space::Memory, Source::Repeated(b), [a, Value::ZERO, c])?
            }
            Instr::MemoryCopy => {
                self.transfer(state, Space::Memory, Source::Cells(Space::Memory), operands)?
            }
            Instr::MemoryInit(segment) => {
                let bytes = if state.dropped_data[segment as usize] {
                    &[]
                } else {
                    valid(module.data_segment(segment))?
                };
                self.transfer(state, Space::Memory, Source::Data(bytes), operands)?;
            }
            Instr::DataDrop(segment) => {
                Arc::make_mut(&mut state.dropped_data)[segment as usize] = true
            }
            Instr::TableGet(table) => {
                result = Some(self.table_entry(state, table, a, Trap::TableOutOfBounds)?)
            }
            Instr::TableSet(table) => self.transfer(
                state,
                Space::Table(table),
                Source::Repeated(b),
                [a, Value::ZERO, 1.into()],
            )?,
            Instr::TableSize(table) => result = Some(self.size(state, Space::Table(table))),
            Instr::TableGrow(table) => result = Some(self.grow_table(state, table, a, b)?),
            Instr::TableFill(table) => {
                self.transfer(state, Space::Table(table), Source::Repeated(b), [a, Value::ZERO, c])?
            }
            Instr::TableCopy { to, from } => {
                self.transfer(state, Space::Table(to), Source::Cells(Space::Table(from)), operands)?
            }
            Instr::TableInit { table, segment } => {
                let entries = if state.dropped_elements[segment as usize] {
                    &[]
                } else {
                    valid(module.element_segment(segment))?
                };
                self.transfer(state, Space::Table(table), Source::Elements(entries), operands)?;
            }
            Instr::ElemDrop(segment) => {
                Arc::make_mut(&mut state.dropped_elements)[segment as usize] = true
            }
            _ => return Err(Trap::Malformed.into()),
        }
        state.replace(pops, result);
        Ok(())
    }

    /// What a `grow` returns, and the size after it.
    fn grow(&mut self, size: Value, extra: Value, fits: Value) -> (Value, Value) {
        let build = &mut self.solver.build;
        let grown = build.binary(Binary::I32Add, size, extra);
        (build.select(fits, size, u32::MAX.into()), build.select(fits, grown, size))
    }

    fn grow_table(
        &mut self,
        state: &mut State,
        table: u32,
        reference: Value,
        extra: Value,
    ) -> Result<Value, Halt> {
        let size = self.size(state, Space::Table(table));
        let in_use = state.tables.iter().fold(Value::ZERO, |sum, table| {
            self.solver.build.binary(Binary::I64Add, sum, table.size)
        });
        let maximum = valid(self.setting.module.tables().get(table as usize))?.maximum;
        let (fits_own, fits_all) = (
            self.fits(size, extra, maximum.into()),
            self.fits(in_use, extra, self.setting.limits.table_entries.into()),
        );
        let fits = self.solver.build.binary(Binary::I32And, fits_own, fits_all);
        let (outcome, grown) = self.grow(size, extra, fits);
        let added = self.solver.build.select(fits, extra, Value::ZERO);
        let room = u64::from(maximum.min(self.setting.limits.table_entries));
        self.write_cells(
            state,
            Space::Table(table),
            Source::Repeated(reference),
            [size, Value::ZERO, added],
            [0..room, 0..0],
        );
        Arc::make_mut(&mut state.tables)[table as usize].size = grown;
        Ok(outcome)
    }

    fn size(&mut self, state: &State, space: Space) -> Value {
        match space {
            Space::Memory => self.memory_size(state),
            Space::Table(table) => state.tables[table as usize].size,
        }
    }

    /// The operands are where to, where from, and how many.
    fn transfer(
        &mut self,
        state: &mut State,
        target: Space,
        source: Source,
        operands: [Value; 3],
    ) -> Result<(), Halt> {
        let [to, from, count] = operands;
        let target_size = self.size(state, target);
        let source_size = match source {
            Source::Repeated(_) => u32::MAX.into(),
            Source::Cells(space) => self.size(state, space),
            Source::Data(bytes) => Value::Bits(bytes.len() as u64),
            Source::Elements(entries) => Value::Bits(entries.len() as u64),
        };
        let confined = [to, from].map(|address| self.confinement(address, 0));
        // One decision, since either failure is the same trap.
        let [target_fits, source_fits] =
            [(0, target_size), (1, source_size)].map(|(side, size)| {
                if confined[side].is_some() {
                    1.into()
                } else {
                    self.fits(operands[side], count, size)
                }
            });
        let fits = self.solver.build.binary(Binary::I32And, target_fits, source_fits);
        self.guard(
            state,
            fits,
            if target == Space::Memory { Trap::MemoryOutOfBounds } else { Trap::TableOutOfBounds },
        )?;
        let [written, read] = confined;
        let within = [(written, target_size), (read, source_size)]
            .map(|(bytes, size)| bytes.unwrap_or(0..self.most(size)));
        self.write_cells(state, target, source, operands, within);
        Ok(())
    }

    fn write_cells(
        &mut self,
        state: &mut State,
        target: Space,
        source: Source,
        operands: [Value; 3],
        [written, read]: [Range<u64>; 2],
    ) {
        let [to, from, count] = operands;
        let longest = 0..written.end.saturating_sub(written.start);
        let [[to_low, to_high], [from_low, from_high], [_, most]] =
            [(to, &written), (from, &read), (count, &longest)].map(|(operand, within)| {
                let places = self.places(state, operand, [within.start, within.end]);
                [places.first(), places.last()]
                    .map(|place| place.map_or(0, |&place| u64::from(place)))
            });
        let cells = to_low..(to_high + most).min(written.end).max(to_low);
        let sources_per_cell = if let Source::Repeated(_) = source {
            1
        } else {
            from_high - from_low + most.min(to_high - to_low + 1)
        };
        let is_known =
            self.following.is_some() || operands.iter().all(|operand| operand.bits().is_some());
        if is_known || (cells.end - cells.start).saturating_mul(sources_per_cell) > MOST_CHOICES {
            let operands = operands.map(|operand| {
                self.fix(state, operand, "the place or length of a large copy") as usize
            });
            return self.write_known_cells(state, target, source, operands);
        }
        effort::spend(
            ((cells.end - cells.start) * (sources_per_cell + 4)) as usize * effort::OF_PLANNING,
        );
        let mut written = Vec::new();
        for at in cells {
            let offset = self.solver.build.binary(Binary::I32Sub, Value::Bits(at), to);
            let is_written = self.solver.build.binary(Binary::I32LtU, offset, count);
            let new = if let Source::Repeated(value) = source {
                value
            } else {
                let places = from_low + at.saturating_sub(to_high)
                    ..(from_high + (at - to_low + 1).min(most)).min(read.end);
                let entries: Vec<_> = places
                    .map(|place| (place as u32, self.cell(state, source, place as usize)))
                    .collect();
                let address = self.solver.build.binary(Binary::I32Add, from, offset);
                self.choose(address, &entries)
            };
            let old = self.cell(state, Source::Cells(target), at as usize);
            written.push((at as usize, self.solver.build.select(is_written, new, old)));
        }
        written.into_iter().for_each(|(at, value)| self.set_cell(state, target, at, value));
    }

    fn write_known_cells(
        &mut self,
        state: &mut State,
        target: Space,
        source: Source,
        [to, from, count]: [usize; 3],
    ) {
        match (target, source) {
            (Space::Memory, Source::Repeated(value)) => {
                state.memory.fill(&self.solver.build, to, count, value)
            }
            (Space::Memory, Source::Data(bytes)) => {
                state.memory.write_bytes(to, &bytes[from..from + count])
            }
            (Space::Memory, _) => state.memory.copy(to, from, count),
            (Space::Table(_), _) => {
                let values: Vec<Value> =
                    (from..from + count).map(|at| self.cell(state, source, at)).collect();
                (to..).zip(values).for_each(|(at, value)| self.set_cell(state, target, at, value));
            }
        }
    }

    fn cell(&mut self, state: &State, source: Source, at: usize) -> Value {
        match source {
            Source::Repeated(value) => value,
            Source::Cells(Space::Memory) => state.memory.load(&mut self.solver.build, at, 1),
            Source::Cells(Space::Table(table)) => {
                state.tables[table as usize].entries.get(at).copied().unwrap_or(Value::ZERO)
            }
            Source::Data(bytes) => Value::Bits(bytes[at].into()),
            Source::Elements(entries) => entries[at].into(),
        }
    }

    fn set_cell(&mut self, state: &mut State, space: Space, at: usize, value: Value) {
        match space {
            Space::Memory => state.memory.store(&self.solver.build, at, 1, value),
            Space::Table(table) => {
                let entries = &mut Arc::make_mut(&mut state.tables)[table as usize].entries;
                entries.resize(entries.len().max(at + 1), Value::ZERO);
                entries[at] = value;
            }
        }
    }
}
