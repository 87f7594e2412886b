//! Keeps the shadow up to date, one instruction at a time.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use whatif_explore::directed::{Executed, Moves};
use whatif_explore::expr::{Builder, Value};
use whatif_explore::machine::State;
use whatif_explore::solve::Solver;
use whatif_program::{Mark, Program};
use whatif_vm::numeric::Binary;
use whatif_vm::{Branch, Instr};

use super::heap::Owner;
use super::layout::Layout;
use super::names::local_at;
use super::tag::{HeldPointer, Home, Local, Meaning, Tag, Unset};
use super::{CallNote, Shadow, values};
use crate::suspicion::bounds_on_path;

/// A board keeps about so much of a frame in its registers.
const BYTES_IN_REGISTERS: u32 = 32;

/// The top of the stack before an instruction, which the state after it no longer has.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub height: usize,
    /// The topmost is last.
    pub values: [Value; 3],
    pub stack_top: Value,
}

impl Operands {
    #[inline]
    pub fn of(state: &State, layout: &Layout) -> Self {
        let below = |count: usize| {
            state.stack.get(state.stack.len().wrapping_sub(count)).copied().unwrap_or(Value::ZERO)
        };
        let stack_top =
            state.globals.get(layout.stack_pointer as usize).copied().unwrap_or(Value::ZERO);
        Self {
            height: state.stack.len(),
            values: state.stack.last_chunk().copied().unwrap_or_else(|| [3, 2, 1].map(below)),
            stack_top,
        }
    }
}

/// What the shadows of all paths share.
#[derive(Clone)]
pub(crate) struct Shadower {
    pub layout: Arc<Layout>,
    /// By the pc that declares a local, the inner block that it belongs to.
    scopes: FxHashMap<u32, Option<u32>>,
    /// Whether a write whose place depends on input has made more memory count as set than it sets.
    pub has_guessed: bool,
}

/// One instruction that is done.
pub(super) struct Step<'s, 'a> {
    pub shadower: &'s mut Shadower,
    pub shadow: &'s mut Shadow,
    pub program: &'s Program,
    pub solver: &'s mut Solver<'a>,
    /// The state after it.
    pub state: &'s State,
    pub executed: &'s Executed,
    pub operands: &'s Operands,
}

impl Shadower {
    pub fn new(layout: Layout) -> Self {
        Self { layout: layout.into(), scopes: FxHashMap::default(), has_guessed: false }
    }

    #[inline]
    pub fn follow(
        &mut self,
        shadow: &mut Shadow,
        (program, solver): (&Program, &mut Solver),
        state: &State,
        executed: &Executed,
        operands: &Operands,
    ) {
        match executed.instr {
            Instr::Nop => {}
            Instr::LocalGet(_) | Instr::LocalSet(_) | Instr::Const(_) => {
                let moves = Moves {
                    first_pc: executed.pc,
                    instrs: &[executed.instr],
                    height: operands.height,
                };
                self.follow_moves(shadow, state, &moves);
            }
            _ => {
                shadow.catch_up(operands.height, executed.depth, state.instructions);
                Step { shadower: self, shadow, program, solver, state, executed, operands }.follow()
            }
        }
    }

    #[inline]
    pub fn follow_moves(&self, shadow: &mut Shadow, state: &State, moves: &Moves) {
        shadow.catch_up(moves.height, state.frames.len(), state.instructions);
        let (tags, base) = (&mut shadow.tags, state.frames.last().map_or(0, |frame| frame.base));
        for (&instr, site) in moves.instrs.iter().zip(&self.layout.sites[moves.first_pc as usize..])
        {
            match instr {
                Instr::LocalGet(local) => tags.push(tags[base + local as usize].clone()),
                Instr::LocalSet(local) => tags[base + local as usize] = tags.pop().flatten(),
                _ => tags.push(site.tag.clone()),
            }
        }
    }
}

impl<'a> Step<'_, 'a> {
    fn follow(&mut self) {
        let [third, second, top] = self.operands.values;
        let result = match self.executed.instr {
            Instr::LocalTee(local) => {
                let (slot, tag) =
                    (self.state.frames.last().map_or(0, |it| it.base) + local as usize, self.pop());
                self.shadow.tags[slot] = self.declare(tag, top, second);
                self.shadow.tags[slot].clone()
            }
            Instr::Unary(operation) => self.pop().and_then(|tag| values::unary(operation, tag)),
            Instr::Binary(operation) => match (self.pop(), self.pop()) {
                (None, None) => None,
                (right, left) => {
                    values::binary(self.solver.arena(), operation, [left, right], [second, top])
                }
            },
            Instr::Select => match (self.pop(), self.pop(), self.pop()) {
                (_, None, None) => None,
                (_, no, yes) => values::select(self.build(), top, yes, no),
            },
            Instr::Load { load, offset } => {
                let (address, pointer) = (self.add(top, offset), self.pop());
                let tag = self.load(address, load.width().bytes() as u32, pointer);
                load.extension().map_or(tag.clone(), |extend| values::unary(extend, tag?))
            }
            Instr::Store { width, offset } => {
                let (address, value, pointer) = (self.add(second, offset), self.pop(), self.pop());
                self.store(address, width.bytes() as u32, pointer, value);
                None
            }
            Instr::MemoryCopy | Instr::MemoryFill | Instr::MemoryInit(_) => {
                let (_, _, pointer) = (self.pop(), self.pop(), self.pop());
                match (self.executed.instr, [third, second, top].map(Value::bits)) {
                    (Instr::MemoryCopy, [Some(to), Some(from), Some(length)]) => {
                        self.shadow.memory.copy(to as u32, from as u32..(from + length) as u32)
                    }
                    _ => self.overwrite(third, top, pointer),
                }
                None
            }
            Instr::GlobalSet(index) if index == self.shadower.layout.stack_pointer => {
                self.move_stack(top);
                None
            }
            Instr::Br(branch) => return self.branch(branch.keep, 0),
            Instr::BrIf(branch) => return self.branch(branch.keep, 1),
            Instr::BrTable { table, cases } => {
                let default = self.program.module().branch_table(table, cases);
                return self.branch(default.unwrap_or(Branch::to(0)).keep, 1);
            }
            Instr::Call(_) => return self.call(0),
            Instr::CallIndirect { .. } => return self.call(1),
            other => {
                let pops = other.stack_effect().map_or(1, |(pops, _)| pops as usize);
                self.shadow.tags.truncate(self.operands.height - pops);
                None
            }
        };
        match self.state.stack.len().checked_sub(self.shadow.tags.len()) {
            Some(1) => self.shadow.tags.push(result),
            _ => self.shadow.tags.resize(self.state.stack.len(), None),
        }
    }

    #[inline]
    fn pop(&mut self) -> Tag {
        self.shadow.tags.pop().flatten()
    }

    fn build(&mut self) -> &mut Builder<'a> {
        &mut self.solver.build
    }

    #[inline]
    fn add(&mut self, address: Value, offset: u32) -> Value {
        match address {
            Value::Bits(address) => (address as u32).wrapping_add(offset).into(),
            _ => self.build().binary(Binary::I32Add, address, offset.into()),
        }
    }

    pub(super) fn owner(&self, pc: u32) -> Owner {
        self.shadower.layout.sites[pc as usize].owner
    }

    /// The least and the greatest that an address or a length can be.
    pub(super) fn range(&self, value: Value) -> [u32; 2] {
        let bounds = bounds_on_path(self.solver, &self.state.trail.known, value, false);
        bounds.unsigned(false).map(|end| end as u32)
    }

    /// All the bytes that an access may touch. It has been found to stay within its object.
    fn reach(&self, address: Value, length: Value, pointer: &Tag) -> Range<u32> {
        let ([low, high], [_, most]) = (self.range(address), self.range(length));
        let (mut bytes, mut meaning) = (low..high.saturating_add(most), pointer.as_deref());
        while let Some(Meaning::Pointer(object)) = meaning {
            let ([first, last], size) = (self.range(object.start), self.shadow.size_of(object));
            let end = size.map_or(u32::MAX, |size| last.saturating_add(self.range(size)[1]));
            bytes = bytes.start.max(first)..bytes.end.min(end);
            meaning =
                if let Home::Inner { outer, .. } = &object.home { outer.as_deref() } else { None };
        }
        bytes
    }

    /// The tag of an address at a mark.
    fn declare(&mut self, tag: Tag, start: Value, beneath: Value) -> Tag {
        let pc = self.executed.pc;
        let (size, is_new) = match self.shadower.layout.sites[pc as usize].mark {
            Some(Mark::InnerArray { size }) => return values::inner_array(start, size, tag),
            Some(Mark::Local { size }) => (size.into(), true),
            Some(Mark::Variable { size }) => (size.into(), false),
            Some(Mark::VariableLengthArray { element_size }) => {
                (self.build().binary(Binary::I32Mul, beneath, element_size.into()), false)
            }
            _ => return tag,
        };
        let (depth, program) = (self.executed.depth - 1, self.program);
        let CallNote { serial: frame, base: frame_base, .. } = self.shadow.calls[depth];
        let (mut scope, is_users) = (None, self.owner(pc) == Owner::User);
        if let [Some(start), Some(size)] = [start, size].map(|it| it.bits().map(|bits| bits as u32))
        {
            if is_new
                && is_users
                && start.checked_add(size).is_some_and(|end| end <= self.memory_end())
            {
                self.shadow.memory.clear(start..start + size);
                self.shadow.memory.make_unset(start..start + size);
            }
            // A destructor runs just outside the block of its variable.
            scope = *self.shadower.scopes.entry(pc).or_insert_with(|| {
                local_at(program, pc, frame_base, start)
                    .filter(|it| !it.parts[0].has_members)?
                    .inner_block
            });
        }
        Some(Meaning::pointer(
            start,
            Home::Stack(Local { size, depth, frame, frame_base, pc, scope }),
        ))
    }

    pub(super) fn memory_end(&self) -> u32 {
        self.state
            .memory
            .pages
            .bits()
            .map_or(0, |pages| (pages * whatif_vm::PAGE_SIZE as u64).min(u32::MAX.into()) as u32)
    }

    /// Below the top of the stack, the shadow is always clear.
    fn move_stack(&mut self, to: Value) {
        match (self.operands.stack_top, to) {
            (Value::Bits(old), Value::Bits(new)) if new < old => {
                if self.owner(self.executed.pc) == Owner::User && old <= self.memory_end().into() {
                    self.shadow.memory.make_unset(new as u32..old as u32);
                }
                let is_cores = self.owner(self.executed.pc) == Owner::Core;
                let call = &mut self.shadow.calls[self.executed.depth - 1];
                // An array whose length varies may come again and again, and counts once.
                if !is_cores && call.base == 0 {
                    call.stack_bytes += ((old - new) as u32).saturating_sub(BYTES_IN_REGISTERS);
                }
                call.base = if call.base == 0 { new as u32 } else { call.base };
            }
            (old, Value::Bits(new)) => {
                _ = self.shadow.memory.clear(old.bits().unwrap_or(0) as u32..new as u32)
            }
            _ => {}
        }
    }

    fn load(&mut self, address: Value, length: u32, pointer: Tag) -> Tag {
        let site = &self.shadower.layout.sites[self.executed.pc as usize];
        let is_users = site.owner == Owner::User && site.mark != Some(Mark::Exempt);
        let is_result = site.mark == Some(Mark::Result);
        let load_pc = self.executed.pc;
        let all_bits = u64::MAX >> (64 - 8 * length);
        let unset = |bits, condition| {
            (bits != 0 && condition != Value::ZERO).then_some(Unset {
                bits,
                condition,
                address,
                load_pc,
                is_whole: bits == all_bits,
                is_result,
            })
        };
        let Value::Bits(at) = address else {
            let bytes = self.reach(address, length.into(), &(site.tag.clone().or(pointer)));
            let stretches = if is_users {
                self.shadow.memory.unset_stretches(bytes.clone())
            } else {
                Vec::new()
            };
            let build = &mut self.solver.build;
            let condition = stretches.iter().fold(Value::ZERO, |earlier, stretch| {
                let offset = build.binary(
                    Binary::I32Sub,
                    address,
                    stretch.start.wrapping_sub(length - 1).into(),
                );
                let touches = build.binary(
                    Binary::I32LtU,
                    offset,
                    (stretch.len() as u32 + length - 1).into(),
                );
                build.binary(Binary::I32Or, earlier, touches)
            });
            if let unset @ Some(_) = unset(all_bits, condition) {
                return Some(Arc::new(Meaning::Bytes { pointers: Vec::new(), unset }));
            }
            let held = self.shadow.memory.pointers_in(bytes).filter(|it| it.length == length);
            let choices = held
                .map(|it| (build.binary(Binary::I32Eq, address, it.at.into()), it.meaning.clone()));
            let choices: Vec<_> = choices.collect();
            return values::one_of(build, choices);
        };
        let (at, memory) = (at as u32, &self.shadow.memory);
        let bits = if is_users { memory.unset_bits(at, length) } else { 0 };
        let is_certain = bits == 0 || memory.conditions.is_empty();
        let unset = unset(
            bits,
            if is_certain {
                Value::Bits(1)
            } else {
                memory.condition(&mut self.solver.build, at..at + length)
            },
        );
        let mut held = memory.pointers_in(at..at + length).peekable();
        match (held.peek(), &unset) {
            (None, None) => None,
            (Some(whole), None) if whole.length == length => Some(whole.meaning.clone()),
            _ => {
                let pointers =
                    held.map(|it| HeldPointer { at: it.at - at, ..it.clone() }).collect();
                Some(Arc::new(Meaning::Bytes { pointers, unset }))
            }
        }
    }

    fn store(&mut self, address: Value, length: u32, pointer: Tag, value: Tag) {
        let site = &self.shadower.layout.sites[self.executed.pc as usize];
        let Value::Bits(at) = address else {
            return self.overwrite(address, length.into(), site.tag.clone().or(pointer));
        };
        let (at, memory) = (at as u32, &mut self.shadow.memory);
        memory.clear(at..at + length);
        let Some(meaning) = value else { return };
        let Meaning::Bytes { pointers, unset } = &*meaning else {
            if length > 1 {
                memory.add_pointer(HeldPointer { at, length, meaning });
            }
            return;
        };
        for held in pointers.iter().filter(|it| it.at + it.length <= length) {
            memory.add_pointer(HeldPointer { at: at + held.at, ..held.clone() });
        }
        // Any other store is reported, and once is enough.
        if let Some(unset) = unset.filter(|it| site.may_store(it, address)) {
            memory.set_unset_bits(at, &unset.bits.to_le_bytes()[..length as usize]);
            memory.set_condition(at..at + length, unset.condition);
        }
    }

    /// Plain numbers are written, perhaps at a place that depends on input.
    pub(super) fn overwrite(&mut self, address: Value, length: Value, pointer: Tag) {
        match (address, length) {
            (Value::Bits(at), Value::Bits(length)) => {
                _ = self.shadow.memory.clear(at as u32..(at + length) as u32)
            }
            _ => {
                let bytes = self.reach(address, length, &pointer);
                let is_vague = bytes.len() > self.range(length)[0] as usize;
                // The core's strings are written so all the time, and end in a NUL all the same.
                let is_users = self.owner(self.executed.pc) == Owner::User;
                self.shadower.has_guessed |=
                    self.shadow.memory.clear(bytes) && is_vague && is_users;
            }
        }
    }
}
