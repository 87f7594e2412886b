//! What can be told from the code alone.

mod live_locals;
mod loops;

use whatif_vm::{Branch, Instr, Module};

pub(crate) use self::live_locals::LiveLocals;
pub use self::loops::{Heading, Loop, Loops};

/// The pcs that can come next in the same function.
pub fn successors(module: &Module, pc: u32) -> Vec<u32> {
    let mut next = match module.instr(pc) {
        None | Some(Instr::Unreachable) => Vec::new(),
        Some(Instr::Br(branch)) => vec![branch.target],
        Some(Instr::BrIf(branch)) => vec![pc + 1, branch.target],
        Some(Instr::If { otherwise }) => vec![pc + 1, otherwise],
        Some(Instr::BrTable { table, cases }) => {
            (0..=cases).filter_map(|case| Some(module.branch_table(table, case)?.target)).collect()
        }
        Some(_) => vec![pc + 1],
    };
    next.retain(|&pc| pc != Branch::RETURN && pc < module.code_len());
    next
}
