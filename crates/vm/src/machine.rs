//! The state of a running program, and the loop that drives it.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::module::{Section, Segment};
use crate::{Instr, Module, PAGE_SIZE, Trap, fused};

const BYTES_PER_SLICE: u32 = 4 << 20;

/// What a machine may use. A program behaves alike on all machines with equal limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// The most pages of memory. Past this, `memory.grow` fails.
    pub memory_pages: u32,
    /// The most slots, of eight bytes each, for the locals and operands of all frames.
    pub stack_slots: u32,
    pub call_depth: u32,
    /// The most entries of all tables together. Past this, `table.grow` fails.
    pub table_entries: u32,
}

impl Limits {
    /// The limits of a machine on the host: 64 MiB of memory and 8 MiB of stack.
    pub const HOST: Self = Self {
        memory_pages: 1024,
        stack_slots: 1 << 20,
        call_depth: 10_000,
        table_entries: 1 << 20,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Running,
    Finished,
    /// The machine is as it was before the instruction that trapped, which counts as a step.
    Trapped(Trap),
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Budget,
    /// The next instruction has a breakpoint. The instruction that a run starts at is exempt,
    /// and reaching a breakpoint with the budget's last step reports the breakpoint.
    Breakpoint,
    /// The next instruction calls an import, and the budget has room for it.
    Import(ImportCall),
    Finished,
    Trapped(Trap),
}

/// A call of an import, direct or not, that has yet to happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportCall {
    pub function: u32,
    pub binding: u32,
    pub results: u16,
    params: u16,
    /// The stack slot of the first argument.
    base: u32,
}

/// What started a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    Call,
    /// The start function or the entry point. One that has yet to run waits beneath the other.
    Startup,
    Interrupt,
}

/// One active function.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub function: u32,
    /// The stack slot of its first local. Its operands follow its locals.
    pub base: u32,
    /// Where the frame beneath goes on. Unless `origin` is a call, results are dropped on return.
    pub return_pc: u32,
    pub origin: Origin,
    /// The fused operation at `return_pc`, or 0 if unknown. A cache, not part of the state.
    #[serde(skip)]
    pub(crate) return_op: u32,
}

/// Why a machine could not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum InstantiateError {
    #[error(
        "the program starts with {needed} pages of memory (64 KiB each), but {limit} are available; \
         lower it with --initialMemory (asc) or -Wl,-z,stack-size and -Wl,--initial-memory (clang)"
    )]
    Memory { needed: u32, limit: u32 },
    #[error(
        "the program's tables hold more than the {limit} entries that are available; declare them smaller"
    )]
    Tables { limit: u32 },
    #[error("there is not enough free memory to start the program; make it smaller")]
    Allocation,
    #[error("the program traps while it is being set up: {0}")]
    Trap(Trap),
}

impl From<Trap> for InstantiateError {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

/// A running program. Every method that takes a module needs the one it was started with, give or
/// take breakpoints and fusing.
#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) pc: u32,
    pub(crate) instructions: u64,
    pub(crate) status: Status,
    /// Slots from `sp` on are scratch, and long enough for every active frame.
    pub(crate) stack: Vec<u64>,
    pub(crate) sp: usize,
    pub(crate) frames: Vec<Frame>,
    pub(crate) globals: Vec<u64>,
    pub(crate) memory: Vec<u8>,
    pub(crate) tables: Vec<Vec<u32>>,
    pub(crate) dropped_data: Vec<bool>,
    pub(crate) dropped_elements: Vec<bool>,
    pub(crate) limits: Limits,
    /// A fused operation near `pc`. A cache, not part of the state.
    pub(crate) near_op: usize,
    /// The bytes that bulk instructions have moved in the present run. Not part of the state.
    pub(crate) bytes_moved: u32,
}

impl Machine {
    /// A machine paused before the module's first instruction.
    pub fn new(module: &Module, limits: Limits) -> Result<Self, InstantiateError> {
        let mut machine = Self::empty(limits);
        machine.reset(module)?;
        Ok(machine)
    }

    /// A finished machine without a program, for [`reset`](Self::reset) to start.
    pub fn empty(limits: Limits) -> Self {
        Self {
            pc: 0,
            instructions: 0,
            status: Status::Finished,
            stack: Vec::new(),
            sp: 0,
            frames: Vec::new(),
            globals: Vec::new(),
            memory: Vec::new(),
            tables: Vec::new(),
            dropped_data: Vec::new(),
            dropped_elements: Vec::new(),
            limits,
            near_op: 0,
            bytes_moved: 0,
        }
    }

    /// Allocates the memory and stacks up to their limits, so that a small heap is never asked
    /// to move them.
    pub fn reserve(&mut self) -> Result<(), InstantiateError> {
        make_room(&mut self.memory, (self.limits.memory_pages as usize).saturating_mul(PAGE_SIZE))?;
        make_room(&mut self.stack, self.limits.stack_slots as usize)?;
        make_room(&mut self.frames, self.limits.call_depth as usize)
    }

    /// Starts `module` afresh in the same allocations. After an error the machine is finished.
    pub fn reset(&mut self, module: &Module) -> Result<(), InstantiateError> {
        (self.pc, self.sp, self.instructions, self.status) = (0, 0, 0, Status::Finished);
        self.frames.clear();
        self.allocate(module)?;
        self.place_segments(module)?;
        for &function in module.startup().iter().rev() {
            self.enter(module, function, &[], Origin::Startup)?;
        }
        Ok(())
    }

    fn allocate(&mut self, module: &Module) -> Result<(), InstantiateError> {
        let (needed, limit) = (module.memory().initial, self.limits.memory_pages);
        if needed > limit {
            return Err(InstantiateError::Memory { needed, limit });
        }
        refill(&mut self.memory, (needed as usize).saturating_mul(PAGE_SIZE), 0)?;

        let limit = self.limits.table_entries;
        if module.tables().iter().map(|table| u64::from(table.initial)).sum::<u64>() > limit.into()
        {
            return Err(InstantiateError::Tables { limit });
        }
        refill(&mut self.tables, module.tables().len(), Vec::new())?;
        for (table, size) in self.tables.iter_mut().zip(module.tables()) {
            refill(table, size.initial as usize, 0)?;
        }

        let globals: &[[u32; 2]] = module.section(Section::Globals);
        self.globals.clear();
        make_room(&mut self.globals, globals.len())?;
        self.globals
            .extend(globals.iter().map(|&[low, high]| u64::from(low) | u64::from(high) << 32));
        refill(&mut self.dropped_data, module.section::<Segment>(Section::Data).len(), false)?;
        refill(
            &mut self.dropped_elements,
            module.section::<Segment>(Section::Elements).len(),
            false,
        )
    }

    fn place_segments(&mut self, module: &Module) -> Result<(), Trap> {
        for (index, segment) in (0..).zip(module.section::<Segment>(Section::Elements)) {
            if let Some(place) = segment.placement() {
                self.init_table(module, place.index, index, [place.offset, 0, segment.length])?;
                self.dropped_elements[index as usize] = true;
            }
        }
        for (index, segment) in (0..).zip(module.section::<Segment>(Section::Data)) {
            if let Some(place) = segment.placement() {
                self.init_memory(module, index, [place.offset, 0, segment.length])?;
                self.dropped_data[index as usize] = true;
            }
        }
        Ok(())
    }

    /// Runs exactly `budget` instructions, unless something stops it sooner.
    pub fn run(&mut self, module: &Module, budget: u64) -> Stop {
        self.run_slice(module, budget, budget)
    }

    /// Like [`run`](Self::run), but free to stop anywhere from `at_least` to `at_most`.
    ///
    /// The last [`Module::code_len`] instructions before `at_most` run unfused, so a caller that
    /// only wants to look up now and then should leave that much slack. Such a caller is also
    /// given its turn before `at_least`, once bulk instructions have moved a few megabytes.
    pub fn run_slice(&mut self, module: &Module, at_least: u64, at_most: u64) -> Stop {
        let start = self.instructions;
        let at_least = at_least.min(at_most);
        // Fused code only ever hands back an operation that it cannot do itself.
        self.bytes_moved = 0;
        let has_fused = !module.fused().is_empty();
        let mut may_fuse = has_fused;
        loop {
            match self.status {
                Status::Running => {}
                Status::Finished => return Stop::Finished,
                Status::Trapped(trap) => return Stop::Trapped(trap),
            }
            let done = self.instructions.wrapping_sub(start);
            if done > 0 && module.has_breakpoint(self.pc) {
                return Stop::Breakpoint;
            }
            if done >= at_least || (at_least < at_most && self.bytes_moved > BYTES_PER_SLICE) {
                return Stop::Budget;
            }
            if may_fuse && at_most - done > u64::from(module.code_len()) {
                fused::run(self, module, at_least - done, at_most - done);
                may_fuse = false;
                continue;
            }
            match self.step(module) {
                Ok(None) => self.count_step(),
                Ok(Some(call)) => return Stop::Import(call),
                Err(trap) => self.trap(trap),
            }
            may_fuse = has_fused;
        }
    }

    fn count_step(&mut self) {
        self.instructions = self.instructions.wrapping_add(1);
    }

    /// The import that the instruction at [`pc`](Self::pc) calls, or trapped in, if any.
    pub fn import_call(&self, module: &Module) -> Option<ImportCall> {
        let (function, arguments_end) = match module.instr(self.pc)? {
            Instr::Call(function) => (function, self.sp),
            Instr::CallIndirect { signature, table } => {
                let top = self.sp.checked_sub(1)?;
                (
                    self.indirect_callee(module, signature, table, *self.stack.get(top)? as u32)
                        .ok()?,
                    top,
                )
            }
            _ => return None,
        };
        Self::call_of_import(module, function, arguments_end)
    }

    pub(crate) fn call_of_import(
        module: &Module,
        index: u32,
        arguments_end: usize,
    ) -> Option<ImportCall> {
        let function = module.functions().get(index as usize)?;
        let (params, results) = (function.params, function.results);
        let base = arguments_end.checked_sub(params.into())? as u32;
        Some(ImportCall { function: index, binding: function.binding()?, results, params, base })
    }

    pub fn arguments(&self, call: ImportCall) -> &[u64] {
        let base = call.base as usize;
        self.stack.get(base..base + usize::from(call.params)).unwrap_or_default()
    }

    /// Finishes the call as one step. Results that it does not declare are ignored, and missing
    /// ones are zero.
    pub fn complete(&mut self, call: ImportCall, results: &[u64]) {
        let base = call.base as usize;
        let Some(slots) = self.stack.get_mut(base..base + usize::from(call.results)) else {
            return self.trap(Trap::Malformed);
        };
        for (index, slot) in slots.iter_mut().enumerate() {
            *slot = results.get(index).copied().unwrap_or(0);
        }
        self.sp = base + slots.len();
        self.pc = self.pc.wrapping_add(1);
        self.count_step();
    }

    /// Makes the next instruction trap, as one step.
    pub fn trap(&mut self, trap: Trap) {
        self.status = Status::Trapped(trap);
        self.count_step();
    }

    /// Calls a defined function from outside, before the next instruction. This is not a step.
    /// Spare arguments are ignored, and missing ones are zero. An error changes nothing.
    pub fn enter(
        &mut self,
        module: &Module,
        function: u32,
        arguments: &[u64],
        origin: Origin,
    ) -> Result<(), Trap> {
        let callee = module.functions().get(function as usize).ok_or(Trap::UndefinedElement)?;
        if callee.binding().is_some() {
            return Err(Trap::SignatureMismatch);
        }
        let base = self.sp;
        self.push_frame(
            callee,
            Frame { function, base: base as u32, return_pc: self.pc, origin, return_op: 0 },
        )?;
        for (index, slot) in
            self.stack[base..self.sp].iter_mut().take(callee.params.into()).enumerate()
        {
            *slot = arguments.get(index).copied().unwrap_or(0);
        }
        self.status = Status::Running;
        Ok(())
    }

    /// Discards all frames and operands, as a trap caught by the embedder would.
    pub fn unwind(&mut self) {
        self.frames.clear();
        (self.sp, self.status) = (0, Status::Finished);
    }

    /// The next instruction; once finished or trapped, the last one.
    pub fn pc(&self) -> u32 {
        self.pc
    }

    /// Steps taken since the start.
    pub fn instructions(&self) -> u64 {
        self.instructions
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The active functions, outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The locals and operands of all frames; once finished, the results.
    pub fn stack(&self) -> &[u64] {
        self.stack.get(..self.sp).unwrap_or_default()
    }

    /// The instruction that a frame is at: the next one, or the call that it waits on.
    pub fn frame_pc(&self, frame: usize) -> u32 {
        match self.frames.get(frame + 1) {
            Some(above) => above.return_pc.saturating_sub(u32::from(above.origin == Origin::Call)),
            None => self.pc,
        }
    }

    /// A frame's locals and its operands.
    pub fn frame_slots(&self, module: &Module, frame: usize) -> Option<(&[u64], &[u64])> {
        let Frame { function, base, .. } = *self.frames.get(frame)?;
        let end = self.frames.get(frame + 1).map_or(self.sp, |above| above.base as usize);
        let locals = module.functions().get(function as usize)?.locals;
        self.stack.get(base as usize..end)?.split_at_checked(locals.into())
    }

    pub fn globals(&self) -> &[u64] {
        &self.globals
    }

    pub fn memory(&self) -> &[u8] {
        &self.memory
    }

    pub fn memory_mut(&mut self) -> &mut [u8] {
        &mut self.memory
    }

    /// The references in each table.
    pub fn tables(&self) -> &[Vec<u32>] {
        &self.tables
    }

    /// For each data segment, whether it has been dropped.
    pub fn dropped_data(&self) -> &[bool] {
        &self.dropped_data
    }

    /// For each element segment, whether it has been dropped.
    pub fn dropped_elements(&self) -> &[bool] {
        &self.dropped_elements
    }
}

pub(crate) fn make_room<T>(vector: &mut Vec<T>, length: usize) -> Result<(), InstantiateError> {
    vector
        .try_reserve_exact(length.saturating_sub(vector.len()))
        .map_err(|_| InstantiateError::Allocation)
}

fn refill<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) -> Result<(), InstantiateError> {
    vector.clear();
    make_room(vector, length)?;
    vector.resize(length, value);
    Ok(())
}
