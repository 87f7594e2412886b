//! Chooses which functions get fused code.

use alloc::vec::Vec;

use super::Op;
use super::translate::translate;
use crate::module::Section;
use crate::{Function, Instr, Module};

impl Module {
    /// This module with as much fused code as keeps its image within `bytes`, functions with loops
    /// first. With 0 it has none, which is the smallest image there is. Breakpoints are cleared.
    pub fn fused_within(&self, bytes: usize) -> Self {
        let defined =
            (0..).zip(self.functions()).filter(|(_, function)| function.binding().is_none());
        let mut bodies: Vec<(u32, Vec<Op>)> =
            defined.map(|(index, _)| (index, translate(self, index))).collect();

        // A function without fused code still has one exit, and one more ends the whole.
        let plain = size_of_val(self.words()) - size_of_val(self.fused());
        let mut room =
            (bytes.saturating_sub(plain) / size_of::<Op>()).checked_sub(bodies.len() + 1);
        bodies.sort_by_cached_key(|(index, ops)| (!self.has_loop(*index), ops.len()));
        for (index, ops) in &mut bodies {
            match room.and_then(|room| room.checked_sub(ops.len() - 1)) {
                Some(left) => room = Some(left),
                None => *ops = Vec::from([Op { pc: self.body(*index).start, ..Op::default() }]),
            }
        }
        bodies.sort_by_key(|(index, _)| *index);

        let mut functions: Vec<Function> = self.functions().to_vec();
        let mut fused = Vec::new();
        for (index, ops) in bodies {
            functions[index as usize].link = fused.len() as u32;
            fused.extend(ops);
        }
        fused.push(Op { pc: self.code_len(), ..Op::default() });

        let mut sections = self.sections();
        sections[Section::Functions as usize] = bytemuck::cast_slice(&functions);
        sections[Section::Fused as usize] =
            if room.is_some() { bytemuck::cast_slice(&fused) } else { &[] };
        let mut module = Self::from_sections(sections);
        module.clear_breakpoints();
        module
    }

    fn has_loop(&self, function: u32) -> bool {
        self.body(function).any(
            |pc| matches!(self.instr(pc), Some(Instr::Br(to) | Instr::BrIf(to)) if to.target <= pc),
        )
    }
}
