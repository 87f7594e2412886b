//! Which locals of a function may still be read.

use std::ops::Range;

use whatif_vm::{Instr, Module};

use super::successors;

/// For each instruction of one function, the locals that may be read before they are next set.
pub(crate) struct LiveLocals {
    first_pc: u32,
    by_pc: Vec<Vec<u32>>,
}

impl LiveLocals {
    pub fn new(module: &Module, pcs: Range<u32>) -> Self {
        let at = |pc: u32| (pc - pcs.start) as usize;
        let (mut sources, mut reads) = (vec![Vec::new(); pcs.len()], Vec::new());
        for pc in pcs.clone() {
            let inside = successors(module, pc).into_iter().filter(|next| pcs.contains(next));
            inside.for_each(|next| sources[at(next)].push(pc));
            if let Some(Instr::LocalGet(local)) = module.instr(pc) {
                reads.push((local, pc));
            }
        }
        // Each local is done before the next, so every list comes out sorted.
        reads.sort_unstable();
        let mut by_pc = vec![Vec::new(); pcs.len()];
        for (local, read) in reads {
            let mut pending = vec![read];
            while let Some(pc) = pending.pop() {
                let sets_it = matches!(module.instr(pc),
                    Some(Instr::LocalSet(set) | Instr::LocalTee(set)) if set == local);
                if !sets_it && by_pc[at(pc)].last() != Some(&local) {
                    by_pc[at(pc)].push(local);
                    pending.extend(&sources[at(pc)]);
                }
            }
        }
        Self { first_pc: pcs.start, by_pc }
    }

    /// In order, those that are live just before an instruction.
    pub fn at(&self, pc: u32) -> &[u32] {
        self.by_pc.get(pc.wrapping_sub(self.first_pc) as usize).map_or(&[], |live| live)
    }
}
