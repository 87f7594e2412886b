//! Shared by the seeded tests of every crate.

/// The quick number of rounds, times WHATIF_FUZZ_ROUNDS if that is set.
pub fn rounds(quick: u64) -> u64 {
    quick * std::env::var("WHATIF_FUZZ_ROUNDS").map_or(1, |times| times.parse().unwrap())
}
