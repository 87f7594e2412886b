//! Running a program on given inputs, with no board.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use whatif_vm::{Module, Status};

use crate::{Action, Call, Domain, Event, Guest, Input, Pause};

/// Something that comes to a program from outside.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cause {
    /// Taking it is one step.
    Read(Input),
    /// Taking it is no step.
    Interrupt(Event),
}

/// One input of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The count before a read's step, or at which an interrupt enters.
    pub at: u64,
    pub cause: Cause,
}

/// The program does not do, at this count, what its inputs take it to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Divergence(pub u64);

/// What a [`Script`] wants next.
pub enum Cue<T> {
    /// Run at most this many instructions, and not past the next call of a primitive.
    Run(u64),
    Give(Cause),
    Stop(T),
}

/// Chooses a run's inputs as it goes.
pub trait Script {
    type End;

    /// Is asked before every call of a primitive, and whenever a [`Cue::Run`] is used up. It must
    /// not answer with one where a read is next, or the program has ended.
    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<Self::End>;

    /// Sees each call that is no input.
    fn output(&mut self, _call: &Call, _action: Action) {}
}

#[doc(hidden)]
impl Guest {
    /// Runs to a count that no read lies before.
    pub fn advance_to(
        &mut self,
        module: &Module,
        count: u64,
        on_output: &mut dyn FnMut(&Call, Action),
    ) -> Result<(), Divergence> {
        let budget = count.saturating_sub(self.machine.instructions());
        let pause = self.run_slice(module, budget, budget, &mut |call, action| {
            on_output(call, action);
            ControlFlow::Continue(())
        });
        let has_arrived = self.machine.instructions() == count && !matches!(pause, Pause::Input(_));
        has_arrived.then_some(()).ok_or(Divergence(self.machine.instructions()))
    }

    /// Makes the read that is next, or enters an interrupt's handlers.
    pub fn give(&mut self, module: &Module, cause: &Cause) -> Result<(), Divergence> {
        let divergence = Divergence(self.machine.instructions());
        match cause {
            Cause::Read(input) => {
                let import = self.machine.import_call(module).ok_or(divergence)?;
                let call = Call::new(&self.machine, import).ok_or(divergence)?;
                let is_read = call.primitive.spec().is_input();
                (is_read && self.machine.status() == Status::Running)
                    .then(|| self.supply(import, input))
                    .ok_or(divergence)
            }
            Cause::Interrupt(event) => self.interrupt(module, event).map_err(|_| divergence),
        }
    }

    /// Follows a script until it stops. Returns why it did, and the trace of what it gave.
    pub fn play<S: Script>(
        &mut self,
        module: &Module,
        script: &mut S,
    ) -> Result<(S::End, Vec<Record>), Divergence> {
        let mut trace = Vec::new();
        loop {
            let at = self.machine.instructions();
            let read = self.next_read(module).map(|(_, call, domain)| (call, domain));
            let can_run = read.is_none() && self.machine.status() == Status::Running;
            match script.cue(self, read) {
                Cue::Stop(end) => return Ok((end, trace)),
                Cue::Give(cause) => {
                    self.give(module, &cause)?;
                    trace.push(Record { at, cause });
                }
                Cue::Run(_) if !can_run => return Err(Divergence(at)),
                Cue::Run(_) if self.machine.import_call(module).is_some() => {
                    self.advance_to(module, at + 1, &mut |call, action| {
                        script.output(call, action)
                    })?
                }
                Cue::Run(budget) => _ = self.machine.run_slice(module, budget, budget),
            }
        }
    }
}
