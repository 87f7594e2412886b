//! A machine's calls in progress, as users, variables and expressions see them.

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::{DisplayKind, Guest, PartDisplay};
use whatif_program::{Frame, Position, Program, Scope};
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

    fn clock(&self) -> u64 {
        self.guest.world.clock
    }

    fn shown_by(&self, object: u32, class: &str) -> Option<String> {
        let world = &self.guest.world;
        if let Some(display) = world.displays().find(|display| display.object == object) {
            return Some(display.to_string());
        }
        // The board has one parallel LCD, whichever object drives it.
        let lcd = world.parts()?.lcd.clone().filter(|_| class == "LiquidCrystal")?;
        let kind = DisplayKind::Characters(lcd);
        Some(PartDisplay { object, function: 0, kind, is_lit: true }.to_string())
    }
}

/// The indexes of the frames that have begun, innermost first. The entry point waits beneath the
/// start function, and is not among them until that returns.
fn active_frames(guest: &Guest) -> impl Iterator<Item = usize> + use<> {
    let frames = guest.machine.frames();
    let outermost = frames.iter().rposition(|frame| frame.origin == Origin::Startup).unwrap_or(0);
    (outermost..frames.len()).rev()
}

/// A call in progress, which the compiler may have inlined.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StackFrame {
    pub name: String,
    pub pc: u32,
    pub position: Option<Position>,
    pub is_user: bool,
    /// Whether it is an interrupt's handler, which the frame beneath did not call.
    pub is_interrupt: bool,
    /// The index of the machine's frame that holds it.
    #[serde(skip)]
    pub(crate) index: usize,
    #[serde(skip)]
    pub(crate) scope: Scope,
}

/// The calls in progress, innermost first.
pub(crate) fn stack_frames<'a>(
    guest: &'a Guest,
    program: &'a Program,
) -> impl Iterator<Item = StackFrame> + use<'a> {
    active_frames(guest).flat_map(move |index| {
        let pc = guest.machine.frame_pc(index);
        let is_handler = guest.machine.frames()[index].origin == Origin::Interrupt;
        let calls = program.source_frames(pc);
        let outermost = calls.len().saturating_sub(1);
        calls.into_iter().enumerate().map(move |(level, call)| StackFrame {
            name: call.name,
            pc,
            position: call.position,
            is_user: call.is_user,
            is_interrupt: is_handler && level == outermost,
            index,
            scope: call.scope,
        })
    })
}

/// The instruction to name for a state: in library code, the user's call that led there.
pub fn user_pc(guest: &Guest, program: &Program) -> u32 {
    let pcs = active_frames(guest).map(|index| guest.machine.frame_pc(index));
    program.user_pc(guest.machine.pc(), pcs)
}
