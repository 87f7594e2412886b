//! The meaning of each instruction, one step at a time.
//!
//! An instruction that traps changes nothing, so that the state it failed in can be inspected.

use crate::machine::{Frame, ImportCall, Origin, Status};
use crate::{Branch, Function, Instr, Machine, Module, Trap, Width};

/// Validation rules these failures out; only a damaged image gets here.
pub(crate) fn valid<T>(value: Option<T>) -> Result<T, Trap> {
    value.ok_or(Trap::Malformed)
}

/// The zero-extended bytes at an address.
#[inline(always)]
pub(crate) fn load(memory: &[u8], address: u64, offset: u32, width: Width) -> Option<u64> {
    let mut bits = [0; 8];
    bits[..width.bytes()].copy_from_slice(memory.get(span(address, offset, width)?)?);
    Some(u64::from_le_bytes(bits))
}

#[inline(always)]
pub(crate) fn store(
    memory: &mut [u8],
    address: u64,
    offset: u32,
    width: Width,
    bits: u64,
) -> Option<()> {
    memory
        .get_mut(span(address, offset, width)?)?
        .copy_from_slice(&bits.to_le_bytes()[..width.bytes()]);
    Some(())
}

#[inline(always)]
fn span(address: u64, offset: u32, width: Width) -> Option<core::ops::Range<usize>> {
    let start = (address as u32 as usize).checked_add(offset as usize)?;
    Some(start..start.checked_add(width.bytes())?)
}

impl Machine {
    /// Executes the next instruction, or returns the import that it calls.
    #[inline]
    pub(crate) fn step(&mut self, module: &Module) -> Result<Option<ImportCall>, Trap> {
        match valid(module.instr(self.pc))? {
            Instr::Nop => {}
            Instr::Unreachable => return Err(Trap::Unreachable),
            Instr::Br(branch) => return self.branch(module, branch),
            Instr::BrIf(branch) => {
                if self.pop()? as u32 != 0 {
                    return self.branch(module, branch);
                }
            }
            Instr::If { otherwise } => {
                if self.pop()? as u32 == 0 {
                    return self.branch(module, Branch::to(otherwise));
                }
            }
            Instr::BrTable { table, cases } => {
                let case = cases.min(self.pop()? as u32);
                return self.branch(module, valid(module.branch_table(table, case))?);
            }
            Instr::Call(function) => return self.call(module, function, self.sp),
            Instr::CallIndirect { signature, table } => {
                let [index] = self.peek()?;
                let function = self.indirect_callee(module, signature, table, index as u32)?;
                return self.call(module, function, self.sp - 1);
            }
            Instr::Drop => _ = self.pop()?,
            Instr::Select => {
                let [first, second, condition] = self.peek()?;
                self.replace(3, if condition as u32 != 0 { first } else { second })?;
            }
            Instr::LocalGet(local) => {
                let value = *self.local(local)?;
                self.replace(0, value)?;
            }
            Instr::LocalSet(local) => *self.local(local)? = self.pop()?,
            Instr::LocalTee(local) => [*self.local(local)?] = self.peek()?,
            Instr::GlobalGet(global) => {
                self.replace(0, *valid(self.globals.get(global as usize))?)?
            }
            Instr::GlobalSet(global) => {
                *valid(self.globals.get_mut(global as usize))? = self.pop()?
            }
            Instr::Const(bits) => self.replace(0, bits)?,
            Instr::Unary(operation) => {
                let [operand] = self.peek()?;
                self.replace(1, operation.apply(operand)?)?;
            }
            Instr::Binary(operation) => {
                let [left, right] = self.peek()?;
                self.replace(2, operation.apply(left, right)?)?;
            }
            Instr::Load { load: kind, offset } => {
                let [address] = self.peek()?;
                let bits = load(&self.memory, address, offset, kind.width())
                    .ok_or(Trap::MemoryOutOfBounds)?;
                self.replace(1, kind.extension().map_or(Ok(bits), |extend| extend.apply(bits))?)?;
            }
            Instr::Store { width, offset } => {
                let [address, bits] = self.peek()?;
                store(&mut self.memory, address, offset, width, bits)
                    .ok_or(Trap::MemoryOutOfBounds)?;
                self.sp -= 2;
            }
            bulk => self.step_bulk(module, bulk)?,
        }
        self.pc += 1;
        Ok(None)
    }

    /// The top operands, in the order pushed.
    #[inline(always)]
    pub(crate) fn peek<const N: usize>(&self) -> Result<[u64; N], Trap> {
        valid(self.stack().last_chunk().copied())
    }

    #[inline(always)]
    fn pop(&mut self) -> Result<u64, Trap> {
        let [value] = self.peek()?;
        self.sp -= 1;
        Ok(value)
    }

    /// Replaces `count` operands, which the caller has peeked, by `value`.
    #[inline(always)]
    pub(crate) fn replace(&mut self, count: usize, value: u64) -> Result<(), Trap> {
        let slot = self.sp - count;
        *valid(self.stack.get_mut(slot))? = value;
        self.sp = slot + 1;
        Ok(())
    }

    #[inline(always)]
    fn local(&mut self, local: u32) -> Result<&mut u64, Trap> {
        let slot = valid(self.frames.last())?.base.wrapping_add(local);
        valid(self.stack.get_mut(slot as usize))
    }

    fn branch(&mut self, module: &Module, branch: Branch) -> Result<Option<ImportCall>, Trap> {
        if branch.target == Branch::RETURN {
            self.leave(module)?;
            return Ok(None);
        }
        if branch.drop > 0 {
            let to = self.sp.checked_sub(branch.keep.saturating_add(branch.drop) as usize);
            self.move_down(branch.keep as usize, valid(to)?)?;
        }
        self.pc = branch.target;
        Ok(None)
    }

    /// Moves the top `count` operands to slot `to`, discarding all between.
    fn move_down(&mut self, count: usize, to: usize) -> Result<(), Trap> {
        let slots = valid(self.stack.get_mut(to..self.sp))?;
        slots.copy_within(valid(slots.len().checked_sub(count))?.., 0);
        self.sp = to + count;
        Ok(())
    }

    fn leave(&mut self, module: &Module) -> Result<(), Trap> {
        let frame = *valid(self.frames.last())?;
        let is_last = self.frames.len() == 1;
        let results = valid(module.functions().get(frame.function as usize))?.results;
        let kept = if frame.origin == Origin::Call || is_last { results } else { 0 };
        self.move_down(kept.into(), frame.base as usize)?;
        self.frames.pop();
        if is_last {
            self.status = Status::Finished;
        } else {
            self.pc = frame.return_pc;
        }
        Ok(())
    }

    fn call(
        &mut self,
        module: &Module,
        function: u32,
        arguments_end: usize,
    ) -> Result<Option<ImportCall>, Trap> {
        let callee = valid(module.functions().get(function as usize))?;
        if callee.binding().is_some() {
            return valid(Self::call_of_import(module, function, arguments_end)).map(Some);
        }
        let base = valid(arguments_end.checked_sub(callee.params.into()))? as u32;
        self.push_frame(
            callee,
            Frame { function, base, return_pc: self.pc + 1, origin: Origin::Call, return_op: 0 },
        )?;
        Ok(None)
    }

    pub(crate) fn push_frame(&mut self, callee: &Function, frame: Frame) -> Result<(), Trap> {
        let end = frame.base.saturating_add(callee.frame_slots);
        if end > self.limits.stack_slots || self.frames.len() >= self.limits.call_depth as usize {
            return Err(Trap::StackExhausted);
        }
        if self.stack.len() < end as usize {
            self.stack.resize(end as usize, 0);
        }
        let base = frame.base as usize;
        let locals_end = base + usize::from(callee.locals);
        valid(self.stack.get_mut(base + usize::from(callee.params)..locals_end))?.fill(0);
        self.frames.push(frame);
        (self.pc, self.sp) = (callee.entry, locals_end);
        Ok(())
    }

    pub(crate) fn indirect_callee(
        &self,
        module: &Module,
        signature: u32,
        table: u32,
        index: u32,
    ) -> Result<u32, Trap> {
        let table = valid(self.tables.get(table as usize))?;
        let reference = table.get(index as usize).ok_or(Trap::UndefinedElement)?;
        let function = reference.checked_sub(1).ok_or(Trap::UninitializedElement)?;
        let matches = valid(module.functions().get(function as usize))?.signature == signature;
        if matches { Ok(function) } else { Err(Trap::SignatureMismatch) }
    }
}
