//! When a check searches deep, how hard, and what it says of that.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use whatif_explore::Bounds;
use whatif_explore::directed::{DeepLimits, DeepReport, DirectedSearch, Goal};
use whatif_program::text::counted;

/// What the long runs may cost, in steps: two or three seconds.
const WORK: u64 = 60_000_000;
/// With a time-out of its own, a check may do that much for each stretch of this length in it.
const TIME_FOR_WORK: Duration = Duration::from_secs(10);
/// Without one, a slow machine gets this long to come to the same answer as a fast one.
const LONGEST_DEFAULT: Duration = Duration::from_secs(60);

fn most_interrupts(bounds: &Bounds) -> u32 {
    if bounds.is_interrupts_unset && bounds.interrupts > 0 { u32::MAX } else { bounds.interrupts }
}

/// Whether long runs may find something that the wide search has left out.
pub(crate) fn is_of_use<G: Goal>(bounds: &Bounds, directed: &DirectedSearch<G>) -> bool {
    let has_more_interrupts =
        most_interrupts(bounds) > bounds.interrupts && !directed.handlers.is_empty();
    let is_at_cap =
        bounds.max_paths.is_some() && directed.context.stepper.setting.budget.is_stopped();
    !is_at_cap && (directed.unfinished().is_some() || has_more_interrupts)
}

/// Repeats patterns of inputs. `timeout` is the one that the user's bounds call for. Returns a
/// sentence on what was tried.
pub(crate) fn search_deep<G: Goal>(
    (bounds, cancel): (&Bounds, &AtomicBool),
    directed: &mut DirectedSearch<G>,
    timeout: Option<Duration>,
) -> Option<String> {
    let budget = directed.context.stepper.setting.budget;
    let deadline = timeout.map_or(budget.elapsed() + LONGEST_DEFAULT, |it| it / 10 * 9);
    let shares = timeout.map_or(1, |it| it.as_secs() / TIME_FOR_WORK.as_secs());
    sentence(directed.run_deep(&DeepLimits {
        work: WORK * shares.clamp(1, 20),
        most_interrupts: most_interrupts(bounds),
        must_stop: &|| cancel.load(Ordering::Relaxed) || budget.elapsed() > deadline,
    }))
}

fn sentence(report: DeepReport) -> Option<String> {
    let DeepReport { runs, loops, reads, interrupts, was_stopped } = report;
    let mut lengths = vec![match loops {
        0 | 1 => counted(reads, "input"),
        _ => format!("{} of `loop`", counted(loops - 1, "round")),
    }];
    lengths.extend((interrupts > 0).then(|| counted(interrupts, "interrupt")));
    let (patterns, lengths) = (counted(runs, "short pattern"), lengths.join(" and "));
    let ending = if was_stopped { ", until the search was stopped" } else { "" };
    (runs > 0).then(|| {
        format!("Also repeated {patterns} of inputs, for up to {lengths}{ending}; other long runs may still fail.")
    })
}
