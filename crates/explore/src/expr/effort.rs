//! Counts what a thread has spent on expressions, so that a search can be limited without a clock.

use std::cell::Cell;

// In operations, at about a nanosecond each, for one step of a plan.
pub const OF_PLANNING: usize = 40;
pub const OF_EVALUATING: usize = 5;
pub const OF_BOUNDING: usize = 16;

thread_local!(static SPENT: Cell<u64> = const { Cell::new(0) });

#[inline]
pub fn spend(operations: usize) {
    SPENT.set(SPENT.get() + operations as u64);
}

/// The operations of this thread so far.
pub fn spent() -> u64 {
    SPENT.get()
}
