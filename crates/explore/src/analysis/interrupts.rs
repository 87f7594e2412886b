//! Where an interrupt is worth trying.
//!
//! A handler can be moved earlier, past any instruction that it shares no data with, and nothing
//! changes. So it is enough to fire just after each instruction that it cannot be moved past. What
//! handlers touch is learnt as they run, and the search starts over whenever that grows.

use whatif_primitives::{Event, Primitive, Topic};
use whatif_program::Program;
use whatif_vm::Instr;

use super::code::user_pc;
use super::hunt::{Goal, Hunt, Walker};
use super::step::{Executed, is_in_handler};
use crate::Set;
use crate::expr::Value;

/// The first and last of some cells. A byte of memory is the cell of its address, and all other
/// state has cells above those.
pub(super) type Cells = [i64; 2];

pub(super) const FIRST_GLOBAL: i64 = 1 << 40;
const CLOCK: Cells = [1 << 41; 2];
pub(super) const PINS: Cells = [CLOCK[0] + 1; 2];
/// Tables, segments, and the memory's size.
const LAYOUT: Cells = [CLOCK[0] + 2; 2];

pub(super) fn global(index: u32) -> Cells {
    [FIRST_GLOBAL + i64::from(index); 2]
}

/// An interrupt on a path.
#[derive(Clone, Copy)]
pub(super) struct Fired {
    pub pin: u8,
    /// Where in the user's code it came.
    pub pc: u32,
    /// The stack pointer then. What the handler keeps below it is its own.
    stack_top: Option<u64>,
}

/// What one instruction reads and writes.
#[derive(Default)]
pub(super) struct Access {
    pub is_in_handler: bool,
    pub reads: Option<Cells>,
    pub writes: Option<Cells>,
    /// For a store to a known place that handlers write too, what was there.
    pub overwritten: Option<Value>,
}

/// All that handlers have been seen to touch.
pub(super) struct Footprint {
    reads: Set,
    writes: Set,
    stack_pointer: Option<u32>,
    pub has_grown: bool,
}

impl Footprint {
    pub fn new(program: &Program) -> Self {
        let (reads, writes) = Default::default();
        Self { reads, writes, stack_pointer: program.stack_pointer(), has_grown: false }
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

    pub fn is_read(&self, [first, last]: Cells) -> bool {
        self.reads.within(first, last).next().is_some()
    }

    pub fn is_written(&self, [first, last]: Cells) -> bool {
        self.writes.within(first, last).next().is_some()
    }

    fn stack_top(&self, walker: &Walker) -> Option<u64> {
        walker.state.globals.get(self.stack_pointer? as usize)?.bits()
    }

    /// Whether these cells are the stack pointer, or in a frame of the running handler.
    fn is_private(&self, walker: &Walker, cells: Cells) -> bool {
        let entry = walker.notes.fired.last().and_then(|fired| fired.stack_top);
        self.stack_pointer.map(global) == Some(cells)
            || (self.stack_top(walker).zip(entry))
                .is_some_and(|(now, entry)| now as i64 <= cells[0] && cells[1] < entry as i64)
    }
}

impl Hunt<'_> {
    pub(super) fn access(&mut self, walker: &Walker, executed: &Executed) -> Access {
        let (state, arena) = (&walker.state, self.stepper.solver.arena());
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
            let primitive = call.binding.primitive;
            let looks_at_pins = matches!(&self.goal, Goal::Target(target) if target.looks_at_pins);
            writes = match call.binding.shape.buffer() {
                Some(at) => span(Some(call.arguments[at]), 0, call.arguments[at + 1]),
                None if primitive.spec().is_clock() => Some(CLOCK),
                None if matches!(primitive, Primitive::Delay | Primitive::DelayMicros) => {
                    Some(CLOCK)
                }
                None => (looks_at_pins && super::reach::drives_pin(primitive)).then_some(PINS),
            };
        }
        let is_in_handler = is_in_handler(state);
        if is_in_handler {
            reads = reads.filter(|&cells| !self.footprint.is_private(walker, cells));
            writes = writes.filter(|&cells| !self.footprint.is_private(walker, cells));
        }
        let is_plain_store = match executed.instr {
            Instr::Store { .. } => operand(1).is_some_and(|address| address.bits().is_some()),
            instr => matches!(instr, Instr::GlobalSet(_)),
        };
        let contested = writes.filter(|&cells| is_plain_store && self.footprint.is_written(cells));
        let overwritten = contested.map(|cells| self.contents(walker, cells));
        Access { is_in_handler, reads, writes, overwritten }
    }

    /// What a global, or up to eight bytes, hold.
    pub(super) fn contents(&mut self, walker: &Walker, [first, last]: Cells) -> Value {
        match usize::try_from(first - FIRST_GLOBAL) {
            Ok(index) => walker.state.globals[index],
            Err(_) => {
                let (build, length) = (&mut self.stepper.solver.build, (last - first + 1) as usize);
                walker.state.memory.load(build, first as usize, length)
            }
        }
    }

    /// Whether an interrupt just after this instruction may do what none before it could.
    pub(super) fn opens_window(
        &self,
        walker: &Walker,
        executed: &Executed,
        access: &Access,
    ) -> bool {
        if access.is_in_handler {
            return walker.state.frames.len() < executed.depth && !is_in_handler(&walker.state);
        }
        let footprint = &self.footprint;
        access.reads.is_some_and(|cells| footprint.is_written(cells))
            || access.writes.is_some_and(|at| footprint.is_read(at) || footprint.is_written(at))
            || matches!(
                executed.primitive(),
                Some(Primitive::SubscribeInterrupt | Primitive::AllowInterrupts)
            )
    }

    /// Makes a copy of the state for each pin whose interrupt can come now.
    pub(super) fn fire(&mut self, walker: &Walker) {
        let world = &walker.state.world;
        if walker.notes.fired.len() as u32 >= self.most_interrupts || world.interrupts_masked {
            return;
        }
        let topics = world.subscriptions.iter().map(|subscription| &subscription.topic);
        let mut pins: Vec<u8> = topics
            .filter_map(|topic| if let Topic::Pin(pin) = *topic { Some(pin) } else { None })
            .collect();
        pins.sort_unstable();
        pins.dedup();
        for pin in pins {
            let mut other = walker.clone();
            if self.stepper.interrupt(&mut other.state, &Event::pin(pin)).is_ok() {
                let pc = user_pc(self.program, walker.state.pc, &walker.state);
                other.notes.fired.push(Fired {
                    pin,
                    pc,
                    stack_top: self.footprint.stack_top(walker),
                });
                self.look(&other, false);
                self.offspring.push(other);
            }
        }
    }
}
