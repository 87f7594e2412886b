//! Stretches of instructions that only move values between locals and the stack.
//!
//! They are most of what an unoptimised build runs, and nothing can go wrong in them. So a goal may
//! be shown each stretch as a whole.

use whatif_vm::Instr;

use super::{Context, Goal};
use crate::expr::Value;
use crate::machine::State;

/// Some `local.get`, `local.set` and constants in a row, which are done.
pub struct Moves<'a> {
    pub first_pc: u32,
    pub instrs: &'a [Instr],
    /// The height of the stack before them.
    pub height: usize,
}

impl Context<'_> {
    /// Executes the moves that are next, up to the count `last`, and returns how many they were.
    #[inline(always)]
    pub(crate) fn take_moves<G: Goal>(
        &mut self,
        goal: &mut G,
        state: &mut State,
        notes: &mut G::Notes,
        last: u64,
    ) -> u64 {
        let (first, depth) = (state.pc as usize, self.stepper.setting.depth);
        let is_move =
            matches!(self.code[first], Instr::LocalGet(_) | Instr::LocalSet(_) | Instr::Const(_));
        if !is_move
            || !goal.takes_moves(notes)
            || !depth.stops.is_empty()
            || depth.ends_before(state.pc, state.instructions, state.loops)
        {
            return 0;
        }
        let most = last.min(depth.last_instruction).saturating_sub(state.instructions);
        let (base, height, stack) = (
            state.frames.last().map_or(0, |frame| frame.base),
            state.stack.len(),
            &mut state.stack,
        );
        let mut count = 0;
        for &instr in self.code[first..].iter().take(most.try_into().unwrap_or(usize::MAX)) {
            match instr {
                Instr::LocalGet(local) => stack.push(stack[base + local as usize]),
                Instr::LocalSet(local) => {
                    stack[base + local as usize] = stack.pop().unwrap_or(Value::ZERO)
                }
                Instr::Const(bits) => stack.push(Value::Bits(bits)),
                _ => break,
            }
            count += 1;
        }
        self.stepper.cover(first..first + count);
        state.pc += count as u32;
        state.instructions += count as u64;
        goal.on_moves(
            state,
            notes,
            &Moves { first_pc: first as u32, instrs: &self.code[first..first + count], height },
        );
        count as u64
    }
}
