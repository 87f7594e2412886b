//! The places where a variable is read a byte at a time.

use whatif_explore::code::Loops;
use whatif_program::{Mark, Program};
use whatif_vm::Instr;

#[derive(Clone)]
pub(super) struct Site {
    /// The pc of the load for each byte, lowest first.
    pub loads: Vec<u32>,
    /// The pc of the `select` that gives the result.
    pub choice: u32,
}

impl Site {
    pub fn all(program: &Program) -> Vec<Self> {
        let choices =
            (0..program.pc_count()).filter(|&pc| program.mark(pc) == Some(Mark::ByteWise));
        let sites: Vec<Self> = choices.filter_map(|choice| Self::new(program, choice)).collect();
        if sites.is_empty() {
            return sites;
        }
        let loops = Loops::new(program);
        let repeated: Vec<bool> =
            sites.iter().map(|it| it.is_retried(program, &loops, &sites)).collect();
        sites
            .into_iter()
            .zip(repeated)
            .filter(|(_, is_retried)| !is_retried)
            .map(|it| it.0)
            .collect()
    }

    fn new(program: &Program, choice: u32) -> Option<Self> {
        let before = (program.function_at(choice)?.pcs.start..choice).rev();
        let mut loads = before.filter_map(|pc| match program.module().instr(pc)? {
            Instr::Load { load, .. } => Some((pc, load.width().bytes())),
            _ => None,
        });
        let (last, bytes) = loads.next()?;
        let mut loads: Vec<u32> = loads.take(bytes - 1).map(|(pc, _)| pc).collect();
        loads.reverse();
        loads.push(last);
        Some(Self { loads, choice })
    }

    /// Whether it is in a loop that only reads the variable until two readings agree.
    fn is_retried(&self, program: &Program, loops: &Loops, all: &[Self]) -> bool {
        let instr = |pc| program.module().instr(pc);
        loops.enclosing(self.choice).next().is_some_and(|(_, around)| {
            let is_twin = |other: &&Self| {
                around.pcs().contains(&other.choice)
                    && instr(other.loads[0]) == instr(self.loads[0])
            };
            let does_more = |pc| match instr(pc) {
                Some(Instr::Call(callee)) => !program.function_name(callee).starts_with("whatif_"),
                other => matches!(other, Some(Instr::CallIndirect { .. })),
            };
            all.iter().filter(is_twin).count() > 1
                && !around.is_endless()
                && !around.pcs().any(does_more)
        })
    }
}

/// The lowest `bytes` of one value with the rest of another.
pub(super) fn mixture(low: u64, high: u64, bytes: usize) -> u64 {
    high ^ (high ^ low) & mask(bytes)
}

pub(super) fn mask(bytes: usize) -> u64 {
    u64::MAX >> (64 - 8 * bytes)
}
