//! The symbolic meaning of each instruction.

use std::ops::Range;
use std::sync::Arc;

use whatif_vm::numeric::{Binary, Type, Unary};
use whatif_vm::{Branch, Instr, Origin, Trap};

use super::{Frame, Halt, State, Stepper};
use crate::expr::{Value, is_wide};

/// Validation rules these failures out.
#[inline]
pub(super) fn valid<T>(value: Option<T>) -> Result<T, Halt> {
    value.ok_or(Halt::Trap(Trap::Malformed))
}

impl State {
    /// The top operands, in the order pushed.
    #[inline]
    pub(super) fn peek<const N: usize>(&self) -> Result<[Value; N], Halt> {
        valid(self.stack.last_chunk().copied())
    }

    #[inline]
    pub(super) fn replace(&mut self, count: usize, result: Option<Value>) {
        let kept = self.stack.len() - count;
        match (result, self.stack.get_mut(kept)) {
            (Some(result), Some(slot)) => {
                *slot = result;
                self.stack.truncate(kept + 1);
            }
            (Some(result), None) => self.stack.push(result),
            (None, _) => self.stack.truncate(kept),
        }
    }

    #[inline]
    fn local(&mut self, index: u32) -> Result<&mut Value, Halt> {
        let slot = valid(self.frames.last())?.base + index as usize;
        valid(self.stack.get_mut(slot))
    }

    pub fn note_trap(&mut self, trap: Trap) {
        self.note_side(u32::MAX - 1 - trap as u32);
    }

    #[inline]
    fn note_side(&mut self, outcome: u32) {
        if let Some(sides) =
            self.trail.sides.as_mut().filter(|sides| !sides.contains(&(self.pc, outcome)))
        {
            Arc::make_mut(sides).insert((self.pc, outcome));
        }
    }
}

impl Stepper<'_> {
    /// Executes one instruction, unless a bound comes first. As in the VM, one that finishes or
    /// traps is counted.
    #[inline]
    pub fn step(&mut self, state: &mut State) -> Result<(), Halt> {
        if self.setting.depth.ends_before(state.pc, state.instructions, state.loops) {
            return Err(Halt::Bound);
        }
        self.step_decoded(state, valid(self.setting.module.instr(state.pc))?)
    }

    /// Notes that some instructions in a row have been executed.
    #[inline]
    pub(crate) fn cover(&mut self, pcs: Range<usize>) {
        if self.covered[pcs.clone()].contains(&false) {
            self.covered[pcs].fill(true);
            self.has_new_code = true;
        }
    }

    /// As [`step`](Self::step), for a caller that has looked at the instruction and the bounds already.
    #[inline(always)]
    pub(crate) fn step_decoded(&mut self, state: &mut State, instr: Instr) -> Result<(), Halt> {
        let pc = state.pc;
        let outcome = self.execute(state, instr);
        if !self.decided.is_empty() {
            self.decided.clear();
            state.script.clear();
        }
        if !matches!(outcome, Err(Halt::Bound | Halt::Abandoned)) {
            state.instructions += 1;
            if let Some(covered @ false) = self.covered.get_mut(pc as usize) {
                (*covered, self.has_new_code) = (true, true);
            }
        }
        outcome
    }

    #[inline(always)]
    fn execute(&mut self, state: &mut State, instr: Instr) -> Result<(), Halt> {
        match instr {
            Instr::Nop => {}
            Instr::Unreachable => return Err(Trap::Unreachable.into()),
            Instr::Br(branch) => return self.branch(state, branch),
            Instr::BrIf(branch) => {
                if self.pop_condition(state)? {
                    return self.branch(state, branch);
                }
            }
            Instr::If { otherwise } => {
                if !self.pop_condition(state)? {
                    return self.branch(state, Branch::to(otherwise));
                }
            }
            Instr::BrTable { table, cases } => {
                let branch = self.table_branch(state, table, cases)?;
                state.note_side(branch.target);
                state.stack.pop();
                return self.branch(state, branch);
            }
            Instr::Call(function) => return self.call(state, function, 0),
            Instr::CallIndirect { signature, table } => {
                let function = self.indirect_callee(state, signature, table)?;
                state.note_side(function);
                return self.call(state, function, 1);
            }
            Instr::Drop => _ = state.stack.pop(),
            Instr::Select => {
                let [yes, no, condition] = state.peek()?;
                state.replace(3, Some(self.solver.build.select(condition, yes, no)));
            }
            Instr::LocalGet(local) => {
                let value = *state.local(local)?;
                state.stack.push(value);
            }
            Instr::LocalSet(local) => *state.local(local)? = valid(state.stack.pop())?,
            Instr::LocalTee(local) => [*state.local(local)?] = state.peek()?,
            Instr::GlobalGet(global) => {
                state.stack.push(*valid(state.globals.get(global as usize))?)
            }
            Instr::GlobalSet(global) => {
                *valid(state.globals.get_mut(global as usize))? = valid(state.stack.pop())?
            }
            Instr::Const(bits) => state.stack.push(Value::Bits(bits)),
            Instr::Unary(operation) => {
                let result = match state.peek()? {
                    [Value::Bits(bits)] => Value::Bits(operation.apply(bits)?),
                    [operand] => self.unary(state, operation, operand)?,
                };
                state.replace(1, Some(result));
            }
            Instr::Binary(operation) => {
                let result = match state.peek()? {
                    [Value::Bits(left), Value::Bits(right)] => {
                        Value::Bits(operation.apply(left, right)?)
                    }
                    [left, right] => self.binary(state, operation, left, right)?,
                };
                state.replace(2, Some(result));
            }
            Instr::Load { load, offset } => {
                let [address] = state.peek()?;
                let bits = self.load(state, address, offset, load.width().bytes())?;
                state.replace(
                    1,
                    Some(
                        load.extension()
                            .map_or(bits, |extend| self.solver.build.unary(extend, bits)),
                    ),
                );
            }
            Instr::Store { width, offset } => {
                let [address, value] = state.peek()?;
                self.store(state, address, offset, width.bytes(), value)?;
                state.replace(2, None);
            }
            bulk => self.bulk(state, bulk)?,
        }
        state.pc += 1;
        Ok(())
    }

    #[inline]
    fn pop_condition(&mut self, state: &mut State) -> Result<bool, Halt> {
        let [condition] = state.peek()?;
        let holds = self.decide(state, condition)?;
        state.note_side(holds.into());
        state.stack.pop();
        Ok(holds)
    }

    fn unary(
        &mut self,
        state: &mut State,
        operation: Unary,
        operand: Value,
    ) -> Result<Value, Halt> {
        let is_f32 = operation.operand_type() == Type::F32;
        let infinity =
            if is_f32 { f32::INFINITY.to_bits().into() } else { f64::INFINITY.to_bits() };
        if let Some((below, above)) =
            operation.truncation_limits().filter(|_| operation.apply(infinity).is_err())
        {
            let build = &mut self.solver.build;
            let number = if is_f32 { build.unary(Unary::F64PromoteF32, operand) } else { operand };
            let is_number = build.binary(Binary::F64Eq, number, number);
            let is_high_enough = build.binary(Binary::F64Gt, number, Value::Bits(below.to_bits()));
            let is_low_enough = build.binary(Binary::F64Lt, number, Value::Bits(above.to_bits()));
            let fits = build.binary(Binary::I32And, is_high_enough, is_low_enough);
            // Asked in this order, the usual case takes one question.
            if !self.decide(state, fits)? {
                self.guard(state, is_number, Trap::InvalidConversion)?;
                return Err(Trap::IntegerOverflow.into());
            }
        }
        Ok(self.solver.build.unary(operation, operand))
    }

    fn binary(
        &mut self,
        state: &mut State,
        operation: Binary,
        left: Value,
        right: Value,
    ) -> Result<Value, Halt> {
        use Binary::*;
        if matches!(
            operation,
            I32DivS | I32DivU | I32RemS | I32RemU | I64DivS | I64DivU | I64RemS | I64RemU
        ) {
            let (differ, ones) = if is_wide(operation.operand_type()) {
                (I64Ne, u64::MAX)
            } else {
                (I32Ne, u32::MAX.into())
            };
            let is_nonzero = self.solver.build.binary(differ, right, Value::ZERO);
            self.guard(state, is_nonzero, Trap::DivideByZero)?;
            if matches!(operation, I32DivS | I64DivS) {
                let build = &mut self.solver.build;
                let is_not_least = build.binary(differ, left, Value::Bits(ones / 2 + 1));
                let is_not_minus_one = build.binary(differ, right, Value::Bits(ones));
                let fits = build.binary(I32Or, is_not_least, is_not_minus_one);
                self.guard(state, fits, Trap::IntegerOverflow)?;
            }
        }
        Ok(self.solver.build.binary(operation, left, right))
    }

    fn branch(&mut self, state: &mut State, branch: Branch) -> Result<(), Halt> {
        let height = state.stack.len();
        if branch.target != Branch::RETURN {
            let kept = height - branch.keep as usize;
            if branch.drop > 0 {
                state.stack.drain(kept - branch.drop as usize..kept);
            }
            state.pc = branch.target;
            return Ok(());
        }
        let frame = valid(state.frames.pop())?;
        if state.frames.is_empty() {
            return Err(Halt::Finished);
        }
        let results = valid(self.setting.module.functions().get(frame.function as usize))?.results;
        state.stack.drain(
            frame.base..height - if frame.origin == Origin::Call { results.into() } else { 0 },
        );
        state.pc = frame.return_pc;
        Ok(())
    }

    /// Decides by target, so that cases which share one are one path.
    fn table_branch(&mut self, state: &mut State, table: u32, cases: u32) -> Result<Branch, Halt> {
        let module = self.setting.module;
        let [index] = state.peek()?;
        if let Value::Bits(index) = index {
            return valid(module.branch_table(table, cases.min(index as u32)));
        }
        let default = valid(module.branch_table(table, cases))?;
        let mut entries: Vec<(Branch, u32)> =
            (0..cases).filter_map(|case| Some((module.branch_table(table, case)?, case))).collect();
        entries.retain(|(branch, _)| *branch != default);
        entries.sort_by_key(|(branch, _)| branch.target);
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            let build = &mut self.solver.build;
            let is_taken =
                group.chunk_by(|a, b| a.1 + 1 == b.1).fold(Value::ZERO, |earlier, run| {
                    let offset = build.binary(Binary::I32Sub, index, run[0].1.into());
                    let is_in_run = build.binary(Binary::I32LtU, offset, (run.len() as u32).into());
                    build.binary(Binary::I32Or, earlier, is_in_run)
                });
            if self.decide(state, is_taken)? {
                return Ok(group[0].0);
            }
        }
        Ok(default)
    }

    fn indirect_callee(
        &mut self,
        state: &mut State,
        signature: u32,
        table: u32,
    ) -> Result<u32, Halt> {
        let [index] = state.peek()?;
        let reference = self.table_entry(state, table, index, Trap::UndefinedElement)?;
        self.guard(state, reference, Trap::UninitializedElement)?;
        let [low, high] = self.solver.arena().bounds(reference, false).unsigned(false);
        let functions = (0..)
            .zip(self.setting.module.functions())
            .take(high as usize)
            .skip((low as usize).saturating_sub(1));
        for (function, _) in functions.filter(|(_, callee)| callee.signature == signature) {
            let is_callee =
                self.solver.build.binary(Binary::I32Eq, reference, (function + 1).into());
            if self.decide(state, is_callee)? {
                return Ok(function);
            }
        }
        Err(Trap::SignatureMismatch.into())
    }

    /// `above` operands lie on top of the arguments.
    fn call(&mut self, state: &mut State, function: u32, above: usize) -> Result<(), Halt> {
        let callee = valid(self.setting.module.functions().get(function as usize))?;
        let count = usize::from(callee.params) + above;
        let base = valid(state.stack.len().checked_sub(count))?;
        if let Some(binding) = callee.binding() {
            let result =
                self.primitive(state, function, binding, base..base + usize::from(callee.params))?;
            state.replace(count, (callee.results > 0).then_some(result));
            state.pc += 1;
            return Ok(());
        }
        if self.setting.depth.loops.as_ref().is_some_and(|bound| bound.function == function) {
            state.loops = state.loops.saturating_add(1);
        }
        state.replace(above, None);
        self.enter(state, Frame { function, base, return_pc: state.pc + 1, origin: Origin::Call })
    }

    /// Starts a frame whose arguments are on the stack.
    pub(super) fn enter(&mut self, state: &mut State, frame: Frame) -> Result<(), Halt> {
        let callee = valid(self.setting.module.functions().get(frame.function as usize))?;
        let limits = self.setting.limits;
        if frame.base + callee.frame_slots as usize > limits.stack_slots as usize
            || state.frames.len() >= limits.call_depth as usize
        {
            return Err(Trap::StackExhausted.into());
        }
        state.stack.resize(frame.base + usize::from(callee.locals), Value::ZERO);
        state.frames.push(frame);
        state.pc = callee.entry;
        Ok(())
    }
}
