//! Which searches an answer takes, in which order, and with how much work each.
//!
//! The *wide* search follows single paths, shallowest first. Beside it, *folding* tries for a proof,
//! and after that the *deep* search tries long runs. Each gets a fixed amount of work, so the answer
//! is the same on any number of cores.

use std::time::{Duration, Instant};

use whatif_explore::directed::DirectedSearch;
use whatif_explore::threads::beside;
use whatif_explore::{Bounds, Search};

use crate::deep::{is_of_use, search_deep};
use crate::folding::{Foldable, Folder, Proof};

// These are in steps.
/// Small programs are done by then, and need no folding.
const WORK_BEFORE_FOLDING: u64 = 1_000_000;
/// The wide search's first share. With no bounds of the user's it gets no more: under a second.
const FIRST_WORK: u64 = 10_000_000;
const SECOND_WORK: u64 = GROWTH * FIRST_WORK;
/// Folding gets so much where it has only one try.
const WORK_OF_ONLY_FOLDING: u64 = 150_000_000;
const GROWTH: u64 = 5;

/// A slow solver may not keep folding waiting for longer than this.
const LONGEST_FIRST_WORK: Duration = Duration::from_millis(1500);
/// Where it has only one try, folding takes no longer than this.
const LONGEST_FOLDING: Duration = Duration::from_secs(6);
/// This keeps a huge time-out from overflowing a deadline.
const LONGEST_TIME_LEFT: Duration = Duration::from_secs(86_400);

/// What to do when the user has given no depth.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DefaultBounds {
    /// Do a fixed amount of work, and take the depth that it covered as the bounds.
    Settle,
    /// Go on until the time-out, which leaves the search incomplete.
    GoOn,
}

/// What another try at folding might bring.
#[derive(Clone, Copy, PartialEq)]
enum Prospect {
    Nothing,
    /// Inputs for a lead, or a finer proof. Most such tries are in vain.
    Little,
    /// A proof that comes to an end at all.
    Much,
}

impl Prospect {
    /// The work that it is worth beside so much of the wide search's, if that is enough to get further.
    fn work(self, of_wide: u64) -> Option<u64> {
        let work = match self {
            Self::Nothing => 0,
            Self::Little => of_wide / 10,
            Self::Much => of_wide / 2,
        };
        (work > FIRST_WORK).then_some(work)
    }
}

pub(crate) struct Schedule<'s, 'a, G: Foldable> {
    pub search: &'s Search<'a>,
    pub wide: &'s mut DirectedSearch<'a, G>,
    pub first_notes: &'s G::Notes,
    pub time_limit: Duration,
    pub proof: Option<Proof>,
    /// A sentence on what the deep search has tried.
    pub in_depth: Option<String>,
}

impl<'a, G: Foldable> Schedule<'_, 'a, G> {
    pub fn run(&mut self, default_bounds: DefaultBounds) {
        let (asked, budget) = (self.search.bounds, self.wide.context.stepper.setting.budget);
        let searches_deep = default_bounds == DefaultBounds::Settle;
        let first_time = budget.elapsed() + LONGEST_FIRST_WORK.min(self.time_limit / 4);
        self.wide.run_until(
            WORK_BEFORE_FOLDING,
            budget.elapsed() + (first_time - budget.elapsed().min(first_time)) / 8,
        );
        if searches_deep && !asked.has_depth() && asked.timeout.is_none() {
            return self.settle(first_time);
        }
        let mut prospect =
            self.fold(FIRST_WORK, None, |wide| wide.run_until(FIRST_WORK, first_time));
        // Many searches are done by then, and need no long runs.
        let (search, time_limit, timeout) = (self.search, self.time_limit, Some(self.time_limit));

        if self.is_open() {
            prospect = self.go_on_to(SECOND_WORK, time_limit / 3, prospect);
        }
        let helper = self.wide.helper().filter(|_| searches_deep && self.needs_long_runs());
        let Some(mut deep) = helper else { return self.go_on(prospect) };
        // A search on one core may use up all the time there is, so the deep one goes first there.
        let mut rest = || {
            self.go_on(prospect);
            self.needs_long_runs()
        };
        let mut long_runs = |stop: &_| search_deep((search.bounds, stop), &mut deep, timeout);
        let in_depth = match whatif_explore::threads::thread_count() {
            1 => Some(long_runs(search.cancel)).filter(|_| rest()),
            _ => beside(search.cancel, rest, long_runs),
        };
        if let Some(in_depth) = in_depth {
            self.in_depth = in_depth;
            self.wide.absorb(deep);
        }
    }

    /// The work of a check that has no bounds and no time-out of the user's.
    fn settle(&mut self, first_time: Duration) {
        let budget = self.wide.context.stepper.setting.budget;
        let (start, found) = (budget.elapsed(), self.wide.goal.found_count());
        let mut wide_time = Duration::ZERO;
        self.fold(WORK_OF_ONLY_FOLDING, Some(LONGEST_FOLDING), |wide| {
            wide.run_until(FIRST_WORK, first_time);
            wide_time = budget.elapsed() - start;
        });
        // What has kept a proof from holding may have turned out to be real.
        if self.holding().is_none() && self.wide.goal.found_count() > found {
            self.fold(FIRST_WORK, Some(LONGEST_FOLDING / 4), |_| {});
        }
        budget.give_back(budget.elapsed() - start - wide_time);
        if !self.is_settled() {
            self.wide.run(FIRST_WORK);
        }
        let lacks_a_round = |this: &Self| {
            this.holding().is_none_or(|it| it.has_left_out_interrupts) && this.lacks_a_round()
        };
        if self.needs_long_runs() {
            let start = budget.elapsed();
            self.in_depth = search_deep((self.search.bounds, self.search.cancel), self.wide, None);
            // On a slow machine the findings would be left with no time for their ranges. A wide
            // search that has yet to finish a round would only use the time up, though.
            budget.give_back(if lacks_a_round(self) {
                Duration::ZERO
            } else {
                budget.elapsed() - start
            });
        }
        // Less than one round of a sketch is no verdict, so that is worth all the time there is.
        let mut work = FIRST_WORK;
        while lacks_a_round(self) && self.wide.context.work >= work && !budget.is_stopped() {
            work = work.saturating_add(work / 2);
            self.wide.run(work);
        }
    }

    /// Goes on until there is an answer or the time is over, with ever more work for both searches.
    fn go_on(&mut self, mut prospect: Prospect) {
        let mut work = SECOND_WORK;
        while prospect != Prospect::Nothing && self.is_open() {
            work = work.saturating_mul(GROWTH);
            prospect = self.go_on_to(work, Duration::MAX, prospect);
        }
        if self.is_open() {
            self.wide.run(u64::MAX);
        }
    }

    /// Takes the wide search to so much work or time, and folds beside it if that is worth it.
    fn go_on_to(&mut self, work: u64, time: Duration, prospect: Prospect) -> Prospect {
        let Some(share) = prospect.work(work) else {
            self.wide.run_until(work, time);
            return prospect;
        };
        // The wide search has use for every core, and may well end before folding is asked.
        if prospect == Prospect::Little {
            self.wide.run_until(work - share, time);
        }
        self.fold(share, None, |wide| wide.run_until(work, time))
    }

    /// Folds for up to so much work, and for `time` or else all that is left, beside what the wide
    /// search does.
    fn fold(
        &mut self,
        work: u64,
        time: Option<Duration>,
        widen: impl FnOnce(&mut DirectedSearch<'a, G>),
    ) -> Prospect {
        let (search, first_notes, asked) = (self.search, self.first_notes, self.search.bounds);
        let Some(mut helper) =
            self.wide.helper().filter(|_| self.is_open() && asked.max_paths.is_none())
        else {
            widen(self.wide);
            return Prospect::Nothing;
        };
        let one_round = Bounds { loops: Some(1), ..asked.clone() };
        let within = if asked.has_depth() {
            Some(asked)
        } else {
            (self.lacks_a_round() && self.holding().is_none()).then_some(&one_round)
        };
        let (budget, time_limit, found) = (
            self.wide.context.stepper.setting.budget,
            self.time_limit,
            self.wide.goal.found_count(),
        );
        let wide = || {
            widen(self.wide);
            self.wide.unfinished().is_some() && !self.wide.goal.is_met()
        };
        let folded = beside(search.cancel, wide, |cancel| {
            let time = time.unwrap_or_else(|| {
                time_limit.saturating_sub(budget.elapsed()).min(LONGEST_TIME_LEFT)
            });
            let search = &Search { cancel, ..*search };
            let mut folder =
                Folder::new(search, &mut helper, first_notes, (work, Instant::now() + time));
            (folder.prove(within), folder.has_run_out, folder.lacks_first_proof)
        });
        let Some((proof, has_run_out, lacks_first_proof)) = folded else {
            return Prospect::Nothing;
        };
        let has_found_more = self.wide.goal.found_count() > found;
        self.wide.absorb(helper);
        let is_better = |it: &Proof| it.doubts.is_empty() || self.holding().is_none();
        self.proof = proof.filter(is_better).or(self.proof.take());
        match (lacks_first_proof || has_found_more, has_run_out) {
            (true, _) => Prospect::Much,
            (false, true) => Prospect::Little,
            (false, false) => Prospect::Nothing,
        }
    }

    fn holding(&self) -> Option<&Proof> {
        self.proof.as_ref().filter(|it| it.doubts.is_empty())
    }

    /// Whether a proof has answered all that was asked.
    fn is_settled(&self) -> bool {
        self.holding().is_some_and(|it| self.search.bounds.has_depth() || !it.bounds.has_depth())
    }

    fn is_open(&self) -> bool {
        let is_stopped = self.wide.context.stepper.setting.budget.is_stopped();
        !(self.is_settled() || is_stopped || self.wide.goal.is_met())
            && self.wide.unfinished().is_some()
    }

    fn lacks_a_round(&self) -> bool {
        self.search.program.is_sketch() && self.wide.unfinished().is_some_and(|left| left.loops < 2)
    }

    /// After a proof they can still find warnings.
    fn needs_long_runs(&self) -> bool {
        is_of_use(self.search.bounds, self.wide)
    }
}
