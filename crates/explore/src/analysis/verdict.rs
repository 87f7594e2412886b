//! The bounds of a search for an answer, and how far that answer can be trusted.

use std::sync::atomic::Ordering;

use serde::Serialize;

use super::hunt::{Goal, Hunt};
use crate::report::counted;
use crate::{Bounds, Error, Search, with_driver};

const UNASKED_TIMEOUT: f64 = 5.0;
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
pub(super) enum Unasked {
    /// Do so much work, and take the depth that it covered as the bounds.
    SettleFor(u64),
    /// Go on until the time-out, which leaves the search incomplete.
    GoOn,
}

/// Runs a hunt, and lets `conclude` make the answer of it.
pub(super) fn hunt<T>(
    search: &Search,
    goal: Goal,
    unasked: Unasked,
    conclude: impl FnOnce(Hunt, Verdict) -> Result<T, Error>,
) -> Result<T, Error> {
    let (program, asked) = (search.program, search.bounds);
    let mut bounds = asked.with_defaults(program);
    let mut counting = bounds.clone();
    if !asked.has_depth() {
        let timeout = asked.timeout.or(Some(UNASKED_TIMEOUT));
        counting = Bounds { timeout, loops: bounds.loops.map(|_| u32::MAX), ..asked.clone() };
        bounds = asked.clone();
    }
    with_driver(search, &counting, |driver| {
        let mut hunt = Hunt::new(search, driver, goal);
        hunt.run(match unasked {
            Unasked::SettleFor(work) if !asked.has_depth() && asked.timeout.is_none() => work,
            _ => u64::MAX,
        });
        let (setting, mut notes) = (driver.setting, Vec::new());
        let mut gaps = setting.watch.gaps(program);
        let exhaustive = gaps.is_empty() && hunt.unfinished.is_none() && !hunt.has_met_bound;
        if let Some(left) = hunt.unfinished.filter(|_| !asked.has_depth()) {
            let mut covered = bounds.clone();
            match (left.loops, left.reads) {
                (2.., _) => covered.loops = Some(left.loops - 1),
                (_, 2..) => covered.max_inputs = Some(left.reads - 1),
                _ if left.instructions < LEAST_INSTRUCTIONS => {}
                _ => covered.max_instructions = Some(left.instructions),
            }
            let may_settle = matches!(unasked, Unasked::SettleFor(_))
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
        if hunt.has_subscriptions && asked.interrupts == 0 {
            notes.push(
                "No interrupt was tried, though there is a handler; add --interrupts 1.".into(),
            );
        }
        for (title, are_mocks) in [("Domains", false), ("Held by mocks", true)] {
            let used = setting.restrictions.used(program, are_mocks);
            notes.extend((!used.is_empty()).then(|| format!("{title}: {}.", used.join(", "))));
        }
        let bounds = match (exhaustive, asked.interrupts) {
            (true, 0) => String::new(),
            (true, most) => counted(most.into(), "interrupt"),
            (false, _) => bounds.describe(),
        };
        let complete = gaps.is_empty();
        conclude(hunt, Verdict { complete, incomplete_because: gaps, exhaustive, bounds, notes })
    })
}

impl Verdict {
    /// Ends a sentence, as in "in any run".
    pub(super) fn extent(&self) -> String {
        match (self.exhaustive, self.bounds.as_str()) {
            (true, "") => "in any run, however long".to_owned(),
            (true, bounds) => format!("in any run with up to {bounds}, however long"),
            (false, bounds) => format!("within these bounds: {bounds}"),
        }
    }

    /// The notes and the reasons for being incomplete, and then `conclusion`, one a line.
    pub(super) fn summary(&self, conclusion: String) -> String {
        let reasons = self.incomplete_because.iter().map(|reason| format!("Incomplete: {reason}."));
        self.notes.iter().cloned().chain(reasons).chain([conclusion]).collect::<Vec<_>>().join("\n")
    }
}
