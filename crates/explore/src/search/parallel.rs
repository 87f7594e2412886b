//! Drives all paths to their ends, on as many threads as pay.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use super::{Driver, FoundPaths, Path, Progress};
use crate::limits::{Holdings, REPORT_EVERY, drop_in_background};
use crate::machine::{Fork, Halt, State, Stepper};
use crate::threads::thread_count;
use crate::tree::Tally;

/// A search shorter than this is over before more threads would help.
const ALONE_FOR: Duration = Duration::from_millis(8);
const MOST_KEPT_FOR_A_SUMMARY: usize = 4096;
const STEPS_BETWEEN_LOOKS: u32 = 4096;
/// When the search is over, a path that is nearly done may still finish.
const LOOKS_OF_GRACE: u32 = 16;

#[derive(Default)]
struct Frontier {
    /// Forks to a side that no path had taken yet. They go first, in case of a cap.
    novel: Vec<Fork>,
    others: Vec<Fork>,
    busy: usize,
    /// The weight of the waiting states and of the paths, and the inputs on all paths.
    bytes: usize,
    inputs: usize,
    paths: Vec<Path>,
    /// Whether all paths so far could be counted, and that would do.
    may_count: bool,
    tally: Option<Tally>,
    /// Whether a path has come that the tally cannot take.
    has_lost_count: bool,
    covered: Vec<bool>,
    last_report: Duration,
    streamed: usize,
    has_helpers: bool,
}

impl Frontier {
    fn path_count(&self) -> usize {
        self.tally.as_ref().map_or(self.paths.len(), Tally::paths)
    }

    /// `weight` is that of its last state. Gives the path back if it is not kept.
    fn add(&mut self, path: Path, weight: usize) -> Option<Path> {
        self.may_count &= Tally::can_count(&path);
        if let Some(tally) = &mut self.tally {
            self.has_lost_count |= !self.may_count;
            tally.add(&path);
            return Some(path);
        }
        self.bytes += weight;
        self.inputs += path.trail.arrivals.len();
        self.paths.push(path);
        if self.may_count && self.paths.len() > MOST_KEPT_FOR_A_SUMMARY {
            let tally = self.tally.insert(Tally::default());
            self.paths.drain(..).for_each(|path| tally.add(&path));
            self.inputs = 0;
        }
        None
    }
}

#[derive(Default)]
struct Shared {
    frontier: Mutex<Frontier>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Frontier> {
        self.frontier.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Driver<'_> {
    /// With `is_summary`, the paths need only be counted.
    pub(crate) fn run(&self, start: State, is_summary: bool) -> FoundPaths {
        let shared = Shared::default();
        *shared.lock() = Frontier {
            busy: 1,
            may_count: is_summary,
            bytes: start.weight(),
            covered: vec![false; self.setting.module.code_len() as usize],
            ..Frontier::default()
        };
        thread::scope(|scope| self.work(scope, &shared, Some(start.clone())));
        self.stream_new(shared.lock());
        let Frontier { mut paths, covered, novel, others, tally, has_lost_count, .. } =
            std::mem::take(&mut *shared.lock());
        let waiting = novel.len() + others.len();
        drop_in_background((novel, others), waiting);
        if has_lost_count {
            return self.run(start, false);
        }
        paths.sort_by(|a, b| a.trail.choices.cmp(&b.trail.choices));
        FoundPaths { paths, covered, tally }
    }

    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>, shared: &'s Shared, first: Option<State>) {
        let mut stepper = self.stepper();
        let mut next = first.or_else(|| self.take(shared, shared.lock(), &mut stepper));
        while let Some(mut state) = next {
            let halt = self.finish(scope, shared, &mut stepper, &mut state);
            if let Halt::Trap(trap) = halt {
                state.note_trap(trap);
            }
            let weight = state.weight();
            let path = Path { trail: state.trail, halt, instructions: state.instructions };
            let mut frontier = shared.lock();
            frontier.busy -= 1;
            // A path that is only counted is freed once the lock has been let go.
            let mut _counted = None;
            if frontier.path_count() as u64 >= self.max_paths {
                self.stop_at_cap();
            } else if halt != Halt::Abandoned {
                _counted = frontier.add(path, weight);
            }
            next = self.take(shared, frontier, &mut stepper);
        }
        shared.lock().covered.iter_mut().zip(stepper.covered).for_each(|(all, own)| *all |= own);
    }

    fn finish<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        shared: &'s Shared,
        stepper: &mut Stepper,
        state: &mut State,
    ) -> Halt {
        let mut grace = LOOKS_OF_GRACE;
        loop {
            let mut outcome = Ok(());
            for _ in 0..STEPS_BETWEEN_LOOKS {
                outcome = stepper.step(state);
                if outcome.is_err() || stepper.take_was_busy() {
                    break;
                }
            }
            self.share(scope, shared, stepper);
            match outcome {
                Err(halt) => return halt,
                Ok(()) if grace == 0 => return Halt::Abandoned,
                Ok(()) if self.setting.budget.must_stop() => grace -= 1,

                Ok(()) => {}
            }
        }
    }

    /// Hands over new forks, and does what is due now and then.
    fn share<'s>(&'s self, scope: &'s Scope<'s, '_>, shared: &'s Shared, stepper: &mut Stepper) {
        let elapsed = self.setting.budget.elapsed();
        let mut frontier = shared.lock();
        let had_work = !frontier.others.is_empty() || !frontier.novel.is_empty();
        for fork in std::mem::take(&mut stepper.forks) {
            frontier.bytes += fork.state.weight();
            if is_novel(stepper, &fork) {
                frontier.novel.push(fork)
            } else {
                frontier.others.push(fork)
            }
        }
        let Frontier { bytes, inputs, .. } = *frontier;
        let (paths, expressions) = (frontier.paths.len(), self.arena.len());
        self.setting.budget.account(Holdings { paths, inputs, bytes, expressions });
        let pending = frontier.novel.len() + frontier.others.len();
        if !had_work && pending > 0 && frontier.has_helpers {
            shared.changed.notify_all();
        }
        if pending > 0 && elapsed > ALONE_FOR && !std::mem::replace(&mut frontier.has_helpers, true)
        {
            for _ in 1..thread_count() {
                scope.spawn(move || self.work(scope, shared, None));
            }
        }
        if elapsed > frontier.last_report + REPORT_EVERY {
            frontier.last_report = elapsed;
            let progress = Progress {
                paths: frontier.path_count() as u64,
                pending: (pending + frontier.busy) as u64,
            };
            self.stream_new(frontier);
            (self.progress)(progress);
        }
    }

    fn stream_new(&self, mut frontier: MutexGuard<Frontier>) {
        if let Some(stream) = self.stream.filter(|_| frontier.streamed < frontier.paths.len()) {
            let new = frontier.paths[frontier.streamed..].to_vec();
            frontier.streamed += new.len();
            drop(frontier);
            stream(new);
        }
    }

    /// The next state to drive, or `None` once there will be no more.
    fn take<'s>(
        &self,
        shared: &'s Shared,
        mut frontier: MutexGuard<'s, Frontier>,
        stepper: &mut Stepper,
    ) -> Option<State> {
        loop {
            while let Some(stale) = frontier.novel.pop_if(|fork| !is_novel(stepper, fork)) {
                frontier.others.push(stale);
            }
            if let Some(fork) = frontier.novel.pop().or_else(|| frontier.others.pop()) {
                if frontier.path_count() as u64 >= self.max_paths {
                    self.stop_at_cap();
                }
                if frontier.has_lost_count || self.setting.budget.must_stop() {
                    break;
                }
                frontier.busy += 1;
                frontier.bytes = frontier.bytes.saturating_sub(fork.state.weight());
                stepper.taken.entry(fork.point).or_default()[usize::from(fork.side)] += 1;
                return Some(fork.state);
            }
            if frontier.busy == 0 {
                break;
            }
            frontier = shared.changed.wait(frontier).unwrap_or_else(PoisonError::into_inner);
        }
        shared.changed.notify_all();
        None
    }
}

fn is_novel(stepper: &Stepper, fork: &Fork) -> bool {
    stepper.taken.get(&fork.point).is_none_or(|counts| counts[usize::from(fork.side)] == 0)
}
