//! What can be told from the code alone.

use std::collections::VecDeque;

use whatif_explore::machine::State;
use whatif_vm::{Branch, Instr, Module};

/// The pcs that can come next in the same function.
pub(crate) fn successors(module: &Module, pc: u32) -> Vec<u32> {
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

/// By pc, the fewest instructions to a target without returning, if every branch could be taken.
pub(crate) struct Distances(Vec<u32>);

impl Distances {
    pub fn new(module: &Module, targets: impl Iterator<Item = u32>) -> Self {
        // One more node stands for any indirect call, which may enter any function.
        let indirect = module.code_len();
        let mut sources = vec![Vec::new(); indirect as usize + 1];
        let defined = |function: u32| {
            module.functions().get(function as usize).filter(|callee| callee.binding().is_none())
        };
        for pc in 0..indirect {
            let callee = match module.instr(pc) {
                Some(Instr::Call(function)) => defined(function).map(|callee| callee.entry),
                Some(Instr::CallIndirect { .. }) => Some(indirect),
                _ => None,
            };
            for next in successors(module, pc).into_iter().chain(callee) {
                sources[next as usize].push(pc);
            }
        }
        for callee in (0..module.functions().len() as u32).filter_map(defined) {
            sources[callee.entry as usize].push(indirect);
        }
        let mut distances = vec![u32::MAX; sources.len()];
        let mut pending: VecDeque<(u32, u32)> = targets.map(|pc| (pc, 0)).collect();
        while let Some((pc, distance)) = pending.pop_front() {
            if distances[pc as usize] == u32::MAX {
                distances[pc as usize] = distance;
                pending.extend(sources[pc as usize].iter().map(|&source| (source, distance + 1)));
            }
        }
        Self(distances)
    }

    /// `None` if no way through the code leads from this state to a target.
    pub fn of(&self, state: &State) -> Option<u32> {
        let returns = state.frames.iter().skip(1).map(|frame| frame.return_pc);
        let distances = returns.chain([state.pc]).filter_map(|pc| self.0.get(pc as usize));
        distances.copied().min().filter(|&distance| distance != u32::MAX)
    }
}
