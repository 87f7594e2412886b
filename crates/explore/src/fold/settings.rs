//! What a folding search is asked to do, and what it says that it has left out.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Follows each wait for up to so many rounds.
    Examples {
        rounds: u32,
    },
    Proof(Precision),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Gives up whatever is costly to keep, so as to come to an end at all.
    Rough,
    /// Each variable of the program has a set of values, whatever the others are.
    Coarse,
    /// Variables with few values keep how they go together.
    Fine,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub mode: Mode,
    pub most_work: u64,
    /// Whether it does without the SMT solver and the longest tries, and takes `shortcuts`.
    pub is_quick: bool,
    /// How many times a wait may add to a `String`.
    pub most_text: u32,
    /// Whether a proof may take it that no wait lasts a whole wrap of the clock.
    pub assumes_short_waits: bool,
    /// Whether a proof may take it that what counts up or down in ones never outgrows 32 bits.
    pub assumes_small_counts: bool,
}

/// What a search has left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// Why it has stopped early, if the budget does not say.
    pub failure: Option<&'static str>,
    /// The first wait of which it has left out some rounds.
    pub cut_at: Option<u32>,
    pub has_cut_text: bool,
    pub has_folded: bool,
    pub has_assumed_small_counts: bool,
    pub has_met_bound: bool,
    /// Whether an interrupt could have come at some moment. None is tried.
    pub has_handlers: bool,
}
