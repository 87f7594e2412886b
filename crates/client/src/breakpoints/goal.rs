//! Where a step by line or by call ends.

use whatif_primitives::Guest;
use whatif_program::Program;

use crate::history::StackFrame;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Default)]
pub(crate) struct Goal {
    /// Instructions that end the step, ascending, as long as the stack is no deeper than `depth`.
    pcs: Vec<u32>,
    depth: usize,
    /// The caller's instruction by which the step leaves its function, and the depth there.
    exit: Option<(u32, usize)>,
}

impl Goal {
    /// The start of any line, in any function.
    pub fn any_line(program: &Program, in_library_too: bool) -> Self {
        let starts = program.line_starts();
        let pcs = starts.filter(|&pc| in_library_too || program.is_user_code(pc)).collect();
        Self { pcs, depth: usize::MAX, exit: None }
    }

    /// The start of a line of one call, or the way out of it.
    pub fn line_of(guest: &Guest, program: &Program, frame: &StackFrame, way: Direction) -> Self {
        let own_level = level(program, frame);
        let mut goal = Self::exit(guest, frame, way);
        let starts = body(program, frame).filter(|&pc| program.is_line_start(pc));
        goal.pcs.extend(starts.filter(|&pc| {
            let calls = program.source_frames(pc);
            // Library code inlined into a user's line belongs to that line.
            let skipped = calls.iter().take_while(|call| frame.is_user && !call.is_user).count();
            skipped < calls.len() && calls.len() - skipped <= own_level
        }));
        goal
    }

    /// The first instruction outside one call.
    pub fn out_of(guest: &Guest, program: &Program, frame: &StackFrame, way: Direction) -> Self {
        let own_level = level(program, frame);
        let mut goal = Self::exit(guest, frame, way);
        if own_level > 1 {
            let is_outside = |&pc: &u32| program.source_frames(pc).len() < own_level;
            goal.pcs.extend(body(program, frame).filter(is_outside));
        }
        goal
    }

    fn exit(guest: &Guest, frame: &StackFrame, way: Direction) -> Self {
        let machine = &guest.machine;
        let exit = frame.index.checked_sub(1).map(|caller| match way {
            Direction::Forward => (machine.frames()[frame.index].return_pc, frame.index),
            Direction::Backward => (machine.frame_pc(caller), frame.index),
        });
        Self { pcs: Vec::new(), depth: frame.index + 1, exit }
    }

    pub fn pcs(&self) -> impl Iterator<Item = u32> + use<'_> {
        self.pcs.iter().copied().chain(self.exit.map(|(pc, _)| pc))
    }

    pub fn is_exit(&self, pc: u32, depth: usize) -> bool {
        self.exit.is_some_and(|(exit, deepest)| pc == exit && depth <= deepest)
    }

    pub fn is_arrival(&self, pc: u32, depth: usize) -> bool {
        depth <= self.depth && self.pcs.binary_search(&pc).is_ok()
    }
}

/// 1 for a real function, and one more for each inlined call.
fn level(program: &Program, frame: &StackFrame) -> usize {
    program.source_frames(frame.pc).len() - frame.scope.inlined as usize
}

fn body(program: &Program, frame: &StackFrame) -> std::ops::Range<u32> {
    program.function_at(frame.pc).map_or(0..0, |function| function.pcs.clone())
}
