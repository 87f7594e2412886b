//! Shares a long search among threads.
//!
//! The states that are next are dealt out to a fixed number of lanes, each with a goal of its own,
//! and what comes of them is queued in the order of the lanes. Threads only decide which lane runs
//! when, so the answer is the same however many there are.

use super::frontier::{Frontier, Waiting};
use super::{DirectedSearch, Goal, Spent};
use crate::solve::Solver;
use crate::threads::{share, thread_count};

const LANES: usize = 16;
/// Between two meetings, a lane takes so many turns at most, and begins none after so much work.
const TURNS_OF_A_LANE: usize = 32;
const WORK_OF_A_LANE: u64 = 150_000;

struct Lane<'a, G: Goal> {
    search: DirectedSearch<'a, G>,
    /// The next is last.
    turns: Vec<Waiting<G::Notes>>,
}

pub(super) struct Lanes<'a, G: Goal> {
    lanes: Vec<Lane<'a, G>>,
    /// One for each thread. Its answers do not depend on what it was asked before.
    solvers: Vec<Solver<'a>>,
}

impl<'a, G: Goal> DirectedSearch<'a, G> {
    /// A search that has no states, and whose goal knows what this one's does.
    pub fn helper(&self) -> Option<Self> {
        Some(Self {
            goal: self.goal.helper()?,
            context: self.context.helper(self.driver),
            handlers: self.handlers.clone(),
            first_notes: self.first_notes.clone(),
            samples: self.samples.clone(),
            novelty: Default::default(),
            forks: Vec::new(),
            parked: Vec::new(),
            frontier: Frontier::default(),
            paths: 0,
            ..*self
        })
    }

    /// Takes over what a helper has found, and which code it has run.
    pub fn absorb(&mut self, helper: Self) {
        let covered = self.context.stepper.covered.iter_mut().zip(&helper.context.stepper.covered);
        covered.for_each(|(own, others)| *own |= others);
        self.goal.absorb(helper.goal);
    }

    pub(super) fn lanes(&self) -> Option<Lanes<'a, G>> {
        let lane = |_| {
            let search = Self { novelty: self.novelty.clone(), ..self.helper()? };
            Some(Lane { search, turns: Vec::new() })
        };
        let lanes = (0..LANES).map(lane).collect::<Option<_>>()?;
        let solvers = (0..thread_count().min(LANES)).map(|_| self.driver.stepper().solver);
        Some(Lanes { lanes, solvers: solvers.collect() })
    }

    pub(super) fn close(&mut self, lanes: Lanes<'a, G>) {
        for Lane { mut search, .. } in lanes.lanes {
            self.handlers.absorb(std::mem::take(&mut search.handlers));
            self.at_bound = self.at_bound.into_iter().chain(search.at_bound).reduce(Spent::least);
            self.is_first_round_too_long |= search.is_first_round_too_long;
            self.absorb(search);
        }
    }

    /// Follows the states that are next. Says whether the search can go on.
    pub(super) fn take_turns_in(&mut self, Lanes { lanes, solvers }: &mut Lanes<'a, G>) -> bool {
        let (budget, mut least) = (self.driver.setting.budget, None::<Spent>);
        let gaps = budget.gap_count();
        let next = std::iter::from_fn(|| self.frontier.pop()).take(LANES * TURNS_OF_A_LANE);
        for (number, waiting) in next.enumerate() {
            least = Some(least.map_or(waiting.spent, |other| other.least(waiting.spent)));
            lanes[number % LANES].turns.push(waiting);
        }
        let Some(least) = least else { return false };
        if self.check_limits() {
            self.leave(least);
            return false;
        }
        let frontier = &self.frontier;
        share(lanes, solvers, |Lane { search, turns }, solver| {
            std::mem::swap(&mut search.context.stepper.solver, solver);
            turns.reverse();
            while search.context.work < WORK_OF_A_LANE
                && !search.goal.is_met()
                && !budget.must_stop()
                && let Some(waiting) = turns.pop()
            {
                search.take_turn(*waiting.noted);
            }
            search.drop_known(frontier);
            std::mem::swap(&mut search.context.stepper.solver, solver);
        });
        for Lane { search, turns } in lanes.iter_mut() {
            // These count as followed already, and must not be dropped for that.
            let left = turns.drain(..).rev().map(|it| (Waiting { fingerprint: None, ..it }, None));
            left.chain(search.parked.drain(..))
                .for_each(|(it, promise)| self.frontier.push(it, promise));
            self.context.work += std::mem::take(&mut search.context.work);
            self.paths += std::mem::take(&mut search.paths);
            if search.context.footprint.has_grown {
                self.context.footprint.absorb(&search.context.footprint);
            }
        }
        if budget.gap_count() != gaps {
            self.leave(least);
        }
        !lanes.iter().any(|lane| lane.search.goal.is_met())
    }
}
