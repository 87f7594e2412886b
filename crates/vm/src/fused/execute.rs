//! Goes into fused code and out of it again.

use super::dispatch::dispatch;
use super::kinds::EXIT;
use super::{Op, deferred};
use crate::{Machine, Module, Trap};

/// Keeps fuel within a machine word on a microcontroller.
const MOST_FUEL: u64 = 1 << 30;

/// Runs fused code, if some starts at the machine's pc, for about `wanted` instructions and never
/// more than `allowed`, which must exceed the length of the code.
pub(crate) fn run(machine: &mut Machine, module: &Module, wanted: u64, allowed: u64) {
    let ops = module.fused();
    let Some(start) = find_op(ops, machine) else { return };
    if ops[start].kind == EXIT {
        return;
    }
    // While fuel is not negative, running straight on to the end of the code is within the budget.
    let straight = u64::from(module.code_len() - machine.pc);
    let fuel = (allowed - straight).min(wanted).min(MOST_FUEL) as i32;
    let (end, fuel_left) = dispatch(machine, module, start, fuel);
    if leave(machine, module, end, i64::from(fuel) - i64::from(fuel_left)).is_none() {
        machine.trap(Trap::Malformed);
    }
}

fn find_op(ops: &[Op], machine: &mut Machine) -> Option<usize> {
    let pc = machine.pc;
    let covers = |index: usize| matches!(ops.get(index..index + 2), Some([op, next]) if op.pc <= pc && pc < next.pc);
    let near = machine.near_op;
    let index = (near..near + 2).find(|&index| covers(index)).or_else(|| {
        let after = ops.partition_point(|op| op.pc < pc);
        if ops.get(after)?.pc == pc { Some(after) } else { after.checked_sub(1) }
    })?;
    machine.near_op = index;
    // The entries of a jump table share its pc, and only the first operation there is a way in.
    let first = (0..=index).rev().take_while(|&index| ops[index].pc == pc).last()?;
    Some(first)
}

/// Puts the machine in the state of the instruction that operation `index` starts at.
fn leave(machine: &mut Machine, module: &Module, index: usize, jumped_back: i64) -> Option<()> {
    let op = module.fused().get(index)?;
    let frame = machine.frames.last()?;
    let locals = usize::from(module.functions().get(frame.function as usize)?.locals);
    let sp = frame.base as usize + locals + usize::from(op.height);
    let (locals, operands) = machine.stack.get_mut(frame.base as usize..sp)?.split_at_mut(locals);
    deferred::materialise(module, op.pc, locals, operands);
    let executed = i64::from(op.pc) - i64::from(machine.pc) + jumped_back;
    machine.instructions = machine.instructions.wrapping_add(executed.try_into().ok()?);
    (machine.pc, machine.sp, machine.near_op) = (op.pc, sp, index);
    Some(())
}
