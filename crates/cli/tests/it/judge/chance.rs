//! Drives runs with inputs and interrupts that are chosen at random and at the edges.

use fastrand::Rng;
use whatif_primitives::{Call, Cause, Cue, Domain, Event, Guest, Input};

use super::runner::{Driver, Run, Setting, Subject, clock_unit};
use super::sketch::HANDLER_PINS;

const MOST_LOOPS: u64 = 8;
const MOST_TRIES: usize = 20;
const CLOCK_EDGES: [i64; 3] = [0, 1 << 31, u32::MAX as i64];

pub fn random_runs(subject: &Subject, setting: &Setting, count: usize, rng: &mut Rng) -> Vec<Run> {
    let has_handlers = subject.program.function_named("first").is_some();
    let run = |_| {
        let mut rng = rng.fork();
        let widest_gap = rng.choice([40, 200, 1000]).unwrap();
        let mut chance = Chance {
            subject,
            setting,
            loops: rng.u64(2..=MOST_LOOPS),
            interrupts: if has_handlers { rng.u64(0..=4) } else { 0 },
            widest_gap,
            next_interrupt: rng.u64(..widest_gap),
            subscriptions: 0,
            values: Vec::new(),
            rng,
        };
        subject.run(setting, &mut chance).0
    };
    (0..count).map(run).collect()
}

struct Chance<'a> {
    subject: &'a Subject,
    setting: &'a Setting,
    rng: Rng,
    /// The most calls of `loop`, and the most interrupts, in this run.
    loops: u64,
    interrupts: u64,
    /// The most instructions from one interrupt to the next.
    widest_gap: u64,
    next_interrupt: u64,
    /// How many handlers were attached at the last cue.
    subscriptions: usize,
    /// What the reads have given so far.
    values: Vec<i64>,
}

impl Driver for Chance<'_> {
    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>, run: &Run) -> Cue<()> {
        let now = run.cost.instructions;
        if run.cost.loops > self.loops {
            return Cue::Stop(());
        }
        // The moments just after a handler is attached or detached are edges too.
        let subscriptions = guest.world.subscriptions.len();
        if std::mem::replace(&mut self.subscriptions, subscriptions) != subscriptions
            && self.rng.bool()
        {
            self.next_interrupt = now + self.rng.u64(..80);
        }
        if run.cost.interrupts == self.interrupts {
            self.next_interrupt = u64::MAX;
        } else if now >= self.next_interrupt {
            let event = Event::pin(self.rng.choice(HANDLER_PINS).unwrap());
            let can_come = guest.interrupt_entry(self.subject.program.module(), &event).is_ok();
            // Trying again soon finds the short stretches in which a handler is attached.
            let gap = if can_come { self.widest_gap } else { self.widest_gap / 8 };
            self.next_interrupt = now + self.rng.u64(1..=gap);
            if can_come {
                return Cue::Give(Cause::Interrupt(event));
            }
        }
        let Some((call, domain)) = read else { return Cue::Run(self.next_interrupt - now) };
        let input = |value: i64| Input::from(call.as_result(value as u64));
        let mut tries = (0..MOST_TRIES).map(|_| self.value(&call, domain, guest.world.clock));
        // A clock may be unable to show any time that its restriction allows.
        let Some(value) = tries.find(|&value| domain.admits(&input(value))) else {
            return Cue::Stop(());
        };
        self.values.push(value);
        Cue::Give(Cause::Read(input(value)))
    }
}

impl Chance<'_> {
    fn value(&mut self, call: &Call, domain: Domain, clock: u64) -> i64 {
        let held = self.setting.restriction(call);
        match (held.map(|held| (held.is_mock, held.values.clone().into_inner())), clock_unit(call))
        {
            // A mock moves time forward once, and it goes on from there.
            (Some((true, (time, _))), Some(unit)) if time as u64 * unit <= clock => {
                self.time(clock / unit)
            }
            (Some((_, (min, max))), _) => self.between(min, max),
            (None, Some(unit)) => self.time(clock / unit),
            (None, None) => self.between(domain.min, domain.max),
        }
    }

    fn between(&mut self, min: i64, max: i64) -> i64 {
        let value = match self.rng.u8(..8) {
            0 => min,
            1 => max,
            2 => self.earlier_value(),
            3..7 => self.near_constant(),
            _ => self.rng.i64(min..=max),
        };
        if (min..=max).contains(&value) { value } else { self.rng.i64(min..=max) }
    }

    /// A reading below the present one means that the clock has wrapped.
    fn time(&mut self, now: u64) -> i64 {
        let now = now as i64;
        let time = match self.rng.u8(..8) {
            0 | 1 => now + self.rng.i64(0..3),
            2 => now + self.near_constant(),
            3 => self.earlier_value() + self.near_constant(),
            4 | 5 => self.near_constant(),
            6 => self.rng.choice(CLOCK_EDGES).unwrap() + self.rng.i64(-2..=2),
            _ => self.rng.u32(..).into(),
        };
        (time as u32).into()
    }

    fn earlier_value(&mut self) -> i64 {
        self.rng.choice(&self.values).copied().unwrap_or(0)
    }

    fn near_constant(&mut self) -> i64 {
        let constant = self.rng.choice(&self.subject.sketch.constants).copied().unwrap_or(0);
        constant + self.rng.choice([-1, 0, 0, 1]).unwrap()
    }
}
