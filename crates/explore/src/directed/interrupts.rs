//! Where an interrupt is worth trying.
//!
//! A handler can be moved earlier, past any instruction that it shares no data with, and nothing
//! changes. So it is enough to fire just after each instruction that it cannot be moved past. What
//! handlers touch is learnt as they run, and the search starts over whenever that grows. They also
//! share the stack with the program, which matters only where there is little of it left.

use whatif_primitives::{Event, Role, Topic};
use whatif_program::Program;
use whatif_vm::{Instr, Limits, Module};

use super::step::Executed;
use super::{Context, DirectedSearch, Goal, NotedPath, SymbolicPath};
use crate::Set;
use crate::expr::Value;
use crate::machine::State;

/// The first and last of some cells. A byte of memory is the cell of its address, and all other
/// state has cells above those.
pub type Cells = [i64; 2];

pub const FIRST_GLOBAL: i64 = 1 << 40;
pub const CLOCK: Cells = [1 << 41; 2];
pub const PINS: Cells = [CLOCK[0] + 1; 2];
/// Tables, segments, and the memory's size.
const LAYOUT: Cells = [CLOCK[0] + 2; 2];

pub fn global(index: u32) -> Cells {
    [FIRST_GLOBAL + i64::from(index); 2]
}

/// An interrupt on a path.
#[derive(Clone, Copy)]
pub struct Interruption {
    pub pin: u8,
    /// Where in the user's code it came.
    pub pc: u32,
    /// The stack pointer then. What the handler keeps below it is its own.
    stack_top: Option<u64>,
    /// How many frames and slots the machine had then.
    frames: usize,
    slots: usize,
}

/// What one instruction reads and writes.
#[derive(Default)]
pub struct Access {
    pub is_in_handler: bool,
    pub reads: Option<Cells>,
    pub writes: Option<Cells>,
    /// For a store to a known place that handlers write too, what was there.
    pub overwritten: Option<Value>,
}

/// All that handlers have been seen to touch.
#[derive(Clone)]
pub struct Footprint {
    reads: Set,
    writes: Set,
    stack_pointer: Option<u32>,
    /// The address below which the stack in memory may have run out.
    stack_end: u64,
    /// The most that a handler has added to the stack in memory, to the frames and to the slots.
    stack_bytes: u64,
    frames: usize,
    slots: usize,
    pub has_grown: bool,
}

impl Footprint {
    pub fn new(program: &Program, start: &State) -> Self {
        /// A linker that puts the stack above the data gives it this many bytes, unless told otherwise.
        const USUAL_STACK: u64 = 64 << 10;
        let stack_pointer = program.stack_pointer();
        let top = stack_pointer.and_then(|index| start.globals.get(index as usize)?.bits());
        let stack_end = top.unwrap_or(0).saturating_sub(USUAL_STACK);
        let (reads, writes, stack_bytes, frames, slots) = Default::default();
        Self {
            reads,
            writes,
            stack_pointer,
            stack_end,
            stack_bytes,
            frames,
            slots,
            has_grown: false,
        }
    }

    /// Takes note of how much stack the running handler uses.
    pub(super) fn measure_stack(&mut self, path: &SymbolicPath, module: &Module) {
        let (Some(entry), Some(frame)) = (path.interrupts.last(), path.state.frames.last()) else {
            return;
        };
        let below = |(entry, now): (u64, u64)| {
            u64::from((entry as i32).wrapping_sub(now as i32).max(0) as u32)
        };
        let bytes = entry.stack_top.zip(self.stack_top(path)).map_or(0, below);
        let frame_end =
            frame.base + module.functions()[frame.function as usize].frame_slots as usize;
        let frames = path.state.frames.len().saturating_sub(entry.frames);
        let needs = (
            self.stack_bytes.max(bytes),
            self.frames.max(frames),
            self.slots.max(frame_end.saturating_sub(entry.slots)),
        );
        self.has_grown |= needs != (self.stack_bytes, self.frames, self.slots);
        (self.stack_bytes, self.frames, self.slots) = needs;
    }

    /// Whether a handler might not fit on the stack as an instruction has left it.
    fn may_overflow(&self, path: &SymbolicPath, access: &Access, limits: Limits) -> bool {
        let has_moved =
            self.stack_pointer.is_some_and(|index| access.writes == Some(global(index)));
        has_moved && self.stack_top(path).is_none_or(|top| top < self.stack_end + self.stack_bytes)
            || path.state.frames.len() + self.frames > limits.call_depth as usize
            || path.state.stack.len() + self.slots > limits.stack_slots as usize
    }

    pub fn add(&mut self, reads: &Option<Cells>, writes: &Option<Cells>) {
        for (set, cells) in [(&mut self.reads, reads), (&mut self.writes, writes)] {
            if let Some(cells) = *cells
                && set.within(cells[0], cells[1]).next() != Some(cells)
            {
                *set = Set::union_of([set.intervals(), &[cells]].concat());
                self.has_grown = true;
            }
        }
    }

    /// Takes in what a copy has learnt.
    pub(super) fn absorb(&mut self, other: &Self) {
        other.reads.intervals().iter().for_each(|&cells| self.add(&Some(cells), &None));
        other.writes.intervals().iter().for_each(|&cells| self.add(&None, &Some(cells)));
        self.stack_bytes = self.stack_bytes.max(other.stack_bytes);
        (self.frames, self.slots) = (self.frames.max(other.frames), self.slots.max(other.slots));
        self.has_grown |= other.has_grown;
    }

    pub fn is_read(&self, [first, last]: Cells) -> bool {
        self.reads.within(first, last).next().is_some()
    }

    pub fn is_written(&self, [first, last]: Cells) -> bool {
        self.writes.within(first, last).next().is_some()
    }

    fn stack_top(&self, path: &SymbolicPath) -> Option<u64> {
        path.state.globals.get(self.stack_pointer? as usize)?.bits()
    }

    /// Whether these cells are the stack pointer, or in a frame of the running handler.
    fn is_private(&self, path: &SymbolicPath, cells: Cells) -> bool {
        let entry = path.interrupts.last().and_then(|last| last.stack_top);
        self.stack_pointer.map(global) == Some(cells)
            || (self.stack_top(path).zip(entry))
                .is_some_and(|(now, entry)| now as i64 <= cells[0] && cells[1] < entry as i64)
    }
}

impl Context<'_> {
    /// An interrupt that comes now.
    pub(super) fn interruption(&self, path: &SymbolicPath, pin: u8) -> Interruption {
        Interruption {
            pin,
            pc: path.user_pc(self.program, path.state.pc),
            stack_top: self.footprint.stack_top(path),
            frames: path.state.frames.len(),
            slots: path.state.stack.len(),
        }
    }

    #[inline]
    pub(super) fn access(
        &mut self,
        path: &SymbolicPath,
        executed: &Executed,
        looks_at_pins: bool,
    ) -> Access {
        use Instr::*;
        match executed.instr {
            Nop | Const(_) | LocalGet(_) | LocalSet(_) | LocalTee(_) | Unary(_) | Binary(_)
            | Br(_) | BrIf(_) => {
                let is_in_handler = path.state.is_in_handler();
                Access { is_in_handler, ..Access::default() }
            }
            _ => self.access_to_cells(path, executed, looks_at_pins),
        }
    }

    fn access_to_cells(
        &mut self,
        path: &SymbolicPath,
        executed: &Executed,
        looks_at_pins: bool,
    ) -> Access {
        let (state, arena) = (&path.state, self.stepper.solver.arena());
        let operand = |below: usize| state.stack.iter().rev().nth(below).copied();
        let span = |address: Option<Value>, offset: u32, length: Value| {
            let [low, high] = arena.bounds(address?, false).unsigned(false);
            let most = arena.bounds(length, false).unsigned(false)[1] as i64;
            let offset = i64::from(offset);
            (most > 0).then(|| [low as i64 + offset, high as i64 + offset + most - 1])
        };
        let bytes = |count: usize| Value::Bits(count as u64);
        let (mut reads, mut writes) = match executed.instr {
            Instr::GlobalGet(index) => (Some(global(index)), None),
            Instr::GlobalSet(index) => (None, Some(global(index))),
            Instr::Load { load, offset } => {
                (span(operand(0), offset, bytes(load.width().bytes())), None)
            }
            Instr::Store { width, offset } => {
                (None, span(operand(1), offset, bytes(width.bytes())))
            }
            Instr::MemoryCopy => {
                (span(operand(1), 0, executed.top), span(operand(2), 0, executed.top))
            }
            Instr::MemoryFill | Instr::MemoryInit(_) => (None, span(operand(2), 0, executed.top)),
            Instr::MemorySize | Instr::TableGet(_) | Instr::TableSize(_) => (Some(LAYOUT), None),
            Instr::CallIndirect { .. } if executed.call.is_none() => (Some(LAYOUT), None),
            Instr::MemoryGrow
            | Instr::TableSet(_)
            | Instr::TableGrow(_)
            | Instr::TableFill(_)
            | Instr::TableCopy { .. }
            | Instr::TableInit { .. } => (None, Some(LAYOUT)),
            _ => (None, None),
        };
        if let Some(call) = &executed.call {
            let spec = call.binding.primitive.spec();
            writes = match call.binding.shape.buffer() {
                Some(at) => span(Some(call.arguments[at]), 0, call.arguments[at + 1]),
                None if spec.is_clock() || matches!(spec.role, Role::Waits { .. }) => Some(CLOCK),
                None => (looks_at_pins && spec.role == Role::DrivesPin).then_some(PINS),
            };
        }
        let is_in_handler = state.is_in_handler();
        if is_in_handler {
            reads = reads.filter(|&cells| !self.footprint.is_private(path, cells));
            writes = writes.filter(|&cells| !self.footprint.is_private(path, cells));
        }
        let is_plain_store = match executed.instr {
            Instr::Store { .. } => operand(1).is_some_and(|address| address.bits().is_some()),
            instr => matches!(instr, Instr::GlobalSet(_)),
        };
        let contested = writes.filter(|&cells| is_plain_store && self.footprint.is_written(cells));
        let overwritten = contested.map(|cells| self.contents(path, cells));
        Access { is_in_handler, reads, writes, overwritten }
    }

    /// What a global, or up to eight bytes, hold.
    pub fn contents(&mut self, path: &SymbolicPath, [first, last]: Cells) -> Value {
        match usize::try_from(first - FIRST_GLOBAL) {
            Ok(index) => path.state.globals[index],
            Err(_) => {
                let (build, length) = (&mut self.stepper.solver.build, (last - first + 1) as usize);
                path.state.memory.load(build, first as usize, length)
            }
        }
    }

    /// Whether an interrupt just after this access may do what none before it could.
    pub(super) fn opens_window(&self, path: &SymbolicPath, access: &Access) -> bool {
        let footprint = &self.footprint;
        !access.is_in_handler
            && (access.reads.is_some_and(|cells| footprint.is_written(cells))
                || access
                    .writes
                    .is_some_and(|at| footprint.is_read(at) || footprint.is_written(at))
                || footprint.may_overflow(path, access, self.stepper.setting.limits))
    }
}

impl<G: Goal> DirectedSearch<'_, G> {
    /// Makes a copy of the path for each pin whose interrupt can come now.
    pub(super) fn fire(&mut self, noted: &NotedPath<G::Notes>) {
        let (path, context) = (&noted.path, &mut self.context);
        let world = &path.state.world;
        let chip = &context.stepper.setting.restrictions.chip;
        if world.interrupts_masked || path.state.is_in_handler() || chip.is_waiting(&path.state) {
            return;
        }
        self.handlers.note_possible(&path.state);
        if path.interrupts.len() as u32 >= self.most_interrupts {
            return;
        }
        let topics = world.subscriptions.iter().map(|subscription| &subscription.topic);
        let mut pins: Vec<u8> = topics
            .filter_map(|topic| if let Topic::Pin(pin) = *topic { Some(pin) } else { None })
            .collect();
        pins.sort_unstable();
        pins.dedup();
        for pin in pins {
            let mut other = noted.clone();
            if context.stepper.interrupt(&mut other.path.state, &Event::pin(pin)).is_ok() {
                other.path.interrupts.push(context.interruption(path, pin));
                self.handlers.note_entered(&path.state, pin);
                self.goal.on_entry(context, &other.path, &other.notes);
                self.forks.push(other);
            }
        }
    }
}
