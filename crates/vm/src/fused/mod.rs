//! The fast tier: register operations that each stand for several instructions.
//!
//! Fused code is only ever a shortcut. It hands the machine back, in the exact state of the
//! instruction that an operation starts at, whenever that operation would trap, holds a breakpoint,
//! or is one it has no form for. So a device may run without it, or with part of it, and still
//! agree with the mirror.
//!
//! Nothing is counted per operation. Along straight code the pc itself is the count, so only a
//! jump adjusts it, by the distance it covers.

mod deferred;
mod dispatch;
mod execute;
mod kinds;
mod operations;
mod select;
mod translate;

use bytemuck::{Pod, Zeroable};

pub(crate) use self::execute::run;
use crate::Module;
use crate::module::Section;

/// Set in a kind while the operation covers a breakpoint, which makes it an exit.
const ARMED: u8 = 0x80;

/// Slots are numbered from the frame's first local. See [`kinds`] for what each field holds.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Op {
    kind: u8,
    /// The number of operands on the stack at `pc`.
    height: u8,
    a: u16,
    b: u16,
    c: u16,
    imm: u32,
    /// The first instruction covered. The operation covers all before the next one's.
    pc: u32,
}

impl Op {
    /// Where the jump at `index` lands.
    #[inline(always)]
    fn target(&self, index: usize) -> usize {
        index.wrapping_add_signed((self.b as i16).into())
    }

    /// How far a jump moves the pc from the instruction after it.
    #[inline(always)]
    fn distance(&self) -> i32 {
        (self.c as i16).into()
    }
}

/// Whether every cycle in the fused code uses up fuel, so that a run always ends.
pub(crate) fn is_metered(module: &Module) -> bool {
    let ops = module.fused();
    let ascending =
        ops.is_sorted_by_key(|op| op.pc) && ops.last().is_none_or(|op| op.pc <= module.code_len());
    let jumps_pay = ops.iter().enumerate().filter(|(_, op)| kinds::is_jump(op.kind & !ARMED)).all(
        |(index, op)| {
            ops.get(op.target(index))
                .is_some_and(|to| i64::from(op.distance()) < i64::from(to.pc) - i64::from(op.pc))
        },
    );
    let entries_match =
        module.functions().iter().filter(|function| function.binding().is_none()).all(|function| {
            ops.get(function.link as usize).is_none_or(|op| op.pc == function.entry)
        });
    let is_return = |op: &&Op| matches!(op.kind & !ARMED, kinds::RETURN | kinds::RETURN_VALUE);
    let returns_pay =
        ops.iter().filter(is_return).all(|op| op.pc < op.imm && op.imm <= module.code_len());
    ascending && jumps_pay && returns_pay && entries_match
}

/// Arms or disarms the operations that cover `pc`, after its breakpoint changed.
pub(crate) fn follow_breakpoints(module: &mut Module, pc: u32) {
    let ops = module.fused();
    let after = ops.partition_point(|op| op.pc <= pc);
    let Some(start) = after.checked_sub(1).map(|last| ops[last].pc) else { return };
    let first = ops.partition_point(|op| op.pc < start);
    let end = ops.get(after).map_or(module.code_len(), |op| op.pc);
    let armed = (start..end).any(|pc| module.has_breakpoint(pc));
    for op in &mut module.section_mut::<Op>(Section::Fused)[first..after] {
        op.kind = if armed { op.kind | ARMED } else { op.kind & !ARMED };
    }
}
