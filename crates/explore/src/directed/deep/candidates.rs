//! The cycles that are worth a trial: those that samples hold, and new ones made of their rounds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use whatif_primitives::Input;

use super::cycle::{Cycle, Readings, Round, RoundStart, Source, handled_pins};
use super::samples::{Recording, Visit};

/// Every ending of a sample with up to this many rounds is a cycle, and so is the whole of it.
const LONGEST_ENDING: usize = 6;
const LONGEST_CYCLE: usize = 32;
const MOST_PROBES: usize = 32;
const MOST_BASES: usize = 48;
/// So many different plans are kept for one source.
const MOST_PLANS: usize = 6;
/// For how many rounds a changed input is held, as a debounce needs.
const HOLDS: [usize; 4] = [1, 2, 4, 12];

/// The last rounds of a path that reached new code, to be tried again from states far into a run.
pub(super) struct Probe {
    pub start: RoundStart,
    pub rounds: Vec<Round>,
}

#[derive(Default)]
pub(super) struct Candidates {
    recorded: Vec<Cycle>,
    /// Those whose rounds are in `recorded` already, but that begin in another state.
    from_elsewhere: Vec<Cycle>,
    known: FxHashSet<(RoundStart, Vec<Round>)>,
    /// Single rounds that differ in more than the time.
    bases: Vec<Cycle>,
    plans: BTreeMap<Source, Vec<Vec<Input>>>,
    /// The microseconds by which a clock has had to move on.
    steps: BTreeSet<i64>,
    pub probes: Vec<Probe>,
}

impl Candidates {
    pub fn add(&mut self, recording: &Recording, loop_entry: Option<u32>, has_new_code: bool) {
        let starts: BTreeSet<RoundStart> = recording.visits.iter().map(|it| it.start).collect();
        for start in starts {
            // A loop within `loop` goes round only until `loop` is entered again.
            let ends_stretch = |it: &Visit| Some(it.start.pc) == loop_entry && it.start != start;
            let stretches = recording.visits.split(ends_stretch).rev();
            let mut stretches = stretches.map(|visits| {
                visits.iter().filter(|visit| visit.start == start).collect::<Vec<_>>()
            });
            if let Some(visits) = stretches.find(|visits| visits.len() > 1) {
                let visits = &visits[visits.len().saturating_sub(LONGEST_CYCLE + 1)..];
                self.add_stretch(recording, visits, has_new_code);
            }
        }
    }

    fn add_stretch(&mut self, recording: &Recording, visits: &[&Visit], has_new_code: bool) {
        let start = visits[0].start;
        let rounds: Vec<_> = visits.windows(2).map(|two| recording.round(two[0], two[1])).collect();
        let cycle = |from: usize, rounds: &[Round]| Cycle {
            state: Arc::clone(&visits[from].state),
            start,
            rounds: rounds.to_vec(),
        };
        for from in (0..rounds.len()).rev() {
            self.add_base(cycle(from, &rounds[from..=from]));
            if rounds.len() - from > LONGEST_ENDING && from > 0 {
                continue;
            }
            if self.known.insert((start, rounds[from..].to_vec())) {
                self.recorded.push(cycle(from, &rounds[from..]));
            } else if has_new_code && rounds.len() - from <= 2 {
                self.from_elsewhere.push(cycle(from, &rounds[from..]));
            }
        }
        let ending = &rounds[rounds.len().saturating_sub(LONGEST_ENDING)..];
        let is_known = self.probes.iter().any(|it| it.start == start && it.rounds == ending);
        if has_new_code && !is_known && self.probes.len() < MOST_PROBES {
            self.probes.push(Probe { start, rounds: ending.to_vec() });
        }
    }

    fn add_base(&mut self, mut base: Cycle) {
        let round = &mut base.rounds[0];
        for (source, values) in &round.readings {
            let plans = self.plans.entry(*source).or_default();
            if source.is_clock {
                self.steps.extend(values.iter().map(|step| step.value).filter(|&step| step > 0));
            } else if plans.len() < MOST_PLANS && !plans.contains(values) {
                plans.push(values.clone());
            }
        }
        round.readings.retain(|source, _| !source.is_clock);
        round.interrupt = None;
        let is_known =
            self.bases.iter().any(|it| (it.start, &it.rounds) == (base.start, &base.rounds));
        if !is_known && self.bases.len() < MOST_BASES {
            self.bases.push(base);
        }
    }

    /// What each source gave first.
    pub fn usual(&self) -> Readings {
        let firsts =
            self.plans.iter().filter_map(|(source, all)| Some((*source, all.first()?.clone())));
        firsts.collect()
    }

    /// The likeliest and cheapest come first, since there may not be time to try them all.
    pub fn in_order(&self, may_interrupt: bool) -> impl Iterator<Item = Cycle> {
        let steps = self.clock_steps();
        let mut made: Vec<(usize, Cycle)> = Vec::new();
        for (base_rank, base) in self.bases.iter().enumerate() {
            for (step_rank, &step) in steps.iter().enumerate() {
                let timed = self.with_clock(&base.rounds[0], step);
                let mut add = |rank: usize, rounds| {
                    made.push((rank + base_rank + 2 * step_rank, Cycle { rounds, ..base.clone() }))
                };
                add(0, vec![timed.clone()]);
                for pin in handled_pins(&base.state).filter(|_| may_interrupt) {
                    add(0, vec![Round { interrupt: Some(pin), ..timed.clone() }]);
                }
                for other in self.neighbours(&timed) {
                    for (hold_rank, hold) in HOLDS.into_iter().enumerate() {
                        let held = |round: &Round| vec![round.clone(); hold];
                        add(1 + 4 * hold_rank, [held(&timed), held(&other)].concat());
                    }
                }
            }
        }
        let recorded = self.recorded.iter().enumerate();
        made.extend(recorded.map(|(index, it)| (it.rounds.len() + index / 16, it.clone())));
        let mut known = FxHashSet::default();
        made.sort_by_key(|&(rank, _)| rank);
        made.retain(|(_, it)| known.insert((it.start, it.rounds.clone())));
        let elsewhere = self.from_elsewhere.iter().enumerate();
        made.extend(elsewhere.map(|(index, it)| (4 + index / 8, it.clone())));
        made.sort_by_key(|&(rank, _)| rank);
        made.into_iter().map(|(_, cycle)| cycle)
    }

    /// The least step passes the shortest wait without setting off the others, and the greatest
    /// passes them all.
    fn clock_steps(&self) -> Vec<i64> {
        /// For a program whose waits the wide search has not come to the end of.
        const SECOND: i64 = 1_000_000;
        if !self.plans.keys().any(|source| source.is_clock) {
            return vec![0];
        }
        let waits: Vec<i64> = self.steps.iter().copied().filter(|&step| step > 1000).collect();
        let (least, most) = (waits.first().copied(), waits.last().copied());
        let middle = waits.get(waits.len() / 2).copied();
        let mut steps = Vec::new();
        for step in [least, most.or(Some(SECOND)), middle, Some(0)].into_iter().flatten() {
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        steps
    }

    fn with_clock(&self, round: &Round, step: i64) -> Round {
        let clocks = self.plans.keys().filter(|source| source.is_clock);
        let mut round = round.clone();
        round.readings.extend(clocks.map(|clock| (*clock, vec![step.into()])));
        round
    }

    /// The rounds that differ from this one in one source.
    fn neighbours<'a>(&'a self, round: &'a Round) -> impl Iterator<Item = Round> + 'a {
        /// A program with more sources than this reads a table, not switches.
        const MOST_SOURCES: usize = 24;
        self.plans.iter().take(MOST_SOURCES).flat_map(move |(source, plans)| {
            let own = round.readings.get(source).or(plans.first());
            plans.iter().filter(move |plan| Some(*plan) != own).take(3).map(|plan| {
                let mut other = round.clone();
                other.readings.insert(*source, plan.clone());
                other
            })
        })
    }
}
