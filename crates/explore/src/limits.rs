//! The limits of a search: when it has to stop, and what it has missed.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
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

/// Bytes of waiting states and finished paths. Arranging them in a tree takes as much again.
pub(crate) const MOST_BYTES: usize = 1 << 30;
pub(crate) const MOST_EXPRESSIONS: usize = 4_000_000;
/// Even a search that ran out of time gets this long to work out its ranges.
pub(crate) const LEAST_TIME_FOR_RANGES: Duration = Duration::from_secs(2);
pub(crate) const REPORT_EVERY: Duration = Duration::from_millis(100);

/// Places named for one reason.
const MOST_PLACES: usize = 3;

/// The time that a search has left, and the gaps in its result. All its threads share one.
pub struct Budget<'a> {
    cancel: &'a AtomicBool,
    started: Instant,
    timeout: Duration,
    is_stopped: AtomicBool,
    gap_count: AtomicU64,
    /// Why paths may be missing, and the pcs at which.
    gaps: Mutex<BTreeMap<String, Vec<u32>>>,
}

impl<'a> Budget<'a> {
    pub fn new(cancel: &'a AtomicBool, timeout: Duration) -> Self {
        Self {
            cancel,
            started: Instant::now(),
            timeout,
            is_stopped: AtomicBool::new(false),
            gap_count: AtomicU64::new(0),
            gaps: Mutex::default(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Ask only while there is work left, since a yes is noted as the reason for leaving it.
    pub fn must_stop(&self) -> bool {
        if !self.is_stopped.load(Ordering::Relaxed) {
            if self.cancel.load(Ordering::Relaxed) {
                self.stop("the search was cancelled".to_owned());
            } else if self.elapsed() >= self.timeout {
                self.stop(format!(
                    "the time-out of {} s was reached; raise --timeout or lower the depth",
                    self.timeout.as_secs_f64()
                ));
            }
        }
        self.is_stopped.load(Ordering::Relaxed)
    }

    pub fn stop(&self, reason: String) {
        if !self.is_stopped.swap(true, Ordering::Relaxed) {
            self.note_gap(reason, None);
        }
    }

    /// Goes up whenever a path may have been missed.
    pub fn gap_count(&self) -> u64 {
        self.gap_count.load(Ordering::Relaxed)
    }

    pub fn note_gap(&self, reason: String, pc: Option<u32>) {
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
