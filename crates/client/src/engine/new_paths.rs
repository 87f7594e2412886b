//! Adding a path to the tree without running it on the board.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_vm::Module;

use crate::breakpoints::{Goal, Stopper};
use crate::history::{Flow, GO, History, MOST_RUNS, Mirror, Observer, RunKind, stop_if};
use crate::{Result, refusal, refuse};
use whatif_primitives::{Cause, Divergence, Guest, Record};
use whatif_program::{InputName, Program};

/// Moves a mirror down a new path, and notes the lines that it reaches.
struct PathAdder<'a> {
    stopper: Stopper,
    pause: &'a AtomicBool,
}

impl Observer for PathAdder<'_> {
    fn flags(&self) -> Option<&Module> {
        Some(self.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        self.stopper.cover(mirror);
        GO
    }

    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(self.pause.load(Relaxed))
    }
}

impl<'a> PathAdder<'a> {
    fn new(history: &History, pause: &'a AtomicBool) -> Self {
        let mut stopper = Stopper::new(history, &Goal::default(), Vec::new());
        stopper.flag_uncovered(history);
        Self { stopper, pause }
    }

    /// Adds a read or an interrupt where the mirror is, if the program could meet it there.
    fn add(&mut self, mirror: &mut Mirror, cause: &Cause) -> Result<Flow> {
        let program = &mirror.history.program;
        if mirror.history.tree.read().run_count() >= MOST_RUNS {
            refuse!(
                "the tree holds {MOST_RUNS} inputs, which is the limit; `reload` starts a new one"
            );
        }
        check_cause(&mirror.guest, program, cause)?;
        // The interrupts of a path are part of it, as those of a board are.
        let run = mirror.branch(cause, RunKind::Interrupt, false)?;
        mirror.enter(run, cause, self)
    }
}

/// Refuses a read or an interrupt that the program could not meet in this state.
pub(super) fn check_cause(guest: &Guest, program: &Program, cause: &Cause) -> Result<()> {
    match cause {
        Cause::Read(input) => {
            let read = guest.next_read(program.module());
            let (_, call, domain) = read.ok_or(Divergence(guest.machine.instructions()))?;
            if !domain.admits(input) {
                let (sensor, value) = (InputName::of_call(program, &call), input.value);
                let value = sensor
                    .values()
                    .map_or(sensor.unsigned(value).to_string(), |it| it.value_text(value));
                let values = sensor.domain_text(domain.min, domain.max);
                refuse!("{sensor} cannot give {value} here, only {values}");
            }
        }
        Cause::Interrupt(event) => {
            let entered = guest.interrupt_entry(program.module(), event);
            entered.map_err(|why| refusal!("the interrupt cannot fire here: {why}"))?;
        }
    }
    Ok(())
}

fn unless_paused(flow: Flow) -> Result<()> {
    flow.continue_value().ok_or_else(|| refusal!("adding the path was cancelled"))
}

/// Adds the path that these reads and interrupts lead down, to the machine's count `until`, and
/// leaves the mirror at its end. After an error, the part before it stays in the tree.
pub(crate) fn add_path(
    mirror: &mut Mirror,
    records: impl IntoIterator<Item = Record>,
    until: u64,
    pause: &AtomicBool,
) -> Result<()> {
    let adder = &mut PathAdder::new(&mirror.history, pause);
    let walk = || {
        for record in records {
            unless_paused(mirror.approach(&record, adder)?)?;
            unless_paused(adder.add(mirror, &record.cause)?)?;
        }
        unless_paused(mirror.reach(until, adder)?)
    };
    let walked = walk();
    mirror.extend_tree();
    walked
}
