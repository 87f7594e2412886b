//! How far each instruction is from a target.

use std::collections::VecDeque;

use whatif_explore::code::successors;
use whatif_explore::machine::State;
use whatif_vm::{Instr, Module};

/// By pc, the fewest instructions to a target without returning, if every branch could be taken.
#[derive(Clone)]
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
