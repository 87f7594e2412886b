//! What each instruction does to sets of values.

use whatif_explore::directed::{Cells, FIRST_GLOBAL, global};
use whatif_explore::expr::Value;
use whatif_explore::solve::Side;
use whatif_vm::numeric::{Binary, Unary};
use whatif_vm::{Branch, Instr, PAGE_SIZE};

use super::cells::{anything, include, overlaps};
use super::run::{Link, Machine, NoProof, Run, Slot};
use super::values::{Values, sides};

/// A copy or a fill of more bytes leaves them unknown.
const MOST_BULK_BYTES: u64 = 256;
/// A function that calls no other may keep this many bytes below the stack pointer.
const RED_ZONE: i64 = 128;

impl Run<'_, '_, '_> {
    /// False if the machine need not be followed any further.
    pub fn step(&mut self, machine: &mut Machine) -> Result<bool, NoProof> {
        let (pc, base) = (machine.pc(), machine.bases.last().copied().unwrap_or(0));
        let local = |index: u32| base + index as usize;
        let result: Option<Slot> = match self.program.module().instr(pc).ok_or(NoProof)? {
            Instr::Nop => {
                machine.go_to(pc + 1);
                if self.loops.starting_at(pc + 1).is_some() {
                    self.enter_loop(machine);
                }
                return Ok(true);
            }
            Instr::Unreachable => return self.fail(machine),
            Instr::Br(branch) => return self.branch(machine, branch),
            Instr::BrIf(branch) => return self.choose(machine, [Branch::to(pc + 1), branch]),
            Instr::If { otherwise } => {
                return self.choose(machine, [otherwise, pc + 1].map(Branch::to));
            }
            Instr::BrTable { table, cases } => return self.switch(machine, table, cases),
            Instr::Call(function) => return self.call(machine, function),
            Instr::CallIndirect { signature, table } => {
                return self.call_indirect(machine, signature, table);
            }
            Instr::Drop => machine.pop().map(|_| None)?,
            Instr::Select => {
                let [condition, no, yes] = [machine.pop()?, machine.pop()?, machine.pop()?];
                Some(match self.outcomes(condition.values) {
                    [true, true] => yes.values.join(no.values).into(),
                    [_, true] => yes,
                    _ => no,
                })
            }
            Instr::LocalGet(index) => Some(*machine.stack.get(local(index)).ok_or(NoProof)?),
            instr @ (Instr::LocalSet(index) | Instr::LocalTee(index)) => {
                let slot = machine.pop()?;
                *machine.stack.get_mut(local(index)).ok_or(NoProof)? = slot;
                matches!(instr, Instr::LocalTee(_)).then_some(slot)
            }
            Instr::GlobalGet(index) => Some(self.load(machine, global(index)[0], 1)),
            Instr::GlobalSet(index) => {
                let values = machine.pop()?.values;
                self.set_global(machine, index, values);
                None
            }
            Instr::Const(bits) => Some(Values::bits(bits).into()),
            Instr::Unary(operation) => Some(self.unary(operation, machine.pop()?)?),
            Instr::Binary(operation) => {
                let [right, left] = [machine.pop()?, machine.pop()?];
                Some(self.binary(operation, left, right)?)
            }
            Instr::Load { load, offset } => {
                let size = load.width().bytes();
                let slot = match self.address(machine.pop()?.values, offset)? {
                    Some(at) => self.load(machine, at, size),
                    None => Values::of_size(size).into(),
                };
                Some(load.extension().map_or(Ok(slot), |extend| self.unary(extend, slot))?)
            }
            Instr::Store { width, offset } => {
                let [value, address] = [machine.pop()?.values, machine.pop()?.values];
                let size = width.bytes();
                match self.address(address, offset)? {
                    Some(at) => {
                        let values = self.truncated(value, size);
                        self.store(machine, at, size, values);
                        // In `++i > 5`, what is tested is the local that has just been stored.
                        if let Some(Instr::LocalGet(index)) = self.program.module().instr(pc - 1)
                            && let Some(slot) = machine.stack.get_mut(local(index))
                            && slot.values == values
                            && !overlaps(self.unsteady, [at, at + size as i64 - 1])
                        {
                            slot.link =
                                Some(Link { at, size, version: machine.version, sides: None });
                        }
                    }
                    None => self.scatter(machine, address, offset, Values::bits(size as u64))?,
                }
                None
            }
            instr @ (Instr::MemoryFill | Instr::MemoryCopy) => {
                self.bulk(machine, instr == Instr::MemoryCopy)?;
                None
            }
            Instr::MemorySize => Some(self.start.values(self.start.state.memory.pages).into()),
            _ => return Err(NoProof),
        };
        machine.stack.extend(result);
        machine.go_to(pc + 1);
        Ok(true)
    }

    /// The program stops here. In the user's code that is a way out of the loop, while a library's
    /// own checks are only what a run on sets cannot rule out.
    pub fn fail(&self, machine: &Machine) -> Result<bool, NoProof> {
        if self.program.is_user_code(machine.pc()) { Err(NoProof) } else { Ok(false) }
    }

    /// Whether a condition can fail, and whether it can hold.
    fn outcomes(&mut self, condition: Values) -> [bool; 2] {
        match (condition.exact, condition.range(false).truth()) {
            (_, Some(holds)) => [!holds, holds],
            (Some(exact @ Value::Expr(_)), _) => [false, true].map(|holds| {
                let known = &self.start.state.trail.known;
                !matches!(self.start.solver.side(known, exact, holds), Side::Impossible)
            }),
            _ => [true; 2],
        }
    }

    /// `branches` are for a condition that fails, and for one that holds.
    fn choose(&mut self, machine: &mut Machine, branches: [Branch; 2]) -> Result<bool, NoProof> {
        let condition = machine.pop()?;
        let outcomes = self.outcomes(condition.values);
        if outcomes != [true; 2] {
            return self.branch(machine, branches[usize::from(outcomes[1])]);
        }
        self.note_lost_text(machine)?;
        machine.has_guessed = true;
        let link = condition.link.filter(|link| link.version == machine.version);
        for (side, branch) in branches.into_iter().enumerate() {
            let mut taken = if side == 0 { machine.clone() } else { std::mem::take(machine) };
            if let Some(Link { at, size, sides: Some(sides), .. }) = link {
                let before = taken.contents.load(self.start, at, size);
                let Some(after) = before.limited_to(sides[side]) else { continue };
                taken.contents.store(at, size, after);
            }
            if self.branch(&mut taken, branch)? {
                self.wait(taken);
            }
        }
        Ok(false)
    }

    fn switch(&mut self, machine: &mut Machine, table: u32, cases: u32) -> Result<bool, NoProof> {
        let ends = machine.pop()?.values.range(false).unsigned(false);
        let [first, last] = ends.map(|end| end.min(cases.into()) as u32);
        let module = self.program.module();
        let mut branches: Vec<_> =
            (first..=last).filter_map(|case| module.branch_table(table, case)).collect();
        branches.sort_by_key(|branch| branch.target);
        branches.dedup();
        machine.has_guessed |= branches.len() > 1;
        for branch in branches {
            let mut taken = machine.clone();
            if self.branch(&mut taken, branch)? {
                self.wait(taken);
            }
        }
        Ok(false)
    }

    fn unary(&mut self, operation: Unary, operand: Slot) -> Result<Slot, NoProof> {
        if operand.values.known().is_some_and(|bits| operation.apply(bits).is_err()) {
            return Err(NoProof);
        }
        let values = operand.values.unary(self.start.build(), operation);
        let link = operand.link.and_then(|link| match (operation, link.sides) {
            (Unary::I32Eqz, Some([no, yes])) => Some(Link { sides: Some([yes, no]), ..link }),
            (Unary::I32Extend8S | Unary::I32Extend16S, _) if values == operand.values => Some(link),
            _ => None,
        });
        Ok(Slot { values, link })
    }

    fn binary(&mut self, operation: Binary, left: Slot, right: Slot) -> Result<Slot, NoProof> {
        if right.values.known().is_some_and(|bits| operation.apply(1, bits).is_err()) {
            return Err(NoProof);
        }
        let values = left.values.binary(self.start.build(), operation, right.values);
        let is_mask = right.values.known().is_some_and(|bits| bits & bits.wrapping_add(1) == 0);
        let link = left.link.and_then(|link| match link.sides {
            _ if operation == Binary::I32And && is_mask && values == left.values => Some(link),
            Some(_) => None,
            None => {
                Some(Link { sides: Some(sides(operation, left.values, right.values)?), ..link })
            }
        });
        Ok(Slot { values, link })
    }

    /// The address, if there is only one. One outside memory ends the loop with a trap.
    fn address(&mut self, base: Values, offset: u32) -> Result<Option<i64>, NoProof> {
        let at = base.known().map(|base| base as i64 + i64::from(offset));
        let size = self.start.state.memory.pages.bits().ok_or(NoProof)? as usize * PAGE_SIZE;
        if at.is_some_and(|at| at >= size as i64) { Err(NoProof) } else { Ok(at) }
    }

    fn truncated(&mut self, values: Values, size: usize) -> Values {
        let build = self.start.build();
        let mut low = || values.unary(build, Unary::I32WrapI64);
        match size {
            8 => values,
            4 if values.range(true).high <= u32::MAX.into() && values.range(true).low >= 0 => {
                values
            }
            4 => low(),
            _ => low().binary(build, Binary::I32And, Values::bits((1 << (8 * size)) - 1)),
        }
    }

    fn load(&mut self, machine: &Machine, at: i64, size: usize) -> Slot {
        if overlaps(self.unsteady, [at, at + size as i64 - 1]) {
            return anything(at, size).into();
        }
        let link = Link { at, size, version: machine.version, sides: None };
        Slot { values: machine.contents.load(self.start, at, size), link: Some(link) }
    }

    fn store(&mut self, machine: &mut Machine, at: i64, size: usize, values: Values) {
        self.note_write(machine, [at, at + size as i64 - 1]);
        machine.contents.store(at, size, values);
    }

    pub fn forget(&mut self, machine: &mut Machine, cells: Cells) {
        self.note_write(machine, cells);
        machine.contents.forget(cells);
    }

    fn note_write(&mut self, machine: &mut Machine, cells: Cells) {
        self.new_version(machine);
        let own_stack = self.own_stack(machine);
        if own_stack.is_none_or(|[low, high]| cells[0] < low || cells[1] > high) {
            include(&mut self.effects.written, cells);
        }
    }

    /// The frames in memory of the calls that the run has made.
    fn own_stack(&mut self, machine: &Machine) -> Option<Cells> {
        let index = self.stack_pointer?;
        let now = machine.contents.load(self.start, global(index)[0], 1).known()?;
        let first = self.start.state.globals.get(index as usize)?.bits()?;
        Some([now as i64 - RED_ZONE, first as i64 - 1])
    }

    fn set_global(&mut self, machine: &mut Machine, index: u32, values: Values) {
        let at = global(index)[0];
        if self.stack_pointer != Some(index) {
            return self.store(machine, at, 1, values);
        }
        let ends = machine.contents.load(self.start, at, 1).known().zip(values.known());
        if let Some((old, new)) = ends.filter(|(old, new)| old < new) {
            machine.contents.forget([old as i64, new as i64 - 1]);
        }
        self.new_version(machine);
        machine.contents.store(at, 1, values);
    }

    /// Some bytes are written, at one of several addresses or with contents that are not known.
    pub fn scatter(
        &mut self,
        machine: &mut Machine,
        base: Values,
        offset: u32,
        length: Values,
    ) -> Result<(), NoProof> {
        let [low, high] = base.range(false).unsigned(false).map(|end| end as i64);
        let most = length.range(false).unsigned(false)[1] as i64;
        if most > 0 {
            self.note_lost_text(machine)?;
            let last = (high + i64::from(offset) + most - 1).min(FIRST_GLOBAL - 1);
            self.forget(machine, [low + i64::from(offset), last]);
        }
        Ok(())
    }

    fn bulk(&mut self, machine: &mut Machine, is_copy: bool) -> Result<(), NoProof> {
        let [length, from, to] =
            [machine.pop()?, machine.pop()?, machine.pop()?].map(|it| it.values);
        let count = length.known().filter(|&count| count <= MOST_BULK_BYTES);
        let (Some(count), Some(at), Some(source)) = (count, to.known(), from.known()) else {
            return self.scatter(machine, to, 0, length);
        };
        let byte = |index| match is_copy {
            true => self.load(machine, (source + index) as i64, 1).values,
            false => Values::bits(source & 0xff),
        };
        for (at, values) in (at as i64..).zip((0..count).map(byte).collect::<Vec<_>>()) {
            self.store(machine, at, 1, values);
        }
        Ok(())
    }
}
