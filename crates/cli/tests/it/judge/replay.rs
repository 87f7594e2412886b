//! Drives a run with the inputs and interrupts of a witness.

use serde::Deserialize;
use serde_json::Value;
use whatif_primitives::{Call, Cause, Cue, Domain, Event, Guest, Input};

use super::runner::{Driver, Outcome, Run, Setting, Subject, clock_unit};

/// How far a replay goes after the last thing that its witness gives.
const MOST_FURTHER_INSTRUCTIONS: u64 = 200_000;

#[derive(Deserialize)]
struct Witness {
    inputs: Vec<Read>,
    #[serde(default)]
    interrupts: Vec<Interrupt>,
}

#[derive(Deserialize)]
struct Read {
    primitive: String,
    args: Vec<i32>,
    value: i64,
}

#[derive(Deserialize)]
struct Interrupt {
    pin: u8,
    after_inputs: u64,
    instructions: u64,
}

/// What a witness is said to lead to.
#[derive(Debug)]
pub enum Goal {
    Outcome(Outcome),
    /// The instruction at this offset, for a finding that does not end the run.
    Offset(u32),
}

/// Follows the witness in an answer or a finding. Returns the run and the machine at its end.
pub fn replay(
    subject: &Subject,
    setting: &Setting,
    witness: &Value,
    goal: &Goal,
) -> Result<(Run, Guest), String> {
    let witness = Witness::deserialize(witness).map_err(|error| error.to_string())?;
    let mut driver = Replay { subject, setting, witness, goal, last_cause: 0, end: None };
    let (run, guest) = subject.run(setting, &mut driver);
    let end = driver.end.take().unwrap_or_else(|| match driver.has_arrived(&guest, &run) {
        true => Ok(()),
        false => Err(format!("it ends in {:?}", guest.machine.status())),
    });
    end.map(|()| (run, guest)).map_err(|why| format!("it does not lead to {goal:?}: {why}"))
}

struct Replay<'a> {
    subject: &'a Subject,
    setting: &'a Setting,
    witness: Witness,
    goal: &'a Goal,
    /// The instructions that the run had cost at the last read or interrupt.
    last_cause: u64,
    /// `None` unless this driver has stopped the run.
    end: Option<Result<(), String>>,
}

impl Driver for Replay<'_> {
    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>, run: &Run) -> Cue<()> {
        let next = match self.has_arrived(guest, run) {
            true => Err(Ok(())),
            false => self.next(guest, read, run).map_err(Err),
        };
        if let Ok(Cue::Give(_)) = next {
            self.last_cause = run.cost.instructions;
        }
        next.unwrap_or_else(|end| {
            self.end = Some(end);
            Cue::Stop(())
        })
    }
}

impl Replay<'_> {
    fn has_arrived(&self, guest: &Guest, run: &Run) -> bool {
        let is_used_up = run.cost.inputs == self.witness.inputs.len() as u64
            && run.cost.interrupts == self.witness.interrupts.len() as u64;
        let is_at = |frame| self.subject.program.offset(guest.machine.frame_pc(frame));
        is_used_up
            && match self.goal {
                Goal::Outcome(outcome) => run.reached.contains_key(outcome),
                Goal::Offset(offset) => is_at(guest.machine.frames().len() - 1) == *offset,
            }
    }

    fn next(
        &self,
        guest: &Guest,
        read: Option<(Call, Domain)>,
        run: &Run,
    ) -> Result<Cue<()>, String> {
        let (now, mut budget) = (guest.machine.instructions(), MOST_FURTHER_INSTRUCTIONS);
        if let Some(interrupt) = self.witness.interrupts.get(run.cost.interrupts as usize) {
            if interrupt.instructions <= now {
                let event = Event::pin(interrupt.pin);
                if (interrupt.instructions, interrupt.after_inputs) != (now, run.cost.inputs) {
                    return Err(format!("its {event} is out of order"));
                }
                let entry = guest.interrupt_entry(self.subject.program.module(), &event);
                entry.map_err(|refusal| format!("its {event} cannot come: {refusal}"))?;
                return Ok(Cue::Give(Cause::Interrupt(event)));
            }
            budget = interrupt.instructions - now;
        } else if run.cost.instructions > self.last_cause + MOST_FURTHER_INSTRUCTIONS {
            return Err("the run goes on without getting there".into());
        }
        match read {
            Some((call, domain)) => self.read(&call, domain, run.cost.inputs as usize),
            None => Ok(Cue::Run(if matches!(self.goal, Goal::Offset(_)) { 1 } else { budget })),
        }
    }

    fn read(&self, call: &Call, domain: Domain, index: usize) -> Result<Cue<()>, String> {
        let name = call.primitive.name();
        let read = self.witness.inputs.get(index).ok_or(format!("it lacks a read of {name}"))?;
        if read.primitive != name || !call.selectors().eq(read.args.iter().copied()) {
            return Err(format!("its input {index} is not the read of {name} that the run makes"));
        }
        let is_time = clock_unit(call).is_some();
        let value = if is_time { (read.value as u32).into() } else { read.value };
        let input = Input::from(call.as_result(value as u64));
        // A mocked clock goes on, so it may show any time.
        let held = self.setting.restriction(call).filter(|held| !(is_time && held.is_mock));
        if !domain.admits(&input) || held.is_some_and(|held| !held.values.contains(&value)) {
            return Err(format!("{name} cannot give {value}"));
        }
        Ok(Cue::Give(Cause::Read(input)))
    }
}
