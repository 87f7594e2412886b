//! Gives a saved finding's inputs to a program that may have been changed in any way since.
//!
//! Each sensor keeps its own order. One that has run out keeps its last value, and one that the
//! scenario does not name is at rest.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::Ordering::Relaxed;

use whatif_primitives::{CLOCK_TURN, Call, Cause, Cue, Domain, Event, Guest, Input, Script};
use whatif_program::InputName;
use whatif_vm::Status;

use super::Trial;
use crate::Step;

/// The changed program may take three times as long as the old one, and this much more.
const ALLOWANCE: u64 = 100_000;
/// How long a scenario runs that does not say.
const USUAL_INSTRUCTIONS: u64 = 10_000_000;
/// So many reads in a row may have no line, once all lines are used and while some are left.
const MOST_EXTRA_READS: [u32; 2] = [32, 10_000];
const SLICE: u64 = 1 << 16;

struct Sensor<'a> {
    name: InputName,
    readings: VecDeque<&'a Input>,
    last: Option<&'a Input>,
    /// For a clock, the time that its last reading in the scenario stands for.
    time: u64,
}

pub(super) struct Feeder<'a> {
    trial: &'a Trial<'a>,
    sensors: Vec<Sensor<'a>>,
    /// Each with the reads before it, and the instructions since the last read or interrupt.
    interrupts: VecDeque<(usize, u64, &'a Event)>,
    readings_left: usize,
    reads: usize,
    extra_reads: u32,
    /// The count just after the last read or interrupt.
    last_event: u64,
    last_instruction: u64,
}

impl<'a> Feeder<'a> {
    /// The last interrupt comes `shift` instructions later than the scenario says.
    pub fn new(trial: &'a Trial<'a>, instructions: Option<u64>, shift: i64) -> Self {
        let (mut sensors, mut by_label) = (Vec::new(), HashMap::new());
        let (mut interrupts, mut reads, mut readings_left) = (VecDeque::new(), 0, 0);
        for (_, step) in &trial.scenario.steps {
            match step {
                Step::Read { label, input, .. } => {
                    // A fix may have dropped the last read of a sensor, and its name with it.
                    let index = by_label.entry(label).or_insert_with(|| {
                        let name = InputName::parse(trial.start.program(), label).ok()?;
                        sensors.push(Sensor {
                            name,
                            readings: VecDeque::new(),
                            last: None,
                            time: 0,
                        });
                        Some(sensors.len() - 1)
                    });
                    if let Some(index) = *index {
                        sensors[index].readings.push_back(input);
                        (reads, readings_left) = (reads + 1, readings_left + 1);
                    }
                }
                Step::Interrupt { event, after } => interrupts.push_back((reads, *after, event)),
                Step::Expect(_) | Step::End(_) => {}
            }
        }
        if let Some((_, after, _)) = interrupts.back_mut() {
            *after = after.saturating_add_signed(shift);
        }
        let last_instruction = instructions
            .map_or(USUAL_INSTRUCTIONS, |it| it.saturating_mul(3).saturating_add(ALLOWANCE));
        Self {
            trial,
            sensors,
            interrupts,
            readings_left,
            reads: 0,
            extra_reads: 0,
            last_event: 0,
            last_instruction,
        }
    }

    fn read(&mut self, guest: &Guest, call: &Call, domain: Domain) -> Input {
        let program = self.trial.start.program();
        let index = self.sensors.iter().position(|it| it.name.covers(program, call));
        let mut sensor = index.map(|index| &mut self.sensors[index]);
        let planned = sensor.as_mut().and_then(|sensor| sensor.readings.pop_front());
        self.readings_left -= usize::from(planned.is_some());
        self.extra_reads = if planned.is_some() { 0 } else { self.extra_reads + 1 };
        if let Some(unit) = call.primitive.spec().clock_unit() {
            let earliest = guest.world.clock / unit;
            // A delay that is new may have taken the clock past a reading, which is no wrap.
            let time = sensor.zip(planned).map_or(earliest + 1000 / unit, |(sensor, reading)| {
                let ahead = reading.value.wrapping_sub(sensor.time as i64);
                let ahead = if domain.max == i64::MAX {
                    ahead.max(0)
                } else {
                    ahead.rem_euclid(CLOCK_TURN as i64)
                };
                sensor.time = sensor.time.saturating_add(ahead as u64);
                sensor.time
            });
            let ahead = time.saturating_sub(earliest).min(domain.max.abs_diff(domain.min));
            return call.as_result(earliest + ahead).into();
        }
        let given = sensor.and_then(|sensor| {
            sensor.last = planned.or(sensor.last);
            sensor.last
        });
        let mut input = given.cloned().unwrap_or_else(|| {
            let name = InputName::of_call(program, call);
            let (min, max) = self.trial.domains.narrow(&name, domain.min, domain.max);
            match domain.resting.min(max).max(min) {
                value if value == domain.resting => name.resting_input(call, &domain),
                value => value.into(),
            }
        });
        input.value = input.value.clamp(domain.min, domain.max);
        input.bytes.truncate(domain.buffer.map_or(0, |buffer| buffer.capacity as usize));
        input
    }
}

impl Script for Feeder<'_> {
    type End = ();

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<()> {
        let (count, module) = (guest.machine.instructions(), self.trial.start.program().module());
        let has_more = self.readings_left > 0 || !self.interrupts.is_empty();
        if guest.machine.status() != Status::Running
            || count >= self.last_instruction
            || self.extra_reads >= MOST_EXTRA_READS[usize::from(has_more)]
            || self.trial.pause.load(Relaxed)
        {
            return Cue::Stop(());
        }
        let mut budget = SLICE.min(self.last_instruction - count);
        if let Some(&(_, after, event)) = self.interrupts.front().filter(|it| it.0 <= self.reads) {
            let wait = self.last_event.saturating_add(after).saturating_sub(count);
            if (wait == 0 || read.is_some()) && guest.interrupt_entry(module, event).is_ok() {
                self.interrupts.pop_front();
                (self.last_event, self.extra_reads) = (count, 0);
                return Cue::Give(Cause::Interrupt(event.clone()));
            }
            // One that is due waits while interrupts are off, or a handler runs.
            budget = budget.min(wait.max(1));
        }
        let Some((call, domain)) = read else { return Cue::Run(budget) };
        (self.reads, self.last_event) = (self.reads + 1, count + 1);
        Cue::Give(Cause::Read(self.read(guest, &call, domain)))
    }
}
