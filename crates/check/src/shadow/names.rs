//! Finds the user's names for what lies at an address.

use whatif_explore::expr::Value;
use whatif_explore::machine::State;
use whatif_program::{Frame, Located, Program};

use super::Shadow;
use super::tag::{Home, Object};

/// A frame of which only the start of its locals in memory is known, which is enough to place them.
struct FrameAt(u32);

impl Frame for FrameAt {
    fn local(&self, _: u32) -> Option<u64> {
        Some(self.0.into())
    }

    fn operand(&self, _: u32) -> Option<u64> {
        None
    }

    fn global(&self, _: u32) -> Option<u64> {
        None
    }

    fn read(&self, _: u32, _: &mut [u8]) -> bool {
        false
    }

    fn pin(&self, _: u32) -> u32 {
        0
    }

    fn clock(&self) -> u64 {
        0
    }
}

pub(super) fn local_at(
    program: &Program,
    pc: u32,
    frame_base: u32,
    address: u32,
) -> Option<Located> {
    program.local_at(pc, &FrameAt(frame_base), address)
}

#[derive(Clone, Copy)]
pub(crate) struct Namer<'a> {
    pub program: &'a Program,
    pub shadow: &'a Shadow,
    pub state: &'a State,
}

impl Namer<'_> {
    /// The variable that is alive at an address.
    pub fn variable_at(&self, address: u32) -> Option<Located> {
        // Each frame is at the instruction that the next will return to.
        let pcs =
            self.state.frames.iter().skip(1).map(|frame| frame.return_pc).chain([self.state.pc]);
        let mut frames = self.shadow.calls.iter().zip(pcs);
        let local = frames.find(|(call, _)| (1..=address).contains(&call.base));
        local
            .and_then(|(call, pc)| local_at(self.program, pc, call.base, address))
            .or_else(|| self.program.static_at(address))
    }

    /// The variable that holds an object, which starts at this address. It may be gone.
    pub fn variable_of(&self, object: &Object, start: u32) -> Option<Located> {
        match &object.home {
            Home::Stack(local) => local_at(self.program, local.pc, local.frame_base, start),
            _ => self.variable_at(start),
        }
    }

    /// As in `the memory that was allocated at Log.ino:12`.
    pub fn block_at(&self, address: u32, bits: impl Fn(Value) -> u64) -> Option<String> {
        let holds = |start, size| {
            u64::from(address).checked_sub(bits(start)).is_some_and(|at| at < bits(size).max(1))
        };
        let (_, block) =
            self.shadow.heap.blocks().find(|(_, block)| holds(block.start, block.size))?;
        Some(format!("the memory that was allocated at {}", self.program.describe(block.pc)))
    }
}
