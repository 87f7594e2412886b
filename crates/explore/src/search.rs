//! Drives all paths to their ends, on as many threads as pay.

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use crate::Progress;
use crate::expr::Arena;
use crate::machine::{Fork, Halt, Setting, State, Stepper, Trail};
use crate::report::grouped;
use crate::solve::{Solver, SolverChoice};

/// A search shorter than this is over before more threads would help.
const ALONE_FOR: Duration = Duration::from_millis(8);
pub(crate) const REPORT_EVERY: Duration = Duration::from_millis(100);
const STEPS_BETWEEN_LOOKS: u32 = 4096;
/// When the search is over, a path that is nearly done may still finish.
const LOOKS_OF_GRACE: u32 = 16;
/// Bytes of waiting states and finished paths. Arranging them in a tree takes as much again.
pub(crate) const MOST_BYTES: usize = 1 << 30;
pub(crate) const MOST_EXPRESSIONS: usize = 4_000_000;

/// A path that has ended.
#[derive(Clone)]
pub(crate) struct Path {
    pub trail: Trail,
    pub halt: Halt,
    pub instructions: u64,
}

/// What a search leaves. Paths are in an order that does not depend on timing.
pub(crate) struct Harvest {
    pub paths: Vec<Path>,
    pub covered: Vec<bool>,
}

pub(crate) struct Driver<'a> {
    pub setting: Setting<'a>,
    pub arena: &'a Arena,
    pub solver: &'a SolverChoice,
    pub max_paths: u64,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    /// Is given a copy of every path, a few at a time, soon after it ends.
    pub stream: Option<&'a (dyn Fn(Vec<Path>) + Sync)>,
}

#[derive(Default)]
struct Frontier {
    /// Forks to a side that no path had taken yet. They go first, in case of a cap.
    novel: Vec<Fork>,
    others: Vec<Fork>,
    busy: usize,
    bytes: usize,
    paths: Vec<Path>,
    covered: Vec<bool>,
    last_report: Duration,
    streamed: usize,
    has_helpers: bool,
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
    pub fn run(&self, start: State) -> Harvest {
        let shared = Shared::default();
        *shared.lock() = Frontier {
            busy: 1,
            bytes: start.weight(),
            covered: vec![false; self.setting.module.code_len() as usize],
            ..Frontier::default()
        };
        thread::scope(|scope| self.work(scope, &shared, Some(start)));
        self.stream_new(shared.lock());
        let Frontier { mut paths, covered, .. } = std::mem::take(&mut *shared.lock());
        paths.sort_by(|a, b| a.trail.choices.cmp(&b.trail.choices));
        Harvest { paths, covered }
    }

    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>, shared: &'s Shared, first: Option<State>) {
        let mut stepper =
            Stepper::new(self.setting, Solver::new(self.arena, self.solver, self.setting.watch));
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
            if frontier.paths.len() as u64 >= self.max_paths {
                self.stop_at_cap();
            } else if halt != Halt::Abandoned {
                frontier.bytes += weight;
                frontier.paths.push(path);
            }
            next = self.take(shared, frontier, &mut stepper);
        }
        shared.lock().covered.iter_mut().zip(stepper.covered).for_each(|(all, own)| *all |= own);
    }

    pub fn stop_at_cap(&self) {
        self.setting.watch.stop(format!(
            "the cap of {} paths was reached; raise --max-paths",
            grouped(self.max_paths.into())
        ));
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
                if outcome.is_err() || stepper.has_been_busy() {
                    break;
                }
            }
            self.share(scope, shared, stepper);
            match outcome {
                Err(halt) => return halt,
                Ok(()) if grace == 0 => return Halt::Abandoned,
                Ok(()) if self.setting.watch.is_over() => grace -= 1,
                Ok(()) if state.weight() > MOST_BYTES / 4 => self.stop_at_size(),
                Ok(()) => {}
            }
        }
    }

    pub fn stop_at_size(&self) {
        self.setting
            .watch
            .stop("the search reached its limit of memory; lower the depth".to_owned());
    }

    /// Hands over new forks, and does what is due now and then.
    fn share<'s>(&'s self, scope: &'s Scope<'s, '_>, shared: &'s Shared, stepper: &mut Stepper) {
        let elapsed = self.setting.watch.elapsed();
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
        if frontier.bytes > MOST_BYTES || self.arena.len() > MOST_EXPRESSIONS {
            self.stop_at_size();
        }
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
                paths: frontier.paths.len() as u64,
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
                if frontier.paths.len() as u64 >= self.max_paths {
                    self.stop_at_cap();
                }
                if self.setting.watch.is_over() {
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

pub(crate) fn thread_count() -> usize {
    let asked = std::env::var("WHATIF_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(64)
}

/// Keeps few of the paths that together take every branch side that any does.
pub(crate) fn keep_covering(paths: &mut Vec<Path>) {
    let mut uncovered: std::collections::BTreeSet<(u32, u32)> =
        paths.iter().flat_map(sides).collect();
    let mut is_kept = vec![false; paths.len()];
    loop {
        let gain =
            |index: usize| sides(&paths[index]).filter(|side| uncovered.contains(side)).count();
        let best = (0..paths.len())
            .rev()
            .max_by_key(|&index| (gain(index), std::cmp::Reverse(paths[index].instructions)));
        let Some(best) = best else { break };
        is_kept[best] = true;
        sides(&paths[best]).for_each(|side| _ = uncovered.remove(&side));
        if uncovered.is_empty() {
            break;
        }
    }
    let mut is_kept = is_kept.into_iter();
    paths.retain(|_| is_kept.next() == Some(true));
    // Later choices may together cover all that an early one did.
    let mut takers = std::collections::BTreeMap::<_, usize>::new();
    paths.iter().flat_map(sides).for_each(|side| *takers.entry(side).or_default() += 1);
    let is_alone = paths.len() == 1;
    paths.retain(|path| {
        let is_needed = is_alone || sides(path).any(|side| takers[&side] == 1);
        if !is_needed {
            sides(path).for_each(|side| _ = takers.entry(side).and_modify(|count| *count -= 1));
        }
        is_needed
    });
}

fn sides(path: &Path) -> impl Iterator<Item = (u32, u32)> {
    path.trail.sides.iter().flat_map(|sides| sides.iter().copied())
}
