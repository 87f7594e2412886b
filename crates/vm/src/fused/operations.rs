//! The meaning of each fused operation.
//!
//! One that returns `None` has changed nothing, and leaves the instruction to the plain tier.

use alloc::vec::Vec;
use core::cell::Cell;

use super::Op;
use super::kinds::{self, with_specialised};
use crate::numeric::{Binary, Unary};
use crate::step::{load, store};
use crate::{Frame, Function, Load, Machine, Module, Origin, Width};

/// The stack from the running frame's first local on.
#[derive(Clone, Copy)]
pub(super) struct Slots<'a>(&'a [Cell<u64>]);

impl Slots<'_> {
    #[inline(always)]
    fn get(self, slot: impl Into<u32>) -> Option<u64> {
        self.0.get(slot.into() as usize).map(Cell::get)
    }

    #[inline(always)]
    fn set(self, slot: u16, value: u64) -> Option<Flow<'static>> {
        self.0.get(usize::from(slot))?.set(value);
        Some(Flow::Next)
    }

    #[inline(always)]
    fn from(self, slot: usize) -> Option<Self> {
        self.0.get(slot..).map(Self)
    }
}

/// Where to go after an operation.
pub(super) enum Flow<'a> {
    Next,
    Jump { target: usize, distance: i32, slots: Slots<'a> },
}

/// The parts of a machine and its module that operations use.
pub(super) struct FusedRun<'a> {
    pub ops: &'a [Op],
    functions: &'a [Function],
    stack: Slots<'a>,
    frames: &'a mut Vec<Frame>,
    /// The most frames there may be. It is within their capacity, so a call never allocates.
    call_depth: usize,
    globals: &'a mut [u64],
    memory: &'a mut [u8],
    tables: &'a [Vec<u32>],
}

impl<'a> FusedRun<'a> {
    pub fn new(machine: &'a mut Machine, module: &'a Module) -> Self {
        Self {
            ops: module.fused(),
            functions: module.functions(),
            stack: Slots(Cell::from_mut(&mut machine.stack[..]).as_slice_of_cells()),
            call_depth: machine.frames.capacity().min(machine.limits.call_depth as usize),
            frames: &mut machine.frames,
            globals: &mut machine.globals,
            memory: &mut machine.memory,
            tables: &machine.tables,
        }
    }

    pub fn slots(&self) -> Option<Slots<'a>> {
        self.stack.from(self.frames.last()?.base as usize)
    }

    /// Growing the stacks, and finding them full, are left to the plain tier.
    #[inline(always)]
    fn call(&mut self, function: u32, op: &Op, index: usize, slots: Slots<'a>) -> Option<Flow<'a>> {
        let callee = self.functions.get(function as usize).filter(|callee| callee.imported == 0)?;
        let slots =
            slots.from(op.a.into()).filter(|slots| slots.0.len() >= callee.frame_slots as usize)?;
        let return_pc = self.ops.get(index + 1)?.pc;
        let locals = slots.0.get(callee.params.into()..callee.locals.into())?;
        if self.frames.len() >= self.call_depth || self.frames.len() == self.frames.capacity() {
            return None;
        }
        let base = (self.stack.0.len() - slots.0.len()) as u32;
        self.frames.push(Frame {
            function,
            base,
            return_pc,
            origin: Origin::Call,
            return_op: index as u32 + 1,
        });
        locals.iter().for_each(|local| local.set(0));
        Some(Flow::Jump {
            target: callee.link as usize,
            distance: callee.entry.wrapping_sub(return_pc) as i32,
            slots,
        })
    }

    #[inline(always)]
    fn leave(&mut self, op: &Op, slots: Slots<'a>, result: Option<u64>) -> Option<Flow<'a>> {
        let [caller, frame] =
            *self.frames.last_chunk().filter(|[_, frame]| frame.return_op != 0)?;
        let callers_slots = self.stack.from(caller.base as usize)?;
        if let Some(result) = result {
            slots.set(0, result)?;
        }
        self.frames.pop();
        let distance = frame.return_pc.wrapping_sub(op.imm) as i32;
        Some(Flow::Jump { target: frame.return_op as usize, distance, slots: callers_slots })
    }
}

#[inline(always)]
fn jump_if<'a>(condition: u64, op: &Op, index: usize, slots: Slots<'a>) -> Option<Flow<'a>> {
    Some(if condition != 0 {
        Flow::Jump { target: op.target(index), distance: op.distance(), slots }
    } else {
        Flow::Next
    })
}

#[inline(always)]
fn binary(operation: Binary, left: u64, right: impl Into<u64>) -> Option<u64> {
    operation.apply_inline([left, right.into()]).ok()
}

// These return in registers, without which their callers could not end in a jump.
#[inline(never)]
fn any_unary(number: u32, operand: u64) -> Option<u64> {
    Unary::ALL.get(number as usize)?.apply(operand).ok()
}

#[inline(never)]
fn any_binary(number: u32, left: u64, right: u64) -> Option<u64> {
    Binary::ALL.get(number as usize)?.apply(left, right).ok()
}

/// A type for each kind of operation, whose [`Operation`] says what that kind does.
pub(super) struct OpKind<const KIND: u8>;

pub(super) trait Operation {
    /// Carries out `op`, which is operation number `index`.
    fn execute<'a>(
        run: &mut FusedRun<'a>,
        op: &Op,
        index: usize,
        slots: Slots<'a>,
    ) -> Option<Flow<'a>>;
}

macro_rules! operations {
    (|$run:ident, $op:ident, $index:ident, $slots:ident| $($kind:ident => $body:expr;)*) => {
        $(impl Operation for OpKind<{ kinds::$kind }> {
            #[inline(always)]
            #[allow(unused_variables, reason = "all kinds share one signature")]
            fn execute<'a>($run: &mut FusedRun<'a>, $op: &Op, $index: usize, $slots: Slots<'a>) -> Option<Flow<'a>> {
                $body
            }
        })*

        /// Calls `$then!` with every kind that has a meaning.
        macro_rules! with_kinds {
            ($then:ident) => {
                $then! { $($kind)* }
            };
        }
        pub(super) use with_kinds;
    };
}

macro_rules! define {
    (
        jumps { $($test:ident: $jump:ident $jump_imm:ident,)* }
        with_immediate { $($paired:ident: $on_slots:ident $on_imm:ident,)* }
        binaries { $($binary:ident: $binary_kind:ident,)* }
        unaries { $($unary:ident: $unary_kind:ident,)* }
        loads { $($load:ident: $load_kind:ident,)* }
        stores { $($width:ident: $store:ident $store_imm:ident,)* }
    ) => {
        operations! {
            |run, op, index, slots|
            NOP => Some(Flow::Next);
            COPY => slots.set(op.a, slots.get(op.b)?);
            COPY_TWO => {
                let (first, second) = (slots.get(op.b)?, slots.get(op.c)?);
                slots.set(op.a.checked_add(1)?, second)?;
                slots.set(op.a, first)
            };
            CONST => slots.set(op.a, u64::from(op.imm) | u64::from(op.b) << 32 | u64::from(op.c) << 48);
            SELECT => {
                let condition = slots.get(op.imm)? as u32 != 0;
                slots.set(op.a, core::hint::select_unpredictable(condition, slots.get(op.b)?, slots.get(op.c)?))
            };
            GLOBAL_GET => slots.set(op.a, *run.globals.get(op.imm as usize)?);
            GLOBAL_SET => {
                *run.globals.get_mut(op.imm as usize)? = slots.get(op.b)?;
                Some(Flow::Next)
            };
            UNARY => slots.set(op.a, any_unary(op.imm, slots.get(op.b)?)?);
            BINARY => slots.set(op.a, any_binary(op.imm, slots.get(op.b)?, slots.get(op.c)?)?);
            BINARY_IMM => slots.set(op.a, any_binary(op.c.into(), slots.get(op.b)?, op.imm.into())?);
            SUB_FROM_IMM => slots.set(op.a, binary(Binary::I32Sub, op.imm.into(), slots.get(op.b)?)?);
            CALL => run.call(op.imm, op, index, slots);
            CALL_INDIRECT => {
                let reference = run.tables.get(usize::from(op.c))?.get(slots.get(op.b)? as u32 as usize)?;
                let function = reference.checked_sub(1)?;
                run.functions.get(function as usize).filter(|callee| callee.signature == op.imm)?;
                run.call(function, op, index, slots)
            };
            RETURN => run.leave(op, slots, None);
            RETURN_VALUE => run.leave(op, slots, Some(slots.get(op.b)?));
            JUMP_TABLE => {
                let entry = (index + 1).saturating_add(op.imm.min(slots.get(op.a)? as u32) as usize);
                jump_if(1, run.ops.get(entry).filter(|jump| jump.kind == kinds::JUMP)?, entry, slots)
            };
            JUMP => jump_if(1, op, index, slots);
            $(
                $jump => jump_if(binary(Binary::$test, slots.get(op.a)?, slots.get(op.imm)?)?, op, index, slots);
                $jump_imm => jump_if(binary(Binary::$test, slots.get(op.a)?, op.imm)?, op, index, slots);
            )*
            $(
                $on_slots => slots.set(op.a, binary(Binary::$paired, slots.get(op.b)?, slots.get(op.c)?)?);
                $on_imm => slots.set(op.a, binary(Binary::$paired, slots.get(op.b)?, op.imm)?);
            )*
            $($binary_kind => slots.set(op.a, binary(Binary::$binary, slots.get(op.b)?, slots.get(op.c)?)?);)*
            $($unary_kind => slots.set(op.a, Unary::$unary.apply_inline([slots.get(op.b)?]).ok()?);)*
            $($load_kind => {
                let bits = load(run.memory, slots.get(op.b)?, op.imm, Load::$load.width())?;
                slots.set(op.a, match const { Load::$load.extension() } {
                    Some(extend) => extend.apply_inline([bits]).ok()?,
                    None => bits,
                })
            };)*
            $(
                $store => store(run.memory, slots.get(op.b)?, op.imm, Width::$width, slots.get(op.c)?).map(|()| Flow::Next);
                $store_imm => store(run.memory, slots.get(op.b)?, op.c.into(), Width::$width, op.imm.into()).map(|()| Flow::Next);
            )*
        }
    };
}

with_specialised!(define);
