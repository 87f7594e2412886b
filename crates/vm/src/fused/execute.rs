//! Runs fused code.

use super::kinds::*;
use super::{Op, deferred};
use crate::numeric::{Binary, Unary};
use crate::step::{load, store};
use crate::{Frame, Load, Machine, Module, Origin, Trap, Width};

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

/// Returns the first operation not executed, and the fuel left.
#[inline(never)]
fn dispatch(
    machine: &mut Machine,
    module: &Module,
    mut index: usize,
    mut fuel: i32,
) -> (usize, i32) {
    let (ops, functions) = (module.fused(), module.functions());
    let Machine { stack, frames, globals, memory, tables, limits, .. } = machine;
    let (stack, memory) = (&mut stack[..], &mut memory[..]);
    let mut base = frames.last().map_or(0, |frame| frame.base as usize);

    // Any failure ends the run before the operation has changed anything.
    macro_rules! or_exit {
        ($attempt:expr) => {
            match $attempt {
                Some(value) => value,
                None => return (index, fuel),
            }
        };
    }
    let mut slots = or_exit!(stack.get_mut(base..));
    macro_rules! get {
        ($slot:expr) => {
            *or_exit!(slots.get($slot as usize))
        };
    }
    macro_rules! set {
        ($slot:expr, $value:expr) => {{
            let value = $value;
            *or_exit!(slots.get_mut($slot as usize)) = value;
        }};
    }
    macro_rules! go {
        ($target:expr, $distance:expr) => {{
            (index, fuel) = ($target, fuel.wrapping_add($distance));
            if fuel < 0 {
                return (index, fuel);
            }
            continue;
        }};
    }

    loop {
        let op = or_exit!(ops.get(index));

        macro_rules! call {
            ($function:expr) => {{
                let function: u32 = $function;
                let callee = or_exit!(
                    functions.get(function as usize).filter(|callee| callee.imported == 0)
                );
                let return_pc = or_exit!(ops.get(index + 1)).pc;
                // Growing the stack, and finding it full, are left to the plain tier.
                let frame = or_exit!(slots.get_mut(usize::from(op.a)..));
                if frame.len() < callee.frame_slots as usize
                    || frames.len() >= limits.call_depth as usize
                {
                    return (index, fuel);
                }
                for local in or_exit!(frame.get_mut(callee.params.into()..callee.locals.into())) {
                    *local = 0;
                }
                slots = frame;
                base += usize::from(op.a);
                frames.push(Frame {
                    function,
                    base: base as u32,
                    return_pc,
                    origin: Origin::Call,
                    return_op: index as u32 + 1,
                });
                go!(callee.link as usize, callee.entry.wrapping_sub(return_pc) as i32)
            }};
        }
        macro_rules! return_with {
            ($keep_result:stmt) => {{
                let [caller, frame] = *or_exit!(frames.last_chunk().filter(|[_, frame]| frame.return_op != 0));
                $keep_result
                base = caller.base as usize;
                slots = or_exit!(stack.get_mut(base..));
                frames.pop();
                go!(frame.return_op as usize, frame.return_pc.wrapping_sub(op.imm) as i32)
            }};
        }
        macro_rules! apply {
            ($operation:expr, $operands:expr) => {
                or_exit!($operation.apply_inline($operands).ok())
            };
        }
        macro_rules! execute {
            (
                jumps { $($test:ident: $jump:ident $jump_imm:ident,)* }
                with_immediate { $($paired:ident: $slots:ident $imm:ident,)* }
                binaries { $($binary:ident: $binary_kind:ident,)* }
                unaries { $($unary:ident: $unary_kind:ident,)* }
                loads { $($load:ident: $load_kind:ident,)* }
                stores { $($width:ident: $store:ident $store_imm:ident,)* }
            ) => {
                match op.kind {
                    NOP => {}
                    COPY => set!(op.a, get!(op.b)),
                    COPY_TWO => {
                        let pair = [get!(op.b), get!(op.c)];
                        *or_exit!(slots.get_mut(op.a.into()..).and_then(<[u64]>::first_chunk_mut)) = pair;
                    }
                    CONST => set!(op.a, u64::from(op.imm) | u64::from(op.b) << 32 | u64::from(op.c) << 48),
                    SELECT => {
                        let (first, second) = (get!(op.b), get!(op.c));
                        set!(op.a, core::hint::select_unpredictable(get!(op.imm) as u32 != 0, first, second));
                    }
                    GLOBAL_GET => set!(op.a, *or_exit!(globals.get(op.imm as usize))),
                    GLOBAL_SET => *or_exit!(globals.get_mut(op.imm as usize)) = get!(op.b),
                    UNARY => set!(op.a, or_exit!(or_exit!(Unary::ALL.get(op.imm as usize)).apply(get!(op.b)).ok())),
                    BINARY => {
                        let operation = or_exit!(Binary::ALL.get(op.imm as usize));
                        set!(op.a, or_exit!(operation.apply(get!(op.b), get!(op.c)).ok()));
                    }
                    BINARY_IMM => {
                        let operation = or_exit!(Binary::ALL.get(usize::from(op.c)));
                        set!(op.a, or_exit!(operation.apply(get!(op.b), op.imm.into()).ok()));
                    }
                    SUB_FROM_IMM => set!(op.a, apply!(Binary::I32Sub, [op.imm.into(), get!(op.b)])),
                    CALL => call!(op.imm),
                    CALL_INDIRECT => {
                        let table = or_exit!(tables.get(usize::from(op.c)));
                        let function = or_exit!(table.get(get!(op.b) as u32 as usize)).wrapping_sub(1);
                        or_exit!(functions.get(function as usize).filter(|callee| callee.signature == op.imm));
                        call!(function)
                    }
                    RETURN => return_with!({}),
                    RETURN_VALUE => return_with!({ set!(0, get!(op.b)) }),
                    JUMP_TABLE => {
                        let entry = (index + 1).saturating_add(op.imm.min(get!(op.a) as u32) as usize);
                        let jump = or_exit!(ops.get(entry).filter(|jump| jump.kind == JUMP));
                        go!(jump.target(entry), jump.distance())
                    }
                    JUMP => go!(op.target(index), op.distance()),
                    $(
                        $jump => if apply!(Binary::$test, [get!(op.a), get!(op.imm)]) != 0 {
                            go!(op.target(index), op.distance())
                        },
                        $jump_imm => if apply!(Binary::$test, [get!(op.a), op.imm.into()]) != 0 {
                            go!(op.target(index), op.distance())
                        },
                    )*
                    $(
                        $slots => set!(op.a, apply!(Binary::$paired, [get!(op.b), get!(op.c)])),
                        $imm => set!(op.a, apply!(Binary::$paired, [get!(op.b), op.imm.into()])),
                    )*
                    $($binary_kind => set!(op.a, apply!(Binary::$binary, [get!(op.b), get!(op.c)])),)*
                    $($unary_kind => set!(op.a, apply!(Unary::$unary, [get!(op.b)])),)*
                    $($load_kind => {
                        let bits = or_exit!(load(memory, get!(op.b), op.imm, Load::$load.width()));
                        set!(op.a, match const { Load::$load.extension() } {
                            Some(extend) => apply!(extend, [bits]),
                            None => bits,
                        });
                    })*
                    $(
                        $store => or_exit!(store(memory, get!(op.b), op.imm, Width::$width, get!(op.c))),
                        $store_imm => or_exit!(store(memory, get!(op.b), op.c.into(), Width::$width, op.imm.into())),
                    )*
                    _ => return (index, fuel),
                }
            };
        }
        with_specialised!(execute);
        index += 1;
    }
}
