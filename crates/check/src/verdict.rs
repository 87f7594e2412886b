//! The bounds of a search for an answer, and how far that answer can be trusted.

use std::sync::atomic::Ordering;

use serde::Serialize;
use whatif_explore::directed::{DirectedSearch, Goal};
use whatif_explore::{Bounds, Error, Search};
use whatif_program::text::counted;

/// A search that got through fewer instructions than this, and no read, has shown nothing.
const LEAST_INSTRUCTIONS: u64 = 100_000;

#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    /// Whether every run within `bounds` was examined.
    pub complete: bool,
    pub incomplete_because: Vec<String>,
    /// Whether that holds for runs of any length, because they end or come back to a known state.
    pub exhaustive: bool,
    /// The bounds of depth, in words; empty if there are none.
    pub bounds: String,
    /// What else limits the answer, a sentence each.
    pub notes: Vec<String>,
}

/// What to do when the user has given no depth.
pub(crate) enum DefaultBounds {
    /// Do so much work, and take the depth that it covered as the bounds.
    SettleFor(u64),
    /// Go on until the time-out, which leaves the search incomplete.
    GoOn,
}

/// Searches for a goal, and lets `conclude` make the answer of what was found.
pub(crate) fn decide<G: Goal, T>(
    search: &Search,
    goal: G,
    first_notes: G::Notes,
    default_bounds: DefaultBounds,
    conclude: impl FnOnce(DirectedSearch<G>, Verdict) -> Result<T, Error>,
) -> Result<T, Error> {
    let (program, asked) = (search.program, search.bounds);
    let mut bounds = asked.with_defaults(program);
    let mut counting = bounds.clone();
    if !asked.has_depth() {
        let (timeout, loops) = (bounds.timeout, bounds.loops.map(|_| u32::MAX));
        counting = Bounds { timeout, loops, ..asked.clone() };
        bounds = asked.clone();
    }
    search.with_driver(&counting, |driver| {
        let mut directed = DirectedSearch::new(search, driver, goal, first_notes);
        directed.run(match default_bounds {
            DefaultBounds::SettleFor(work) if !asked.has_depth() && asked.timeout.is_none() => work,
            _ => u64::MAX,
        });
        let (setting, mut notes) = (driver.setting, Vec::new());
        let mut gaps = setting.budget.gaps(program);
        let exhaustive =
            gaps.is_empty() && directed.unfinished.is_none() && !directed.has_met_bound;
        if let Some(left) = directed.unfinished.filter(|_| !asked.has_depth()) {
            let mut covered = bounds.clone();
            match (left.loops, left.reads) {
                (2.., _) => covered.loops = Some(left.loops - 1),
                (_, 2..) => covered.max_inputs = Some(left.reads - 1),
                _ if left.instructions < LEAST_INSTRUCTIONS => {}
                _ => covered.max_instructions = Some(left.instructions),
            }
            let may_settle = matches!(default_bounds, DefaultBounds::SettleFor(_))
                && asked.max_paths.is_none()
                && !search.cancel.load(Ordering::Relaxed);
            if covered.has_depth() && may_settle {
                notes.extend(gaps.drain(..).map(|gap| format!("Beyond these bounds, {gap}.")));
                bounds = covered;
            } else if covered.has_depth() {
                notes.push(format!("All runs of up to {} were examined.", covered.describe()));
            } else if gaps.is_empty() {
                gaps.push("the search got through no depth worth naming; give it --timeout".into());
            }
        }
        if directed.has_subscriptions && asked.interrupts == 0 {
            notes.push(
                "No interrupt was tried, though there is a handler; add --interrupts 1.".into(),
            );
        }
        notes.extend(setting.restrictions.assumptions());
        notes.extend(setting.restrictions.unmatched());
        let bounds = match (exhaustive, asked.interrupts) {
            (true, 0) => String::new(),
            (true, most) => counted(most, "interrupt"),
            (false, _) => bounds.describe(),
        };
        let complete = gaps.is_empty();
        conclude(
            directed,
            Verdict { complete, incomplete_because: gaps, exhaustive, bounds, notes },
        )
    })
}

impl Verdict {
    /// One way to a target settles the question, whatever the search left out.
    pub(crate) fn settle(&mut self) {
        let (incomplete_because, bounds, notes) = Default::default();
        *self = Self { complete: true, exhaustive: false, incomplete_because, bounds, notes };
    }

    /// Ends a sentence, as in "in any run".
    pub(crate) fn extent(&self) -> String {
        match (self.exhaustive, self.bounds.as_str()) {
            (true, "") => "in any run, however long".to_owned(),
            (true, bounds) => format!("in any run with up to {bounds}, however long"),
            (false, bounds) => format!("within these bounds: {bounds}"),
        }
    }

    /// The notes and the reasons for being incomplete, and then `conclusion`, one a line.
    pub(crate) fn summary(&self, conclusion: String) -> String {
        let reasons = self.incomplete_because.iter().map(|reason| format!("Incomplete: {reason}."));
        self.notes.iter().cloned().chain(reasons).chain([conclusion]).collect::<Vec<_>>().join("\n")
    }
}
