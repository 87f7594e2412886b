//! Running a program on a scenario's inputs, up to the first difference.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use whatif_primitives::{Call, Guest};
use whatif_program::Program;
use whatif_vm::{Status, Stop};

use super::matcher::{Matcher, Mismatch};
use super::record::LONGEST_TAIL;
use super::{Difference, Effect, End, Scenario, Step};
use crate::Result;
use crate::error::{refusal, refuse};
use crate::history::{GO, History};
use crate::moment::{trap_message, user_pc};
use crate::sensor::SensorName;
use crate::target::{Cause, Record};

/// A program that runs this long without the next step is taken to hang.
const LONGEST_SILENCE: u64 = 1 << 30;
/// Each call of a primitive counts as this many instructions towards that.
const WORK_OF_CALL: u64 = 256;
/// Or this long, since one instruction can fill all of memory.
const PATIENCE: Duration = Duration::from_secs(20);
const SLICE: u64 = 1 << 12;

pub(super) struct Played {
    pub records: Vec<Record>,
    pub until: u64,
    pub difference: Option<Difference>,
}

/// Why a play ends: with the scenario, or at a mismatch, with what happened and at which pc.
type Ended = Option<(Mismatch, String, u32)>;
type Onward = std::result::Result<(), Ended>;

struct Player<'a> {
    program: &'a Program,
    guest: Guest,
    matcher: Matcher<'a>,
    sensors: HashMap<&'a str, SensorName>,
    records: Vec<Record>,
    /// The count and the time just after the last step, and the calls since.
    anchor: u64,
    anchored: Instant,
    idle_calls: u64,
}

pub(super) fn play(history: &History, scenario: &Scenario, pause: &AtomicBool) -> Result<Played> {
    let (program, mut sensors) = (&*history.program, HashMap::new());
    for (line, step) in &scenario.steps {
        if let Step::Read { label, .. } = step
            && !sensors.contains_key(label.as_str())
        {
            let sensor = SensorName::parse(program, label);
            sensors
                .insert(label.as_str(), sensor.map_err(|error| refusal!("line {line}: {error}"))?);
        }
    }
    let (guest, matcher) = (history.root.clone(), Matcher::new(&scenario.steps));
    let mut player = Player {
        program,
        guest,
        matcher,
        sensors,
        records: Vec::new(),
        anchor: 0,
        anchored: Instant::now(),
        idle_calls: 0,
    };
    let ended = loop {
        if pause.load(Relaxed) {
            refuse!("the test was cancelled");
        } else if let Err(ended) = player.advance() {
            break ended;
        }
    };
    let difference = ended.map(|(Mismatch { step, actual }, happened, pc)| {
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
    Ok(Played { until: player.count(), records: player.records, difference })
}

impl Player<'_> {
    fn count(&self) -> u64 {
        self.guest.machine.instructions()
    }

    fn pc(&self) -> u32 {
        user_pc(&self.guest, self.program)
    }

    fn differ(&self, mismatch: Mismatch, happened: String) -> Ended {
        Some((mismatch, happened, self.pc()))
    }

    fn fail(&self, happened: String) -> Ended {
        self.differ(Mismatch { step: self.matcher.owed(), actual: None }, happened)
    }

    fn note_step(&mut self) {
        (self.anchor, self.anchored, self.idle_calls) = (self.count(), Instant::now(), 0);
    }

    /// Runs to the next call of a primitive or the next interrupt, and deals with it.
    fn advance(&mut self) -> Onward {
        let (module, silence) = (self.program.module(), self.count() - self.anchor);
        if self.matcher.takes_anything() && silence >= LONGEST_TAIL {
            return Err(None);
        } else if silence + self.idle_calls * WORK_OF_CALL >= LONGEST_SILENCE
            || self.anchored.elapsed() > PATIENCE
        {
            return Err(self.fail(format!("no input or output for {silence} instructions")));
        }
        let budget = match self.matcher.interrupt() {
            Some((_, after)) if after > silence => SLICE.min(after - silence),
            Some(_) if self.fire().is_ok() => return Ok(()),
            // Interrupts are held back, or a handler runs.
            Some(_) => {
                self.idle_calls += 1;
                1
            }
            None => SLICE,
        };
        match self.guest.machine.run_slice(module, budget, budget) {
            Stop::Budget | Stop::Breakpoint => Ok(()),
            Stop::Finished | Stop::Trapped(_) => Err(self.end()),
            Stop::Import(_) => {
                if self.matcher.interrupt().is_some() && self.is_at_step() {
                    // An edit has made the way here shorter than it was.
                    return self.fire().map_err(|why| self.fail(format!("none, as {why}")));
                }
                if self.guest.next_read(module).is_some() { self.read() } else { self.perform() }
            }
        }
    }

    fn fire(&mut self) -> std::result::Result<(), whatif_primitives::Refusal> {
        if let Some((event, _)) = self.matcher.interrupt() {
            self.guest.interrupt(self.program.module(), event)?;
            self.records.push(Record { at: self.count(), cause: Cause::Interrupt(event.clone()) });
            self.matcher.pass_interrupt();
            self.note_step();
        }
        Ok(())
    }

    /// Whether the call that is next is a read or has an effect.
    fn is_at_step(&self) -> bool {
        let has_effect = |call: &Call| {
            let action = self.guest.world.clone().perform(call, usize::MAX).ok()?.action;
            Effect::of_output(self.program, call, action)
                .filter(|it| !self.matcher.levels.is_so_already(it))
        };
        let call = self.guest.call(self.program.module());
        call.is_some_and(|call| call.primitive.spec().is_input() || has_effect(&call).is_some())
    }

    fn read(&mut self) -> Onward {
        let (program, sensors) = (self.program, &self.sensors);
        let Some((import, call, domain)) = self.guest.next_read(program.module()) else {
            return Ok(());
        };
        let name = || SensorName::of_call(program, &call);
        let (step, input) = match self.matcher.read(|label| sensors[label].covers(program, &call)) {
            Ok(found) => found.ok_or(None)?,
            Err(mismatch) => return Err(self.differ(mismatch, format!("a read of {}", name()))),
        };
        if !domain.admits(input) {
            let happened =
                format!("a read of {} that gives {}..{}", name(), domain.min, domain.max);
            return Err(self.differ(Mismatch { step, actual: None }, happened));
        }
        let (effect, pc) = (Effect::of_read(program, &call), self.pc());
        self.records.push(Record { at: self.count(), cause: Cause::Read(input.clone()) });
        self.guest.supply(import, input);
        self.note_step();
        self.observe(effect, pc)
    }

    fn perform(&mut self) -> Onward {
        let (program, pc, mut effect) = (self.program, self.pc(), None);
        self.guest.run_slice(program.module(), 1, 1, &mut |call, action| {
            effect = Effect::of_output(program, call, action);
            GO
        });
        self.idle_calls += 1;
        self.observe(effect, pc)
    }

    fn observe(&mut self, effect: Option<Effect>, pc: u32) -> Onward {
        let is_news = |effect: &Effect| {
            !self.matcher.takes_anything() && !self.matcher.levels.is_so_already(effect)
        };
        let Some(effect) = effect.filter(is_news) else { return Ok(()) };
        self.note_step();
        self.matcher.output(&effect).map_err(|mismatch| Some((mismatch, effect.to_string(), pc)))
    }

    fn end(&self) -> Ended {
        let trap = trap_message(&self.guest, self.program);
        let mismatch = self.matcher.end(trap.as_deref()).err()?;
        let end = match self.guest.machine.status() {
            Status::Trapped(_) => End::Trap(trap.unwrap_or_default()),
            _ => End::Finish,
        };
        self.differ(mismatch, Step::End(end).to_string())
    }
}
