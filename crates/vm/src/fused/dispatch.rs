//! Goes from one fused operation to the next.
//!
//! A loop around a `match` is the smallest code, and what a microcontroller gets. On a desktop
//! processor it spends three taken jumps on each operation, so there each operation is a function
//! that ends by calling the next, which the optimiser turns into one jump.

use super::kinds;
use super::operations::{Flow, FusedRun, OpKind, Operation, with_kinds};
use crate::{Machine, Module};

/// Runs from operation `index` until one gives up or the fuel is negative. Returns the first
/// operation not executed, and the fuel left.
#[cfg(not(threaded))]
#[inline(never)]
pub(super) fn dispatch(
    machine: &mut Machine,
    module: &Module,
    mut index: usize,
    mut fuel: i32,
) -> (usize, i32) {
    let mut run = FusedRun::new(machine, module);
    let Some(mut slots) = run.slots() else { return (index, fuel) };
    while let Some(op) = run.ops.get(index) {
        macro_rules! execute {
            ($($kind:ident)*) => {
                match op.kind {
                    $(kinds::$kind => OpKind::<{ kinds::$kind }>::execute(&mut run, op, index, slots),)*
                    _ => None,
                }
            };
        }
        match with_kinds!(execute) {
            Some(Flow::Next) => index += 1,
            Some(Flow::Jump { target, distance, slots: next }) => {
                (index, fuel, slots) = (target, fuel.wrapping_add(distance), next);
                if fuel < 0 {
                    break;
                }
            }
            None => break,
        }
    }
    (index, fuel)
}

#[cfg(threaded)]
pub(super) use threaded::dispatch;

#[cfg(threaded)]
mod threaded {
    use super::super::Op;
    use super::super::operations::Slots;
    use super::*;

    /// Nothing obliges the optimiser to reuse a frame, so a chain of calls is kept this short.
    const FUEL_PER_CHAIN: i32 = 4096;

    /// Takes the operations from its own on, and returns as `dispatch` does.
    type Handler = for<'a> fn(&mut FusedRun<'a>, &'a [Op], Slots<'a>, i32) -> (usize, i32);

    macro_rules! handlers {
        ($($kind:ident)*) => {{
            let mut handlers: [Handler; 256] = [give_up; 256];
            $(handlers[kinds::$kind as usize] = handle::<OpKind<{ kinds::$kind }>>;)*
            handlers
        }};
    }
    static HANDLERS: [Handler; 256] = with_kinds!(handlers);

    pub(in super::super) fn dispatch(
        machine: &mut Machine,
        module: &Module,
        mut index: usize,
        mut fuel: i32,
    ) -> (usize, i32) {
        let mut run = FusedRun::new(machine, module);
        while let Some(slots) = run.slots() {
            let share = fuel.min(FUEL_PER_CHAIN);
            let (end, left) = go(&mut run, index, slots, share);
            (index, fuel) = (end, (fuel - share).wrapping_add(left));
            if left >= 0 || fuel < 0 {
                break;
            }
        }
        (index, fuel)
    }

    #[inline(always)]
    fn go<'a>(run: &mut FusedRun<'a>, index: usize, slots: Slots<'a>, fuel: i32) -> (usize, i32) {
        match run.ops.get(index..) {
            Some(ops @ [op, ..]) if fuel >= 0 => {
                HANDLERS[usize::from(op.kind)](run, ops, slots, fuel)
            }
            _ => (index, fuel),
        }
    }

    fn handle<'a, K: Operation>(
        run: &mut FusedRun<'a>,
        ops: &'a [Op],
        slots: Slots<'a>,
        fuel: i32,
    ) -> (usize, i32) {
        let [op, next, ..] = ops else { return give_up(run, ops, slots, fuel) };
        match K::execute(run, op, run.ops.len().wrapping_sub(ops.len()), slots) {
            Some(Flow::Next) => HANDLERS[usize::from(next.kind)](run, &ops[1..], slots, fuel),
            Some(Flow::Jump { target, distance, slots }) => {
                go(run, target, slots, fuel.wrapping_add(distance))
            }
            None => give_up(run, ops, slots, fuel),
        }
    }

    #[cold]
    #[inline(never)]
    fn give_up<'a>(run: &mut FusedRun<'a>, ops: &'a [Op], _: Slots<'a>, fuel: i32) -> (usize, i32) {
        (run.ops.len() - ops.len(), fuel)
    }
}
