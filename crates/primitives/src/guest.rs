//! A machine together with the state that its primitives keep.

use core::ops::ControlFlow;

use postcard::ser_flavors::Flavor;
use whatif_vm::{
    ImportCall, InstantiateError, Limits, Machine, Module, Origin, Status, Stop, Trap,
};
use xxhash_rust::xxh32::Xxh32;

use crate::{Action, Call, Domain, Entry, Event, Input, Refusal, World};

/// A running program. Its state follows from its inputs and its instruction count alone.
#[derive(Clone, Debug)]
pub struct Guest {
    pub machine: Machine,
    pub world: World,
}

/// Why a guest's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    Budget,
    /// As [`Stop::Breakpoint`].
    Breakpoint,
    /// The next instruction is a read, which waits for [`Guest::supply`].
    Input(ImportCall),
    /// The caller asked to stop after an output, and no breakpoint is next.
    Yielded,
    Finished,
    Trapped(Trap),
}

impl Guest {
    pub fn new(module: &Module, limits: Limits) -> Result<Self, InstantiateError> {
        Ok(Self { machine: Machine::new(module, limits)?, world: World::default() })
    }

    /// See [`Machine::reset`].
    pub fn reset(&mut self, module: &Module) -> Result<(), InstantiateError> {
        self.world = World::default();
        self.machine.reset(module)
    }

    /// Runs exactly `budget` instructions unless something stops it sooner, driving no board.
    pub fn run(&mut self, module: &Module, budget: u64) -> Pause {
        self.run_slice(module, budget, budget, &mut |_, _| ControlFlow::Continue(()))
    }

    /// Runs as [`Machine::run_slice`] does, and shows `on_output` each call that is no input, with
    /// what a board has to do for it.
    pub fn run_slice(
        &mut self,
        module: &Module,
        at_least: u64,
        at_most: u64,
        on_output: &mut dyn FnMut(&Call, Action) -> ControlFlow<()>,
    ) -> Pause {
        let start = self.machine.instructions();
        loop {
            let done = self.machine.instructions().wrapping_sub(start);
            let import = match self.machine.run_slice(
                module,
                at_least.saturating_sub(done),
                at_most.saturating_sub(done),
            ) {
                Stop::Import(import) => import,
                Stop::Budget => return Pause::Budget,
                Stop::Breakpoint => return Pause::Breakpoint,
                Stop::Finished => return Pause::Finished,
                Stop::Trapped(trap) => return Pause::Trapped(trap),
            };
            match self.perform(import, on_output) {
                Ok(None) => return Pause::Input(import),
                Ok(Some(_)) if self.is_at_breakpoint(module) => return Pause::Breakpoint,
                Ok(Some(ControlFlow::Break(()))) => return Pause::Yielded,
                Ok(Some(ControlFlow::Continue(()))) => {}
                Err(trap) => self.machine.trap(trap),
            }
        }
    }

    /// `None` for an input, which is left undone.
    fn perform(
        &mut self,
        import: ImportCall,
        on_output: &mut dyn FnMut(&Call, Action) -> ControlFlow<()>,
    ) -> Result<Option<ControlFlow<()>>, Trap> {
        let call = Call::new(&self.machine, import).ok_or(Trap::Malformed)?;
        call.check_bounds()?;
        if call.primitive.spec().is_input() {
            return Ok(None);
        }
        let effect = self.world.perform(&call, first_table(&self.machine).len())?;
        let flow = on_output(&call, effect.action);
        self.machine.complete(import, &[effect.result]);
        Ok(Some(flow))
    }

    /// Completes a read, as one step. The input is not held against the domain, since a real
    /// sensor is its own authority; bytes beyond the buffer are ignored.
    ///
    /// The next run does not stop where it starts, so ask [`is_at_breakpoint`](Self::is_at_breakpoint).
    pub fn supply(&mut self, import: ImportCall, input: &Input) {
        let Some(call) = Call::new(&self.machine, import) else {
            return self.machine.trap(Trap::Malformed);
        };
        let (bits, buffer) = (
            call.result_bits(input.value),
            call.shape.buffer().map(|at| (call.uint(at), call.uint(at + 1))),
        );
        if let Err(trap) = self.world.observe(&call, input.value, first_table(&self.machine).len())
        {
            return self.machine.trap(trap);
        }
        if let Some((address, capacity)) = buffer {
            let memory =
                self.machine.memory_mut().iter_mut().skip(address as usize).take(capacity as usize);
            memory.zip(&input.bytes).for_each(|(cell, &byte)| *cell = byte);
        }
        self.machine.complete(import, &[bits]);
    }

    pub fn is_at_breakpoint(&self, module: &Module) -> bool {
        self.machine.status() == Status::Running && module.has_breakpoint(self.machine.pc())
    }

    /// The primitive that the next instruction calls, or that the program trapped in.
    pub fn call(&self, module: &Module) -> Option<Call<'_>> {
        Call::new(&self.machine, self.machine.import_call(module)?)
    }

    /// The read that the next instruction makes, if it makes one.
    pub fn next_read(&self, module: &Module) -> Option<(ImportCall, Call<'_>, Domain)> {
        let import = self
            .machine
            .import_call(module)
            .filter(|_| self.machine.status() == Status::Running)?;
        let call = Call::new(&self.machine, import).filter(|call| call.check_bounds().is_ok())?;
        Some((import, call, call.domain(&self.world)?))
    }

    /// What delivering an event now would do, or why it cannot be delivered.
    #[doc(hidden)]
    pub fn interrupt_entry(&self, module: &Module, event: &Event) -> Result<Entry, Refusal> {
        let machine = &self.machine;
        if machine.status() != Status::Running {
            return Err(Refusal::Ended);
        }
        let entry = self.world.entry(module, machine.frames(), first_table(machine), event)?;
        let callees = entry
            .handlers
            .iter()
            .filter_map(|&(function, _)| module.functions().get(function as usize));
        let slots = callees.fold(machine.stack().len(), |slots, callee| {
            slots.saturating_add(callee.frame_slots as usize)
        });
        let message_end =
            entry.message.as_ref().map_or(0, |(at, bytes)| *at as usize + bytes.len());
        let limits = machine.limits();
        if slots > limits.stack_slots as usize
            || machine.frames().len() + entry.handlers.len() > limits.call_depth as usize
            || message_end > machine.memory().len()
        {
            return Err(Refusal::NoRoom);
        }
        Ok(entry)
    }

    /// Enters the handlers of an event before the next instruction. This is not a step, and a
    /// refusal changes nothing.
    pub fn interrupt(&mut self, module: &Module, event: &Event) -> Result<(), Refusal> {
        let (entry, machine) = (self.interrupt_entry(module, event)?, &mut self.machine);
        if let Some((address, bytes)) = &entry.message {
            let cells = machine.memory_mut().iter_mut().skip(*address as usize);
            cells.zip(bytes).for_each(|(cell, &byte)| *cell = byte);
        }
        for (function, arguments) in &entry.handlers {
            machine
                .enter(module, *function, arguments, Origin::Interrupt)
                .map_err(|_| Refusal::BadHandler)?;
        }
        Ok(())
    }

    /// [`Machine::state_hash`], extended to the world.
    pub fn state_hash(&self) -> u32 {
        // Serialised, because `Hash` may differ between processors and between compilers.
        let machine = self.machine.state_hash();
        postcard::serialize_with_flavor(&self.world, Digest(Xxh32::new(machine))).unwrap_or(machine)
    }
}

fn first_table(machine: &Machine) -> &[u32] {
    machine.tables().first().map_or(&[], |table| table)
}

struct Digest(Xxh32);

impl Flavor for Digest {
    type Output = u32;

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.update(&[byte]);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<u32> {
        Ok(self.0.digest())
    }
}
