//! Operands that fused code never pushes.
//!
//! A constant or a local's value is read where it is used. So on the way out of fused code, the
//! stack lacks such operands, and they are found again by reading the code backwards.

use crate::{Instr, Module};

/// An operand is deferred for at most this many instructions, and never past a jump or a label.
pub(super) const WINDOW: u32 = 32;

/// Writes the deferred operands of a frame whose next instruction is `pc`.
pub(super) fn materialise(
    module: &Module,
    pc: u32,
    locals: &[u64],
    operands: &mut [u64],
) -> Option<()> {
    let is_unchanged = |local: u32, since: u32| {
        (since + 1..pc).all(|at| !matches!(module.instr(at), Some(Instr::LocalSet(set) | Instr::LocalTee(set)) if set == local))
    };
    let mut unexplained = operands.iter_mut().rev();
    // Operands that were pushed before the instruction in hand, and popped since.
    let mut consumed = 0;
    for at in (pc.saturating_sub(WINDOW)..pc).rev() {
        if unexplained.len() == 0 {
            break;
        }
        let instr = module.instr(at).filter(|&instr| instr != Instr::Nop)?;
        let (pops, pushes) = instr.stack_effect()?;
        if consumed >= pushes {
            consumed -= pushes;
        } else {
            let operand = unexplained.next()?;
            match instr {
                Instr::Const(bits) => *operand = bits,
                Instr::LocalGet(local) | Instr::LocalTee(local) if is_unchanged(local, at) => {
                    *operand = *locals.get(local as usize)?;
                }
                _ => {}
            }
        }
        consumed += pops;
    }
    Some(())
}
