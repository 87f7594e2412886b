//! A place on a path, as the calls that lead to it.

use whatif_explore::machine::State;

/// The pcs of the calls in progress, outermost first, and then `pc`.
pub(super) fn calls_to(state: &State, pc: u32) -> Vec<u32> {
    let mut calls: Vec<u32> = [pc].into_iter().chain(state.callers()).collect();
    calls.reverse();
    calls
}

/// How many outer calls two places share.
pub(super) fn shared_calls(first: &[u32], second: &[u32]) -> usize {
    first.iter().zip(second).take_while(|(one, other)| one == other).count()
}
