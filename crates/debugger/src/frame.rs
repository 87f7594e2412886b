//! A machine's call frame, as variables and expressions read it.

use whatif_primitives::Guest;
use whatif_program::Frame;
use whatif_vm::{Module, Origin};

#[derive(Clone, Copy)]
pub(crate) struct FrameView<'a> {
    pub guest: &'a Guest,
    pub module: &'a Module,
    /// Into the machine's frames. Past them, there are only globals.
    pub index: usize,
}

impl<'a> FrameView<'a> {
    pub fn innermost(guest: &'a Guest, module: &'a Module) -> Self {
        Self { guest, module, index: guest.machine.frames().len().saturating_sub(1) }
    }

    /// Its locals and its operands.
    pub fn slots(&self) -> (&'a [u64], &'a [u64]) {
        self.guest.machine.frame_slots(self.module, self.index).unwrap_or_default()
    }
}

impl Frame for FrameView<'_> {
    fn local(&self, index: u32) -> Option<u64> {
        self.slots().0.get(index as usize).copied()
    }

    fn operand(&self, index: u32) -> Option<u64> {
        self.slots().1.get(index as usize).copied()
    }

    fn global(&self, index: u32) -> Option<u64> {
        self.guest.machine.globals().get(index as usize).copied()
    }

    fn read(&self, address: u32, into: &mut [u8]) -> bool {
        let rest = self.guest.machine.memory().get(address as usize..).unwrap_or_default();
        rest.get(..into.len()).map(|bytes| into.copy_from_slice(bytes)).is_some()
    }

    fn pin(&self, pin: u32) -> u32 {
        let pin = u8::try_from(pin).ok().and_then(|pin| self.guest.world.outputs.pin(pin));
        pin.map_or(0, |pin| pin.value as u32)
    }
}

/// The indexes of the frames that have begun, innermost first. The entry point waits beneath the
/// start function, and is not among them until that returns.
pub(crate) fn active_frames(guest: &Guest) -> impl Iterator<Item = usize> + use<> {
    let frames = guest.machine.frames();
    let outermost = frames.iter().rposition(|frame| frame.origin == Origin::Startup).unwrap_or(0);
    (outermost..frames.len()).rev()
}
