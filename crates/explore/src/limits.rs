//! The limits of a search: when it has to stop, and what it has missed.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use whatif_program::Program;

/// The most that a path runs, and the seconds that a search takes, if the user says nothing else.
pub(crate) struct Defaults {
    pub instructions: u64,
    pub timeout: f64,
}

/// Once the user has given a depth, the defaults are generous.
pub(crate) const WITH_DEPTH: Defaults = Defaults { instructions: 100_000_000, timeout: 60.0 };
/// Without one, an answer has to come in seconds.
pub(crate) const WITHOUT_DEPTH: Defaults = Defaults { instructions: 10_000_000, timeout: 5.0 };

/// The memory that a search may take, with the tree that is made of it.
pub(crate) const MOST_BYTES: usize = 1 << 30;
pub(crate) const MOST_EXPRESSIONS: usize = 4_000_000;
pub(crate) const REPORT_EVERY: Duration = Duration::from_millis(100);

// A command ends within a second of its time-out. These are how far past it each stage may go.
const OVERTIME_FOR_RANGES: Duration = Duration::from_millis(200);
const OVERTIME_FOR_TREE: Duration = Duration::from_millis(600);
/// After Ctrl-C, the ranges of what has been found are worked out for this long.
const TIME_FOR_RANGES_WHEN_CANCELLED: Duration = Duration::from_secs(2);
const BETWEEN_MEMORY_CHECKS: Duration = Duration::from_millis(4);

// What it takes to turn the paths into a tree and to print that, as measured with some to spare.
const NANOS_PER_RUN: u64 = 4000;
const NANOS_PER_INPUT: u64 = 400;
const BYTES_PER_RUN: usize = 800;
/// A tree whose paths share what they can has about this many runs for each.
const RUNS_PER_PATH: usize = 2;
/// The tables of expressions double in one step, which takes this much more for each.
const BYTES_PER_EXPRESSION: usize = 128;

/// Why a question is not answered once the search has stopped.
pub(crate) const HAS_ENDED: &str = "the search had ended";

/// Places named for one reason.
const MOST_PLACES: usize = 3;

/// The time that a search has left, and the gaps in its result. All its threads share one.
pub struct Budget<'a> {
    cancel: &'a AtomicBool,
    started: Instant,
    timeout: Duration,
    /// The nanoseconds since the start that do not count towards the time-out.
    uncounted: AtomicU64,
    is_stopped: AtomicBool,
    /// The nanoseconds and bytes that are set aside for what has to follow the search.
    reserved_time: AtomicU64,
    reserved_bytes: AtomicUsize,
    resident_at_start: usize,
    /// The nanoseconds from the start to the next look at the memory.
    next_memory_check: AtomicU64,
    gap_count: AtomicU64,
    gaps: Mutex<Gaps>,
    why_stopped: OnceLock<String>,
}

/// Why paths may be missing, and the pcs at which.
pub(crate) type Gaps = BTreeMap<String, Vec<u32>>;

impl<'a> Budget<'a> {
    pub fn new(cancel: &'a AtomicBool, timeout: Duration) -> Self {
        Self {
            cancel,
            started: Instant::now(),
            timeout,
            uncounted: AtomicU64::new(0),
            is_stopped: AtomicBool::new(false),
            reserved_time: AtomicU64::new(0),
            reserved_bytes: AtomicUsize::new(0),
            resident_at_start: resident_bytes(),
            next_memory_check: AtomicU64::new(0),
            gap_count: AtomicU64::new(0),
            gaps: Mutex::default(),
            why_stopped: OnceLock::new(),
        }
    }

    /// Counts time that went by before the search, such as a build's, but leaves it a quarter.
    pub fn less(self, spent: Duration) -> Self {
        let started = self.started.checked_sub(spent.min(self.timeout / 4 * 3));
        Self { started: started.unwrap_or(self.started), ..self }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_sub(self.uncounted())
    }

    fn uncounted(&self) -> Duration {
        Duration::from_nanos(self.uncounted.load(Ordering::Relaxed))
    }

    /// Takes back time that went on work with a bound of its own.
    pub fn give_back(&self, time: Duration) {
        self.uncounted.fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }

    /// Ask only while there is work left, since a yes is noted as the reason for leaving it.
    pub fn must_stop(&self) -> bool {
        if !self.is_stopped() {
            let (elapsed, reserved) = (self.elapsed(), self.reserved_time.load(Ordering::Relaxed));
            let end = elapsed + Duration::from_nanos(reserved).saturating_sub(OVERTIME_FOR_RANGES);
            if self.cancel.load(Ordering::Relaxed) {
                self.stop("the search was cancelled".to_owned());
            } else if end >= self.timeout {
                self.stop(format!(
                    "the time-out of {} s was reached; raise --timeout or lower the depth",
                    self.timeout.as_secs_f64()
                ));
            } else if elapsed.as_nanos() as u64 >= self.next_memory_check.load(Ordering::Relaxed) {
                let next = elapsed + BETWEEN_MEMORY_CHECKS;
                self.next_memory_check.store(next.as_nanos() as u64, Ordering::Relaxed);
                self.check_memory(self.bytes_taken() + self.reserved_bytes.load(Ordering::Relaxed));
            }
        }
        self.is_stopped.load(Ordering::Relaxed)
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    fn bytes_taken(&self) -> usize {
        resident_bytes().saturating_sub(self.resident_at_start)
    }

    fn check_memory(&self, bytes: usize) {
        if bytes > MOST_BYTES {
            self.stop(format!(
                "the search reached its limit of {} GiB of memory; lower the depth",
                MOST_BYTES >> 30
            ));
        }
    }

    /// Takes note of what the search holds, and sets aside what the tree will need.
    pub(crate) fn account(&self, held: Holdings) {
        let runs = held.paths * RUNS_PER_PATH;
        let time = runs as u64 * NANOS_PER_RUN + held.inputs as u64 * NANOS_PER_INPUT;
        self.reserved_time.store(time, Ordering::Relaxed);
        let bytes = (runs * BYTES_PER_RUN).max(held.expressions * BYTES_PER_EXPRESSION);
        self.reserved_bytes.store(bytes, Ordering::Relaxed);
        // Memory that an earlier search has freed is used again without the process growing.
        self.check_memory(if held.expressions > MOST_EXPRESSIONS {
            usize::MAX
        } else {
            held.bytes + bytes
        });
    }

    /// The limits on arranging paths that have so many inputs in all.
    pub(crate) fn for_tree(&self, inputs: usize) -> TreeLimits {
        let after = |overtime: Duration| {
            self.started.checked_add(self.timeout.checked_add(overtime + self.uncounted())?)
        };
        let if_cancelled = self
            .cancel
            .load(Ordering::Relaxed)
            .then(|| Instant::now() + TIME_FOR_RANGES_WHEN_CANCELLED);
        let printing = Duration::from_nanos(inputs as u64 * NANOS_PER_INPUT / 2);
        TreeLimits {
            end_of_ranges: after(OVERTIME_FOR_RANGES).into_iter().chain(if_cancelled).min(),
            end: after(OVERTIME_FOR_TREE)
                .map(|end| end.checked_sub(printing).unwrap_or(self.started)),
            most_runs: (MOST_BYTES + MOST_BYTES / 8).saturating_sub(self.bytes_taken())
                / BYTES_PER_RUN,
        }
    }

    pub fn stop(&self, reason: String) {
        if !self.is_stopped.swap(true, Ordering::Relaxed) {
            self.record(self.why_stopped.get_or_init(|| reason).clone(), None);
        }
    }

    /// Goes up whenever a path may have been missed.
    pub fn gap_count(&self) -> u64 {
        self.gap_count.load(Ordering::Relaxed)
    }

    /// Runs work whose result may be thrown away, and gives its gaps in place of recording them.
    pub(crate) fn on_trial<T>(&self, work: impl FnOnce() -> T) -> (T, Option<Gaps>) {
        let gaps = || self.gaps.lock().unwrap_or_else(PoisonError::into_inner);
        let (before, count) = (std::mem::take(&mut *gaps()), self.gap_count());
        let result = work();
        let own = std::mem::replace(&mut *gaps(), before);
        (result, (self.gap_count.swap(count, Ordering::Relaxed) != count).then_some(own))
    }

    /// Records the gaps of work that has been kept.
    pub(crate) fn record_all(&self, gaps: Gaps) {
        for (reason, pcs) in gaps {
            pcs.iter().for_each(|&pc| self.record(reason.clone(), Some(pc)));
            self.record(reason, None);
        }
    }

    /// Records why the search has stopped, if that happened during work that was thrown away.
    pub(crate) fn record_stop(&self) {
        self.why_stopped.get().into_iter().for_each(|reason| self.record(reason.clone(), None));
    }

    /// What is left undone only because the search has stopped needs no reason of its own.
    pub fn note_gap(&self, reason: String, pc: Option<u32>) {
        if reason.ends_with(HAS_ENDED) {
            self.gap_count.fetch_add(1, Ordering::Relaxed);
        } else {
            self.record(reason, pc);
        }
    }

    pub(crate) fn record(&self, reason: String, pc: Option<u32>) {
        self.gap_count.fetch_add(1, Ordering::Relaxed);
        let mut gaps = self.gaps.lock().unwrap_or_else(PoisonError::into_inner);
        let places = gaps.entry(reason).or_default();
        if let Some(pc) = pc
            && let Err(at) = places.binary_search(&pc)
        {
            places.insert(at, pc);
        }
    }

    /// One sentence for each reason that the search is incomplete.
    pub fn gaps(&self, program: &Program) -> Vec<String> {
        let describe = |(reason, pcs): (&String, &Vec<u32>)| {
            let mut places: Vec<String> = pcs.iter().map(|&pc| program.describe(pc)).collect();
            places.dedup();
            let more = places.len().saturating_sub(MOST_PLACES);
            places.truncate(MOST_PLACES);
            match (places.join(", "), more) {
                (places, _) if places.is_empty() => reason.clone(),
                (places, 0) => format!("at {places}, {reason}"),
                (places, more) => format!("at {places} and {more} more places, {reason}"),
            }
        };
        self.gaps.lock().unwrap_or_else(PoisonError::into_inner).iter().map(describe).collect()
    }
}

/// What a search holds.
#[derive(Clone, Copy, Default)]
pub struct Holdings {
    /// The paths that have ended, and the inputs on all of them.
    pub paths: usize,
    pub inputs: usize,
    /// An estimate for those paths and the states that wait.
    pub bytes: usize,
    pub expressions: usize,
}

/// How far the arranging of paths may go. An instant that is `None` never comes.
pub(crate) struct TreeLimits {
    end_of_ranges: Option<Instant>,
    end: Option<Instant>,
    most_runs: usize,
}

impl TreeLimits {
    pub fn has_time_for_ranges(&self) -> bool {
        self.end_of_ranges.is_none_or(|end| Instant::now() < end)
    }

    /// Whether a tree of so many runs can still be checked and printed.
    pub fn has_room_for(&self, runs: usize) -> bool {
        /// Even a search that has used up all it had shows this much.
        const LEAST_RUNS: usize = 1000;
        let done = || Instant::now() + Duration::from_nanos(runs as u64 * NANOS_PER_RUN);
        runs < LEAST_RUNS || runs < self.most_runs && self.end.is_none_or(|end| done() < end)
    }
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Freeing a gibibyte of small parts takes a second, for which no answer has to wait.
pub(crate) fn drop_in_background<T: Send + 'static>(value: T, parts: usize) {
    const FEW_PARTS: usize = 1000;
    if parts > FEW_PARTS {
        // If no thread can be had, the value is dropped here.
        _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}
