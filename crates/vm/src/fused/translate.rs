//! Turns one function's instructions into fused operations.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use super::kinds::{self, *};
use super::{Op, deferred};
use crate::numeric::{Binary, Unary};
use crate::{Branch, Function, Instr, Module, Width};

/// The operations for a defined function: a lone exit if its frame is too large for them.
pub(super) fn translate(module: &Module, index: u32) -> Vec<Op> {
    let function = module.functions()[index as usize];
    let body = module.body(index);
    let operands = function.frame_slots.saturating_sub(function.locals.into());
    let fits = function.frame_slots <= u16::MAX.into() && operands <= u8::MAX.into();
    let translator = Translator {
        module,
        function,
        pc: body.start,
        start: (body.start, 0),
        is_live: true,
        stack: Vec::new(),
        ops: Vec::new(),
        label_heights: BTreeMap::new(),
        label_ops: BTreeMap::new(),
        jumps: Vec::new(),
        can_extend_last: false,
    };
    let ops = if fits { translator.run(body.end) } else { None };
    ops.unwrap_or_else(|| Vec::from([Op { pc: body.start, ..Op::default() }]))
}

/// Where an operand's value is.
#[derive(Clone, Copy, PartialEq)]
enum OperandLocation {
    /// It is in its own slot on the stack.
    Pushed,
    Local(u16),
    Const(u64),
}

#[derive(Clone, Copy)]
struct Operand {
    place: OperandLocation,
    /// The instruction that pushed it.
    since: u32,
}

/// A jump whose label is not resolved yet.
struct Jump {
    op: usize,
    /// The pc of the branch instruction.
    from: u32,
    to: u32,
}

/// Every method that returns `None` has met code that validation rules out.
struct Translator<'a> {
    module: &'a Module,
    function: Function,
    /// The instruction in hand. `stack` is as it is before it.
    pc: u32,
    /// The pc and stack height that the next operation starts at.
    start: (u32, u8),
    is_live: bool,
    stack: Vec<Operand>,
    ops: Vec<Op>,
    label_heights: BTreeMap<u32, usize>,
    label_ops: BTreeMap<u32, usize>,
    jumps: Vec<Jump>,
    /// Whether the last operation may also cover instructions that do nothing.
    can_extend_last: bool,
}

impl Translator<'_> {
    fn run(mut self, end: u32) -> Option<Vec<Op>> {
        let labels: BTreeSet<u32> =
            (self.pc..end).flat_map(|pc| self.branches_at(pc)).map(|to| to.target).collect();
        while self.pc < end {
            if labels.contains(&self.pc) {
                self.place_label();
            }
            if self.is_live {
                // Two more instructions may fuse with this one before the next check.
                let oldest = (self.pc + 3).saturating_sub(deferred::WINDOW);
                self.push_where(0, |operand| operand.since < oldest);
                self.instruction(self.module.instr(self.pc)?)?;
            } else {
                self.pc += 1;
            }
        }
        self.resolve_jumps();
        Some(self.ops)
    }

    fn branches_at(&self, pc: u32) -> Vec<Branch> {
        match self.module.instr(pc) {
            Some(Instr::Br(branch) | Instr::BrIf(branch)) => Vec::from([branch]),
            Some(Instr::If { otherwise }) => Vec::from([Branch::to(otherwise)]),
            Some(Instr::BrTable { table, cases }) => {
                (0..=cases).map_while(|case| self.module.branch_table(table, case)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn place_label(&mut self) {
        if self.is_live {
            if self.start.0 < self.pc && !self.can_extend_last {
                self.emit(Op { kind: NOP, ..Op::default() });
            }
        } else if let Some(&height) = self.label_heights.get(&self.pc) {
            self.stack.clear();
            self.stack.resize(height, Operand { place: OperandLocation::Pushed, since: 0 });
            self.is_live = true;
        }
        self.start_here();
        self.can_extend_last = false;
        self.label_ops.insert(self.pc, self.ops.len());
    }

    fn resolve_jumps(&mut self) {
        for jump in &self.jumps {
            let fields = self.label_ops.get(&jump.to).and_then(|&target| {
                let operations = i16::try_from(target as isize - jump.op as isize).ok()?;
                let distance = i16::try_from(i64::from(jump.to) - i64::from(jump.from + 1)).ok()?;
                Some((operations as u16, distance as u16))
            });
            let op = &mut self.ops[jump.op];
            match fields {
                Some(fields) => (op.b, op.c) = fields,
                None => op.kind = EXIT,
            }
        }
    }

    fn instruction(&mut self, instr: Instr) -> Option<()> {
        match instr {
            Instr::Nop => {
                self.push_all(0);
                self.pc += 1;
            }
            Instr::Drop => {
                self.stack.pop()?;
                self.pc += 1;
            }
            Instr::LocalGet(local) => self.defer(OperandLocation::Local(local as u16)),
            Instr::Const(bits) => self.defer(OperandLocation::Const(bits)),
            Instr::LocalSet(local) => self.set_local(local as u16, false)?,
            Instr::LocalTee(local) => self.set_local(local as u16, true)?,
            Instr::GlobalGet(global) => {
                self.produce(0, Op { kind: GLOBAL_GET, imm: global, ..Op::default() })
            }
            Instr::GlobalSet(global) => {
                let b = self.slot(0)?;
                self.consume(1, 1, Op { kind: GLOBAL_SET, b, imm: global, ..Op::default() });
            }
            Instr::Select => {
                let (b, c, condition) = (self.slot(2)?, self.slot(1)?, self.slot(0)?);
                self.produce(3, Op { kind: SELECT, b, c, imm: condition.into(), ..Op::default() });
            }
            Instr::Unary(Unary::I32Eqz) if self.is_branch_next() => {
                self.branch_on(Binary::I32Eq, 1, 1)?
            }
            Instr::Unary(operation) => {
                let b = self.slot(0)?;
                self.produce(
                    1,
                    Op { kind: kinds::unary(operation), b, imm: operation as u32, ..Op::default() },
                );
            }
            Instr::Binary(test) if kinds::jump(test).is_some() && self.is_branch_next() => {
                self.branch_on(test, 2, 1)?
            }
            Instr::Binary(operation) => self.binary(operation)?,
            Instr::Load { load, offset } => {
                let b = self.slot(0)?;
                self.produce(1, Op { kind: kinds::load(load), b, imm: offset, ..Op::default() });
            }
            Instr::Store { width, offset } => self.store(width, offset)?,
            Instr::BrIf(_) | Instr::If { .. } => self.branch_on(Binary::I32Ne, 1, 0)?,
            Instr::Br(branch) => self.jump(branch)?,
            Instr::BrTable { cases, .. } => self.jump_table(cases)?,
            Instr::Call(index) => {
                let callee = self.module.functions().get(index as usize)?;
                let (params, results) = (callee.params.into(), callee.results.into());
                match callee.binding() {
                    Some(_) => self.exit(params, results)?,
                    None => self.call(
                        params,
                        0,
                        results,
                        Op { kind: CALL, imm: index, ..Op::default() },
                    )?,
                }
            }
            Instr::CallIndirect { signature, table } => {
                let counts = self.module.signatures().get(signature as usize)?;
                let op = Op {
                    kind: CALL_INDIRECT,
                    b: self.slot(0)?,
                    c: table as u16,
                    imm: signature,
                    ..Op::default()
                };
                self.call(counts.params.into(), 1, counts.results.into(), op)?;
            }
            Instr::Unreachable => {
                self.exit(0, 0)?;
                self.is_live = false;
            }
            other => {
                let (pops, pushes) = other.stack_effect()?;
                self.exit(pops as usize, pushes as usize)?;
            }
        }
        Some(())
    }

    fn defer(&mut self, place: OperandLocation) {
        self.stack.push(Operand { place, since: self.pc });
        self.pc += 1;
    }

    fn start_here(&mut self) {
        self.start = (self.pc, self.stack.len() as u8);
    }

    /// Adds an operation that covers all before the instruction in hand.
    fn emit(&mut self, op: Op) {
        self.ops.push(Op { pc: self.start.0, height: self.start.1, ..op });
        self.start_here();
        self.can_extend_last = !matches!(op.kind, CALL | CALL_INDIRECT);
    }

    /// Adds an operation that covers `length` instructions from the one in hand, and pops operands.
    fn consume(&mut self, length: u32, pops: usize, op: Op) {
        self.emit(op);
        self.stack.truncate(self.stack.len().saturating_sub(pops));
        self.pc += length;
        self.start_here();
    }

    fn leave_results(&mut self, count: usize, place: OperandLocation) {
        self.stack.extend(core::iter::repeat_n(Operand { place, since: self.pc - 1 }, count));
        self.start_here();
    }

    /// Adds an operation with a result, which goes straight to a local if one is set next.
    fn produce(&mut self, pops: usize, op: Op) {
        match self.module.instr(self.pc + 1) {
            Some(next @ (Instr::LocalSet(local) | Instr::LocalTee(local))) => {
                let local = local as u16;
                self.push_where(pops, |operand| operand.place == OperandLocation::Local(local));
                self.consume(2, pops, Op { a: local, ..op });
                self.leave_results(
                    usize::from(matches!(next, Instr::LocalTee(_))),
                    OperandLocation::Local(local),
                );
            }
            _ => {
                self.consume(1, pops, Op { a: self.own_slot(self.stack.len() - pops), ..op });
                self.leave_results(1, OperandLocation::Pushed);
            }
        }
    }

    /// Leaves the instruction in hand to the plain tier, which pushes every deferred operand.
    fn exit(&mut self, pops: usize, pushes: usize) -> Option<()> {
        self.stack.len().checked_sub(pops)?;
        self.consume(1, pops, Op::default());
        self.stack.iter_mut().for_each(|operand| operand.place = OperandLocation::Pushed);
        self.leave_results(pushes, OperandLocation::Pushed);
        Some(())
    }

    fn own_slot(&self, position: usize) -> u16 {
        self.function.locals + position as u16
    }

    fn operand(&self, depth: usize) -> Option<OperandLocation> {
        Some(self.stack.iter().rev().nth(depth)?.place)
    }

    fn immediate(&self, depth: usize) -> Option<u32> {
        let OperandLocation::Const(bits) = self.operand(depth)? else { return None };
        bits.try_into().ok()
    }

    /// The slot that holds the operand `depth` below the top, pushing it if it is a constant.
    fn slot(&mut self, depth: usize) -> Option<u16> {
        let position = self.stack.len().checked_sub(depth + 1)?;
        if let OperandLocation::Local(local) = self.stack[position].place {
            return Some(local);
        }
        self.push(position);
        Some(self.own_slot(position))
    }

    /// The operation that copies the operand at `position` to a slot.
    fn copy(&self, position: usize, a: u16) -> Op {
        match self.stack[position].place {
            OperandLocation::Pushed => {
                Op { kind: COPY, a, b: self.own_slot(position), ..Op::default() }
            }
            OperandLocation::Local(b) => Op { kind: COPY, a, b, ..Op::default() },
            OperandLocation::Const(bits) => Op {
                kind: CONST,
                a,
                imm: bits as u32,
                b: (bits >> 32) as u16,
                c: (bits >> 48) as u16,
                ..Op::default()
            },
        }
    }

    /// Writes a deferred operand to its own slot.
    fn push(&mut self, position: usize) {
        if self.stack[position].place == OperandLocation::Pushed {
            return;
        }
        let op = self.copy(position, self.own_slot(position));
        self.stack[position].place = OperandLocation::Pushed;
        let is_own_last = self.start.0 == self.pc && self.can_extend_last;
        match self.ops.last_mut() {
            Some(last)
                if is_own_last
                    && (last.kind, op.kind) == (COPY, COPY)
                    && last.a + 1 == op.a
                    && last.a != op.b =>
            {
                (last.kind, last.c) = (COPY_TWO, op.b);
            }
            _ => self.emit(op),
        }
    }

    /// Pushes the chosen operands, but for the top `spared`.
    fn push_where(&mut self, spared: usize, is_chosen: impl Fn(Operand) -> bool) {
        for position in 0..self.stack.len().saturating_sub(spared) {
            if is_chosen(self.stack[position]) {
                self.push(position);
            }
        }
    }

    fn push_all(&mut self, spared: usize) {
        self.push_where(spared, |_| true);
    }

    fn set_local(&mut self, local: u16, keep: bool) -> Option<()> {
        let top = self.stack.len().checked_sub(1)?;
        self.push_where(1, |operand| operand.place == OperandLocation::Local(local));
        let kept = if self.stack[top].place == OperandLocation::Pushed {
            OperandLocation::Pushed
        } else {
            OperandLocation::Local(local)
        };
        self.consume(1, 1, self.copy(top, local));
        self.leave_results(keep.into(), kept);
        Some(())
    }

    fn binary(&mut self, operation: Binary) -> Option<()> {
        use Binary::*;
        let (on_slots, on_immediate) = kinds::binary(operation);
        let commutes = matches!(
            operation,
            I32Add | I32Mul | I32And | I32Or | I32Xor | I32Eq | I32Ne | I64Add | I64And
        );
        let op = match (self.immediate(1), self.immediate(0)) {
            (_, Some(imm)) => Op {
                kind: on_immediate,
                b: self.slot(1)?,
                c: operation as u16,
                imm,
                ..Op::default()
            },
            (Some(imm), _) if commutes => {
                Op { kind: on_immediate, b: self.slot(0)?, imm, ..Op::default() }
            }
            (Some(imm), _) if operation == I32Sub => {
                Op { kind: SUB_FROM_IMM, b: self.slot(0)?, imm, ..Op::default() }
            }
            _ => Op {
                kind: on_slots,
                b: self.slot(1)?,
                c: self.slot(0)?,
                imm: operation as u32,
                ..Op::default()
            },
        };
        self.produce(2, op);
        Some(())
    }

    fn store(&mut self, width: Width, offset: u32) -> Option<()> {
        let (of_slot, of_immediate) = kinds::store(width);
        let b = self.slot(1)?;
        let op = match (self.immediate(0), u16::try_from(offset)) {
            (Some(imm), Ok(c)) => Op { kind: of_immediate, b, c, imm, ..Op::default() },
            _ => Op { kind: of_slot, b, c: self.slot(0)?, imm: offset, ..Op::default() },
        };
        self.consume(1, 2, op);
        Some(())
    }

    fn call(&mut self, params: usize, extra: usize, results: usize, op: Op) -> Option<()> {
        self.push_all(extra);
        let a = self.own_slot(self.stack.len().checked_sub(params + extra)?);
        self.consume(1, params + extra, Op { a, ..op });
        self.leave_results(results, OperandLocation::Pushed);
        Some(())
    }

    fn is_branch_next(&self) -> bool {
        matches!(self.module.instr(self.pc + 1), Some(Instr::BrIf(_) | Instr::If { .. }))
    }

    /// Fuses a comparison of `pops` operands (one is compared with zero) with the conditional
    /// branch that comes `lead` instructions later.
    fn branch_on(&mut self, test: Binary, pops: usize, lead: u32) -> Option<()> {
        let from = self.pc + lead;
        let (test, branch) = match self.module.instr(from)? {
            Instr::BrIf(branch) => (test, branch),
            Instr::If { otherwise } => (opposite(test)?, Branch::to(otherwise)),
            _ => return None,
        };
        let (on_slots, on_immediate) = kinds::jump(test)?;
        self.push_all(pops);
        let a = self.slot(pops - 1)?;
        let op = match if pops == 1 { Some(0) } else { self.immediate(0) } {
            Some(imm) => Op { kind: on_immediate, a, imm, ..Op::default() },
            None => Op { kind: on_slots, a, imm: self.slot(0)?.into(), ..Op::default() },
        };
        self.consume(lead + 1, pops, op);
        if !self.link_last(from, branch)? {
            // Only the way on is fused: the jump is turned round, and skips an exit.
            let skip = self.ops.last_mut()?;
            let (on_slots, on_immediate) = kinds::jump(opposite(test)?)?;
            let exit = Op { kind: EXIT, ..*skip };
            skip.kind = if op.kind == kinds::jump(test)?.0 { on_slots } else { on_immediate };
            skip.b = 2;
            self.ops.push(exit);
            self.can_extend_last = false;
        }
        Some(())
    }

    /// Aims the last operation at a branch's label. False if the branch is more than a jump.
    fn link_last(&mut self, from: u32, branch: Branch) -> Option<bool> {
        if branch.target == Branch::RETURN {
            return Some(false);
        }
        self.label_heights
            .insert(branch.target, self.stack.len().checked_sub(branch.drop as usize)?);
        let is_plain = branch.keep == 0 || branch.drop == 0;
        if is_plain {
            self.jumps.push(Jump { op: self.ops.len() - 1, from, to: branch.target });
        }
        Some(is_plain)
    }

    /// Ends an unconditional jump, which is the last operation.
    fn link_or_exit(&mut self, from: u32, branch: Branch) -> Option<()> {
        if !self.link_last(from, branch)? {
            self.ops.last_mut()?.kind = EXIT;
        }
        Some(())
    }

    fn jump(&mut self, branch: Branch) -> Option<()> {
        let from = self.pc;
        if branch.target == Branch::RETURN {
            let op = match self.function.results {
                0 => Op { kind: RETURN, ..Op::default() },
                1 => Op { kind: RETURN_VALUE, b: self.slot(0)?, ..Op::default() },
                _ => Op::default(),
            };
            self.consume(1, 0, Op { imm: from + 1, ..op });
        } else {
            self.push_all(0);
            self.consume(1, 0, Op { kind: JUMP, ..Op::default() });
            self.link_or_exit(from, branch)?;
        }
        self.is_live = false;
        Some(())
    }

    fn jump_table(&mut self, cases: u32) -> Option<()> {
        let from = self.pc;
        self.push_all(1);
        let a = self.slot(0)?;
        self.consume(1, 1, Op { kind: JUMP_TABLE, a, imm: cases, ..Op::default() });
        let entry = Op { kind: JUMP, ..*self.ops.last()? };
        for branch in self.branches_at(from) {
            self.ops.push(entry);
            self.link_or_exit(from, branch)?;
        }
        self.is_live = false;
        Some(())
    }
}

fn opposite(test: Binary) -> Option<Binary> {
    use Binary::*;
    let pairs =
        [(I32Eq, I32Ne), (I32LtS, I32GeS), (I32LtU, I32GeU), (I32GtS, I32LeS), (I32GtU, I32LeU)];
    pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|&(a, _)| a == test).map(|(_, b)| b)
}
