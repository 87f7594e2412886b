//! One run whose inputs are plain numbers, shown to a goal as a path of a search is.

use whatif_primitives::{Cause, Event, Input, Record, Topic};
use whatif_vm::Instr;

use super::step::Executed;
use super::{Context, Goal, PrimitiveCall, SymbolicPath};
use crate::expr::Value;
use crate::machine::{GivenInputs, Halt, State, Stepper};

/// Filling or copying so many bytes is as much work as a step.
const BYTES_PER_STEP: u64 = 8;

/// It takes time and memory in proportion to its length.
#[derive(Clone)]
pub struct ConcreteRun<N> {
    pub path: SymbolicPath,
    pub notes: N,
    /// Whether the goal is told what each instruction reads and writes, as it needs for handlers.
    shows_accesses: bool,
}

impl<N> ConcreteRun<N> {
    /// A run that is about to leave the context's start.
    pub fn new<G: Goal<Notes = N>>(
        context: &mut Context,
        goal: &mut G,
        notes: N,
        shows_accesses: bool,
    ) -> Self {
        let mut path = SymbolicPath { state: context.start.clone(), interrupts: Vec::new() };
        path.state.trail.given = Some(GivenInputs::default());
        goal.on_entry(context, &path, &notes);
        Self { path, notes, shows_accesses }
    }

    /// Executes one instruction. If that is a read, `choose` says what it gives.
    #[inline(always)]
    pub fn step<G: Goal<Notes = N>>(
        &mut self,
        context: &mut Context,
        goal: &mut G,
        choose: impl FnOnce(&mut Stepper, &State, &PrimitiveCall) -> Result<Input, Halt>,
    ) -> Result<(), Halt> {
        let Self { path, notes, shows_accesses } = self;
        let State { pc, instructions, loops, .. } = path.state;
        if context.stepper.setting.depth.ends_before(pc, instructions, loops) {
            return Err(Halt::Bound);
        }
        let executed = Executed::next(context, &path.state);
        goal.before_step(context, path, notes, &executed)?;
        if let Some(call) =
            executed.call.as_ref().filter(|it| it.binding.primitive.spec().is_input())
        {
            context.stepper.given = Some(choose(&mut context.stepper, &path.state, call)?);
        }
        if let (Instr::MemoryFill | Instr::MemoryCopy, Value::Bits(length)) =
            (executed.instr, executed.top)
        {
            context.work += length / BYTES_PER_STEP;
        }
        let access = shows_accesses.then(|| context.access(path, &executed, goal.looks_at_pins()));
        let outcome = context.stepper.step_decoded(&mut path.state, executed.instr);
        if let Some(access) = access.as_ref().filter(|access| access.is_in_handler) {
            context.footprint.add(&access.reads, &access.writes);
        }
        if let Err(halt) = outcome {
            return Err(self.end(context, goal, halt));
        }
        goal.on_step(context, path, notes, &executed, access.as_ref());
        Ok(())
    }

    /// Executes the moves that are next, if the goal takes them together. Returns how many.
    #[inline(always)]
    pub fn take_moves<G: Goal<Notes = N>>(
        &mut self,
        context: &mut Context,
        goal: &mut G,
        last: u64,
    ) -> u64 {
        context.take_moves(goal, &mut self.path.state, &mut self.notes, last)
    }

    #[cold]
    fn end<G: Goal<Notes = N>>(&self, context: &mut Context, goal: &mut G, halt: Halt) -> Halt {
        context.stepper.given = None;
        goal.on_end(context, self.path.clone(), &self.notes, halt);
        halt
    }

    /// Enters the handlers of an event. After an error the run is of no further use.
    pub fn interrupt<G: Goal<Notes = N>>(
        &mut self,
        context: &mut Context,
        goal: &mut G,
        event: &Event,
    ) -> Result<(), Halt> {
        let pin = if let Topic::Pin(pin) = event.topic { pin } else { u8::MAX };
        let interruption = context.interruption(&self.path, pin);
        context.stepper.interrupt(&mut self.path.state, event).map_err(|_| Halt::Abandoned)?;
        self.path.interrupts.push(interruption);
        goal.on_entry(context, &self.path, &self.notes);
        Ok(())
    }

    /// Runs to a count that no read lies before.
    pub fn run_to<G: Goal<Notes = N>>(
        &mut self,
        context: &mut Context,
        goal: &mut G,
        count: u64,
    ) -> Result<(), Halt> {
        while self.path.state.instructions < count {
            if self.take_moves(context, goal, count) == 0 {
                self.step(context, goal, |_, _, _| Err(Halt::Abandoned))?;
            }
        }
        Ok(())
    }

    /// Runs to a record, and takes it.
    pub fn take<G: Goal<Notes = N>>(
        &mut self,
        context: &mut Context,
        goal: &mut G,
        record: &Record,
    ) -> Result<(), Halt> {
        self.run_to(context, goal, record.at)?;
        match &record.cause {
            Cause::Read(input) => self.step(context, goal, |_, _, _| Ok(input.clone())),
            Cause::Interrupt(event) => self.interrupt(context, goal, event),
        }
    }
}
