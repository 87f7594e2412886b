//! The deep search, for faults that take far more inputs than a search of every path gets through.
//!
//! The wide search keeps `samples` of its paths. Their rounds make `candidates` for cycles, and a
//! short `trial` of each shows which make something grow. Each of those then gets a `long_run`.
//! It is only a way to find faults, and proves nothing about the runs that it does not try.

mod candidates;
mod changes;
mod cycle;
mod long_run;
mod samples;
mod trial;

use std::collections::BTreeSet;

use self::candidates::Candidates;
use self::cycle::Rules;
use self::long_run::LongRun;
use self::samples::Recording;
pub(super) use self::samples::{Merit, Samples};
use self::trial::Chosen;
use super::{ConcreteRun, Context, DirectedSearch, Goal, is_at_meeting_point};
use crate::machine::State;
use crate::search::Progress;
use crate::threads::{share, thread_count};

// These are in steps, as all work is.
const WORK_OF_RECORDING: u64 = 3_000_000;
const WORK_OF_TRIALS: u64 = 6_000_000;
/// So many instructions may come before the first read.
const LONGEST_START: u64 = 10_000_000;
/// The long runs take turns of this length, or shorter ones if they may only be keeping time.
const TURN: u64 = 200_000;

pub struct DeepLimits<'a> {
    /// What the long runs may cost together.
    pub work: u64,
    pub most_interrupts: u32,
    pub must_stop: &'a dyn Fn() -> bool,
}

/// What a deep search has tried.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeepReport {
    pub runs: usize,
    /// The most that any one run came to.
    pub loops: u32,
    pub reads: u32,
    pub interrupts: usize,
    /// Whether it was stopped before it had done its work.
    pub was_stopped: bool,
}

/// The goal of a run that is only measured.
struct Unwatched;

impl Goal for Unwatched {
    type Notes = ();

    fn takes_moves(&self, (): &()) -> bool {
        true
    }
}

fn unwatched(context: &mut Context, state: &State) -> ConcreteRun<()> {
    let mut run = ConcreteRun::new(context, &mut Unwatched, (), false);
    run.path.state = state.clone();
    run
}

impl<G: Goal> DirectedSearch<'_, G> {
    /// Repeats patterns of inputs from the paths so far, and shows the goal those runs too.
    pub fn run_deep(&mut self, limits: &DeepLimits) -> DeepReport {
        let mut context = Context::new(self.driver, self.context.start.clone());
        let candidates = self.candidates(&mut context, limits);
        let rules = Rules {
            usual: candidates.usual(),
            most_interrupts: limits.most_interrupts,
            reads_clock: context.program.imports().any(|(_, it)| it.primitive.spec().is_clock()),
            loop_entry: self.loop_entry,
            stack_pointer: context.program.stack_pointer(),
        };
        let cycles = candidates.in_order(limits.most_interrupts > 0);
        let (cycles, most_work) =
            (cycles.take_while(|_| !(limits.must_stop)()), context.work + WORK_OF_TRIALS);
        let chosen = trial::choose(&mut context, &rules, cycles, most_work);
        self.run_long(chosen, (&rules, &candidates), limits)
    }

    fn candidates(&self, context: &mut Context, limits: &DeepLimits) -> Candidates {
        // All samples begin alike, and `setup` may be long.
        let mut first = ConcreteRun::new(context, &mut Unwatched, (), false);
        let last = first.path.state.instructions + LONGEST_START;
        while !is_at_meeting_point(context, self.loop_entry, &first.path.state) {
            let next = first.path.state.instructions + 1;
            let is_over =
                next + context.work > last || next.is_multiple_of(256) && (limits.must_stop)();
            if is_over || first.run_to(context, &mut Unwatched, next).is_err() {
                return Candidates::default();
            }
        }
        let mut candidates = Candidates::default();
        for (merit, samples) in self.samples.0.iter().enumerate() {
            for sample in samples {
                for is_high in [false, true] {
                    if context.work >= WORK_OF_RECORDING || (limits.must_stop)() {
                        return candidates;
                    }
                    let recording = Recording::new(
                        context,
                        &first.path.state,
                        sample,
                        is_high,
                        self.loop_entry,
                    );
                    candidates.add(&recording, self.loop_entry, merit == Merit::NewCode as usize);
                    if !recording.has_room {
                        break;
                    }
                }
            }
        }
        candidates
    }

    fn run_long(
        &mut self,
        chosen: Vec<Chosen>,
        (rules, candidates): (&Rules, &Candidates),
        limits: &DeepLimits,
    ) -> DeepReport {
        let shows_accesses = self.may_have_handlers && limits.most_interrupts > 0;
        let mut report = DeepReport { runs: chosen.len(), ..DeepReport::default() };
        let mut taken: BTreeSet<_> = chosen.iter().flat_map(|it| &it.cells).copied().collect();
        // Each run has a goal of its own, so that they can go on side by side.
        let mut runs: Vec<_> = (chosen.into_iter())
            .filter_map(|chosen| {
                let mut helper = self.helper()?;
                let (context, goal) = (&mut helper.context, &mut helper.goal);
                let run = ConcreteRun::new(context, goal, self.first_notes.clone(), shows_accesses);
                let long = LongRun::new((context, goal), run, chosen).ok();
                Some((helper, long, BTreeSet::new()))
            })
            .collect();
        let (mut work, mut threads) = (0, vec![(); thread_count()]);
        while work < limits.work && !(limits.must_stop)() {
            let mut open: Vec<_> = runs.iter_mut().filter(|(_, long, _)| long.is_some()).collect();
            if open.is_empty() {
                break;
            }
            // The longer turns go first, so that the threads finish together.
            open.sort_by_key(|(_, long, _)| long.as_ref().is_none_or(|it| !it.is_counting));
            share(&mut open, &mut threads, |(helper, long, own), ()| {
                let Some(run) = long else { return };
                let turn = if run.is_counting { TURN } else { TURN / 4 };
                let (plan, end) = ((rules, &candidates.probes[..]), helper.context.work + turn);
                own.clone_from(&taken);
                run.has_ended =
                    run.go_on((&mut helper.context, &mut helper.goal), plan, own, end).is_err();
            });
            for (_, long, own) in &mut open {
                taken.append(own);
                let Some(LongRun { run: ConcreteRun { path, .. }, .. }) = long else { continue };
                report.loops = report.loops.max(path.state.loops);
                report.reads = report.reads.max(path.state.reads);
                report.interrupts = report.interrupts.max(path.interrupts.len());
                long.take_if(|it| it.has_ended);
            }
            (self.driver.progress)(Progress { paths: self.paths, pending: open.len() as u64 });
            work = runs.iter().map(|(helper, ..)| helper.context.work).sum();
        }
        report.was_stopped = work < limits.work && (limits.must_stop)();
        runs.into_iter().for_each(|(helper, ..)| self.absorb(helper));
        report
    }
}
