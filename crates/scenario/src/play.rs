//! Running a program on a scenario's inputs, up to the first difference.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use whatif_client::{Moment, Result, refusal, user_pc};
use whatif_primitives::{Action, Call, Cause, Cue, Domain, Guest, Input, Record, Script};
use whatif_program::{InputName, Program};
use whatif_vm::Status;

use crate::matcher::{Matcher, Mismatch};
use crate::record::LONGEST_TAIL;
use crate::{Difference, Effect, End, Scenario, Step};

/// A program that runs this long without the next step is taken to hang.
const LONGEST_SILENCE: u64 = 1 << 30;
/// Each call of a primitive counts as this many instructions towards that.
const WORK_OF_CALL: u64 = 256;
/// Or this long, since one instruction can fill all of memory.
const PATIENCE: Duration = Duration::from_secs(20);
const SLICE: u64 = 1 << 12;

pub(crate) struct Played {
    pub records: Vec<Record>,
    pub until: u64,
    pub difference: Option<Difference>,
}

/// Why a play ends.
enum Ended {
    AsExpected,
    /// With what happened instead, and at which pc.
    Differently(Mismatch, String, u32),
    Cancelled,
}

struct Player<'a> {
    program: &'a Program,
    matcher: Matcher<'a>,
    sensors: HashMap<&'a str, InputName>,
    pause: &'a AtomicBool,
    /// What the call just made has done, and the user's instruction that made it.
    effect: Option<Effect>,
    call_pc: u32,
    /// The count and the time just after the last step, and the calls since.
    anchor: u64,
    anchored: Instant,
    idle_calls: u64,
}

pub(crate) fn play(start: &Moment, scenario: &Scenario, pause: &AtomicBool) -> Result<Played> {
    let (program, mut sensors) = (&**start.program(), HashMap::new());
    for (line, step) in &scenario.steps {
        if let Step::Read { label, .. } = step
            && !sensors.contains_key(label.as_str())
        {
            let sensor = InputName::parse(program, label);
            sensors
                .insert(label.as_str(), sensor.map_err(|error| refusal!("line {line}: {error}"))?);
        }
    }
    let mut player = Player {
        program,
        matcher: Matcher::new(&scenario.steps),
        sensors,
        pause,
        effect: None,
        call_pc: 0,
        anchor: 0,
        anchored: Instant::now(),
        idle_calls: 0,
    };
    let mut guest = start.guest().clone();
    let (ended, records) = guest.play(program.module(), &mut player)?;
    let mismatch = match ended {
        Ended::AsExpected => None,
        Ended::Differently(mismatch, happened, pc) => Some((mismatch, happened, pc)),
        Ended::Cancelled => return Err(refusal!("the test was cancelled")),
    };
    let difference = mismatch.map(|(Mismatch { step, actual }, happened, pc)| {
        let last_line = scenario.steps.last().map_or(scenario.line, |&(line, _)| line);
        let (line, expected) = match scenario.steps.get(step) {
            Some((line, Step::End(End::Read))) => (*line, "the next read".to_owned()),
            Some((line, Step::End(End::Anything))) => (*line, "anything but a trap".to_owned()),
            Some((line, step)) => (*line, step.to_string()),
            None => (last_line, "nothing more".to_owned()),
        };
        let actual = match (actual, player.matcher.part_of(step)) {
            (Some(actual), _) => actual.to_string(),
            (None, Some(part)) => format!("{part}, and then {happened}"),
            (None, None) => happened,
        };
        Difference { line, expected, actual, place: program.describe(pc) }
    });
    Ok(Played { until: guest.machine.instructions(), records, difference })
}

impl Script for Player<'_> {
    type End = Ended;

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<Ended> {
        self.next(guest, read).unwrap_or_else(Cue::Stop)
    }

    fn output(&mut self, call: &Call, action: Action) {
        self.effect = Effect::of_output(self.program, call, action);
        self.idle_calls += 1;
    }
}

type Onward<T> = std::result::Result<T, Ended>;

impl Player<'_> {
    fn next(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Onward<Cue<Ended>> {
        let (module, count) = (self.program.module(), guest.machine.instructions());
        self.match_effect(count)?;
        let silence = count - self.anchor;
        if self.pause.load(Relaxed) {
            return Err(Ended::Cancelled);
        } else if guest.machine.status() != Status::Running {
            return Err(self.end(guest));
        } else if self.matcher.takes_anything() && silence >= LONGEST_TAIL {
            return Err(Ended::AsExpected);
        } else if silence + self.idle_calls * WORK_OF_CALL >= LONGEST_SILENCE
            || self.anchored.elapsed() > PATIENCE
        {
            return Err(self.fail(guest, format!("no input or output for {silence} instructions")));
        }
        let mut budget = SLICE;
        if let Some((event, after)) = self.matcher.interrupt() {
            // An edit may have made the way to the next step shorter than it was.
            let is_last_chance = self.is_at_step(guest);
            match (after <= silence || is_last_chance).then(|| guest.interrupt_entry(module, event))
            {
                None => budget = SLICE.min(after - silence),
                Some(Ok(_)) => {
                    self.matcher.pass_interrupt();
                    self.note_step(count);
                    return Ok(Cue::Give(Cause::Interrupt(event.clone())));
                }
                Some(Err(why)) if is_last_chance => {
                    return Err(self.fail(guest, format!("none, as {why}")));
                }
                // Interrupts are held back, or a handler runs.
                Some(Err(_)) => (budget, self.idle_calls) = (1, self.idle_calls + 1),
            }
        }
        if guest.call(module).is_some() {
            self.call_pc = user_pc(guest, self.program);
        }
        let Some((call, domain)) = read else { return Ok(Cue::Run(budget)) };
        let input = self.read(&call, domain)?;
        self.note_step(count + 1);
        Ok(Cue::Give(Cause::Read(input)))
    }

    fn fail(&self, guest: &Guest, happened: String) -> Ended {
        let mismatch = Mismatch { step: self.matcher.owed(), actual: None };
        Ended::Differently(mismatch, happened, user_pc(guest, self.program))
    }

    fn note_step(&mut self, count: u64) {
        (self.anchor, self.anchored, self.idle_calls) = (count, Instant::now(), 0);
    }

    /// Whether the call that is next is a read or has an effect.
    fn is_at_step(&self, guest: &Guest) -> bool {
        let has_effect = |call: &Call| {
            let action = guest.world.clone().perform(call, usize::MAX).ok()?.action;
            Effect::of_output(self.program, call, action)
                .filter(|it| !self.matcher.levels.is_so_already(it))
        };
        let call = guest.call(self.program.module());
        call.is_some_and(|call| call.primitive.spec().is_input() || has_effect(&call).is_some())
    }

    fn read(&mut self, call: &Call, domain: Domain) -> Onward<Input> {
        let (program, sensors, pc) = (self.program, &self.sensors, self.call_pc);
        let happened = || format!("a read of {}", InputName::of_call(program, call));
        let found = self.matcher.read(|label| sensors[label].covers(program, call));
        let found = found.map_err(|mismatch| Ended::Differently(mismatch, happened(), pc))?;
        let (step, input) = found.ok_or(Ended::AsExpected)?;
        let mut input = input.clone();
        if call.primitive.spec().is_clock() {
            // A time may be written signed or unsigned.
            input.value = call.as_result(input.value as u64);
        }
        if !domain.admits(&input) {
            let values = InputName::of_call(program, call).domain_text(domain.min, domain.max);
            let happened = format!("{} that gives {values}", happened());
            return Err(Ended::Differently(Mismatch { step, actual: None }, happened, pc));
        }
        self.effect = Effect::of_read(program, call);
        Ok(input)
    }

    /// Holds the last call's effect, if it had any, against the scenario.
    fn match_effect(&mut self, count: u64) -> Onward<()> {
        let is_news = |effect: &Effect| {
            !self.matcher.takes_anything() && !self.matcher.levels.is_so_already(effect)
        };
        let Some(effect) = self.effect.take().filter(is_news) else { return Ok(()) };
        self.note_step(count);
        let matched = self.matcher.output(&effect);
        matched.map_err(|mismatch| Ended::Differently(mismatch, effect.to_string(), self.call_pc))
    }

    fn end(&self, guest: &Guest) -> Ended {
        let trap = guest.trap_report(self.program.module()).map(|report| report.to_string());
        let Err(mismatch) = self.matcher.end(trap.as_deref()) else { return Ended::AsExpected };
        let happened = Step::End(trap.map_or(End::Finish, End::Trap)).to_string();
        Ended::Differently(mismatch, happened, user_pc(guest, self.program))
    }
}
