//! When a search has to stop, and what it has missed.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use whatif_program::Program;

/// Places named for one reason.
const MOST_PLACES: usize = 3;

pub(crate) struct Watch<'a> {
    cancel: &'a AtomicBool,
    started: Instant,
    timeout: Duration,
    is_stopped: AtomicBool,
    note_count: AtomicU64,
    /// Why paths may be missing, and the pcs at which.
    gaps: Mutex<BTreeMap<String, Vec<u32>>>,
}

impl<'a> Watch<'a> {
    pub fn new(cancel: &'a AtomicBool, timeout: Duration) -> Self {
        Self {
            cancel,
            started: Instant::now(),
            timeout,
            is_stopped: AtomicBool::new(false),
            note_count: AtomicU64::new(0),
            gaps: Mutex::default(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Ask only while there is work left, since a yes is noted as the reason for leaving it.
    pub fn is_over(&self) -> bool {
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
            self.note(reason, None);
        }
    }

    /// Goes up whenever a path may have been missed.
    pub fn note_count(&self) -> u64 {
        self.note_count.load(Ordering::Relaxed)
    }

    pub fn note(&self, reason: String, pc: Option<u32>) {
        self.note_count.fetch_add(1, Ordering::Relaxed);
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
