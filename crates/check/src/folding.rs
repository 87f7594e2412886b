//! Takes a question further than a search of single paths gets, by folding them.
//!
//! A proof looks at more runs than there are, so what it finds is only a lead. A search for examples
//! then looks for real inputs, and the question's own goal has the last word on each of those runs.

use std::time::{Duration, Instant};

use whatif_explore::directed::{DirectedSearch, Goal};
use whatif_explore::fold::{
    Example, FoldNotes, FoldingSearch, Mode, Outcome, Precision, Settings, longest_text,
};

use whatif_explore::{Bounds, Search};

/// How many rounds of each wait are followed in turn, while a lead is open.
const ROUNDS_TRIED: [u32; 3] = [2, 20, 300];
/// A proof is tried again so often, each time that one of its leads has turned out to be real.
const MOST_TRIES: usize = 8;
/// So many runs into new code are shown to the goal, for the sake of its warnings.
const MOST_FIRST_RUNS: usize = 64;
/// In steps, what the search for those may cost once there is a proof.
const WORK_FOR_WARNINGS: u64 = 10_000_000;

const SMALL_COUNTS: &str = "Nothing that counts in steps of one gets as far as 2,147,483,647.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Examples,
    /// A proof that lists all its leads.
    Proof,
    ProofUntilLead,
}

/// A goal that a folding search can work for.
pub(crate) trait Foldable: Goal<Notes: FoldNotes> {
    type Folded: Goal<Notes = Self::Notes>;

    /// The goal of a folding search, if there can be one.
    fn folded(&self, search: &Search, purpose: Purpose) -> Option<Self::Folded>;

    /// What the other has found and this goal has not.
    fn leads(&self, folded: &Self::Folded) -> Vec<Lead>;

    fn found_count(&self) -> usize;

    /// What the other has taken for granted, a sentence each.
    fn assumptions(_folded: &Self::Folded) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) struct Lead {
    pub example: Example,
    /// In the user's code.
    pub pc: u32,
    /// What is looked for there, as in "signed overflow".
    pub subject: &'static str,
    pub is_overflow: bool,
}

/// No run within some bounds has anything that the goal has not found.
pub(crate) struct Proof {
    /// With no depth in them, it holds for runs of any length.
    pub bounds: Bounds,
    /// Whether a restart, or one of the bounds, has ended a run.
    pub has_met_bound: bool,
    /// By pc, whether a run may come there.
    pub covered: Vec<bool>,
    /// Whether an interrupt could have come. It says nothing of the runs in which one does.
    pub has_left_out_interrupts: bool,
    pub assumptions: Vec<String>,
    /// The leads for which no inputs were found, as reasons for being incomplete. It holds only
    /// if there are none.
    pub doubts: Vec<String>,
}

/// A proof that was taken to its end, and the goal that holds its leads.
struct Doubtful<F>(Proof, F);

enum Attempt<F> {
    /// It also says whether a run may come to code that none has been shown to.
    Proven(Proof, bool),
    /// With the proof, if it was taken to its end.
    Lead {
        is_overflow: bool,
        rest: Option<Doubtful<F>>,
    },
    Failed,
}

impl<F> Attempt<F> {
    /// Whether it has followed every path.
    fn has_ended(&self) -> bool {
        matches!(self, Self::Proven(..) | Self::Lead { rest: Some(_), .. })
    }
}

/// How a folding search goes about its work. The cheapest way is tried first.
#[derive(Clone, Copy)]
struct Means {
    precision: Precision,
    is_quick: bool,
    assumes_small_counts: bool,
}

impl Default for Means {
    fn default() -> Self {
        Self { precision: Precision::Coarse, is_quick: true, assumes_small_counts: false }
    }
}

pub(crate) struct Folder<'f, 'a, G: Goal> {
    search: &'f Search<'f>,
    directed: &'f mut DirectedSearch<'a, G>,
    first_notes: &'f G::Notes,
    /// What is left for all its searches together.
    work: u64,
    deadline: Instant,
    /// Whether a search has been cut short for want of either.
    pub has_run_out: bool,
    /// Whether that has happened to the first try at a proof, and not only to its sequels.
    pub lacks_first_proof: bool,
}

impl<'f, 'a, G: Foldable> Folder<'f, 'a, G> {
    pub fn new(
        search: &'f Search<'f>,
        directed: &'f mut DirectedSearch<'a, G>,
        first_notes: &'f G::Notes,
        (work, deadline): (u64, Instant),
    ) -> Self {
        Self {
            search,
            directed,
            first_notes,
            work,
            deadline,
            has_run_out: false,
            lacks_first_proof: false,
        }
    }

    /// Tries for runs of any length, and then for those within `bounds`.
    pub fn prove(&mut self, bounds: Option<&Bounds>) -> Option<Proof> {
        let asked = self.search.bounds;
        let endless =
            Bounds { max_inputs: None, max_instructions: None, loops: None, ..asked.clone() };
        let prove_endless = |this: &mut Self, is_last| {
            let (first, _) = this.first_attempt(&endless);
            this.refine(&endless, first, is_last)
        };
        let Some(bounds) = bounds else { return prove_endless(self, true) };
        // The bounded proof is the likelier one, so it keeps the larger share.
        let proof = self.with_a_third(|this| prove_endless(this, false));
        proof.or_else(|| self.prove_bounded(bounds))
    }

    /// Gives `work` a third of the work and the time that are left.
    fn with_a_third<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (now, deadline) = (Instant::now(), self.deadline);
        let kept = self.work - self.work / 3;
        self.deadline = now + deadline.saturating_duration_since(now) / 3;
        self.work -= kept;
        let result = work(self);
        (self.deadline, self.work) = (deadline, self.work + kept);
        result
    }

    /// Also says whether it was cut short.
    fn first_attempt(&mut self, bounds: &Bounds) -> (Attempt<G::Folded>, bool) {
        let had_run_out = std::mem::take(&mut self.has_run_out);
        let attempt = self.attempt(bounds, Means::default());
        let is_cut = self.has_run_out && !attempt.has_ended();
        self.lacks_first_proof |= is_cut;
        self.has_run_out |= had_run_out;
        (attempt, is_cut)
    }

    /// Where the usual proof does not come to an end, a rough one may.
    fn prove_bounded(&mut self, bounds: &Bounds) -> Option<Proof> {
        let (work, time) = (self.work, self.deadline.saturating_duration_since(Instant::now()));
        let (first, is_cut) = self.with_a_third(|this| this.first_attempt(bounds));
        if !is_cut {
            return self.refine(bounds, first, true);
        }
        let means = Means { precision: Precision::Rough, ..Means::default() };
        let rough = match self.attempt(bounds, means) {
            Attempt::Proven(proof, has_new_code) => return self.conclude(proof, has_new_code),
            Attempt::Lead { rest, .. } => rest,
            Attempt::Failed => None,
        };
        self.look_for_examples(bounds, ROUNDS_TRIED[0], true);
        let rough = rough.map(|it| self.with_doubts(it));
        // The usual proof is worth another try only if it can get further than it did.
        let time_left = self.deadline.saturating_duration_since(Instant::now());
        let has_more = self.work > work / 3 && time_left > time / 3;
        if !has_more || rough.as_ref().is_some_and(|it| it.doubts.is_empty()) {
            return rough;
        }
        match self.first_attempt(bounds) {
            (_, true) => rough,
            (usual, false) => self.refine(bounds, usual, true).or(rough),
        }
    }

    /// Looks for examples of the leads of a `first` attempt, and tries better means while any is left.
    /// Unless it `is_last`, it looks for no examples that a later try would find too.
    fn refine(
        &mut self,
        bounds: &Bounds,
        first: Attempt<G::Folded>,
        is_last: bool,
    ) -> Option<Proof> {
        let (mut means, mut first, mut doubtful) = (Means::default(), Some(first), None);
        let mut rounds = ROUNDS_TRIED.into_iter().peekable();
        for _ in 0..MOST_TRIES {
            let attempt = first.take().unwrap_or_else(|| self.attempt(bounds, means));
            let has_all_leads = attempt.has_ended();
            let is_overflow = match attempt {
                Attempt::Proven(proof, has_new_code) => return self.conclude(proof, has_new_code),
                Attempt::Failed => {
                    if is_last && doubtful.is_none() {
                        self.look_for_examples(bounds, ROUNDS_TRIED[0], true);
                    }
                    break;
                }
                Attempt::Lead { is_overflow, rest } => {
                    doubtful = rest.or(doubtful);
                    is_overflow
                }
            };
            let Some(&most_rounds) = rounds.peek() else { break };
            let has_found_more = self.look_for_examples(bounds, most_rounds, means.is_quick);
            if doubtful.as_ref().is_some_and(|it| self.directed.goal.leads(&it.1).is_empty()) {
                break;
            } else if has_found_more && !has_all_leads {
                continue;
            } else if is_overflow && !means.assumes_small_counts {
                means.assumes_small_counts = true;
            } else if means.is_quick {
                means.is_quick = false;
            } else if means.precision == Precision::Coarse {
                means.precision = Precision::Fine;
                rounds.next();
            } else if !rounds
                .by_ref()
                .skip(1)
                .any(|most| self.look_for_examples(bounds, most, true))
            {
                break;
            }
        }
        doubtful.map(|it| self.with_doubts(it))
    }

    /// Shows the goal some runs through the new code of a proof, for the sake of its warnings.
    fn conclude(&mut self, proof: Proof, has_new_code: bool) -> Option<Proof> {
        if has_new_code {
            let kept = self.work.saturating_sub(WORK_FOR_WARNINGS);
            self.work -= kept;
            self.look_for_examples(&proof.bounds, ROUNDS_TRIED[0], true);
            self.work += kept;
        }
        Some(proof)
    }

    /// Its doubts are the leads that have not turned out to be real by now.
    fn with_doubts(&self, Doubtful(proof, folded): Doubtful<G::Folded>) -> Proof {
        let doubt = |Lead { pc, subject, .. }: &Lead| {
            let place = self.search.program.describe(*pc);
            format!(
                "at {place}, the search for {subject} could neither find inputs nor rule them out"
            )
        };
        Proof { doubts: self.directed.goal.leads(&folded).iter().map(doubt).collect(), ..proof }
    }

    /// Runs a folding search, and gives what `conclude` makes of it. It has gaps of its own.
    fn fold<T>(
        &mut self,
        bounds: &Bounds,
        (mode, Means { is_quick, assumes_small_counts, .. }): (Mode, Means),
        conclude: impl FnOnce(&mut DirectedSearch<G>, FoldingSearch<G::Folded>) -> T,
    ) -> Option<T> {
        let (search, is_proof) = (self.search, matches!(mode, Mode::Proof(_)));
        let purpose = match (is_proof, bounds.loops) {
            (false, _) => Purpose::Examples,
            (true, None) => Purpose::ProofUntilLead,
            (true, Some(_)) => Purpose::Proof,
        };
        let time = self
            .deadline
            .checked_duration_since(Instant::now())
            .filter(|it| !it.is_zero() && self.work > 0)?;
        let goal =
            self.directed.goal.folded(search, purpose).filter(|_| !self.directed.goal.is_met())?;
        let loops = bounds.loops.or(search.program.is_sketch().then_some(u32::MAX));
        let bounds = Bounds {
            loops,
            timeout: Some(time.as_secs_f64()),
            time_spent: Duration::ZERO,
            ..bounds.clone()
        };
        let settings = Settings {
            mode,
            most_work: self.work,
            most_text: bounds.max_text.unwrap_or_else(|| longest_text(search.program)),
            assumes_short_waits: false,
            is_quick,
            assumes_small_counts,
        };
        let mut answer = None;
        // A domain that only this search fails to meet is no error of the user's.
        _ = search.with_driver(&bounds, |driver| {
            let mut folding = FoldingSearch::new(search, driver, goal, settings);
            folding.context.stepper.covered.clone_from(&self.directed.context.stepper.covered);
            folding.needs_no_handlers = purpose == Purpose::ProofUntilLead;
            folding.run(self.first_notes.clone());
            self.work = self.work.saturating_sub(folding.work());
            self.has_run_out |= self.work == 0 || driver.setting.budget.is_stopped();
            answer = Some(conclude(self.directed, folding));
            Ok(())
        });
        answer
    }

    fn attempt(&mut self, bounds: &Bounds, means: Means) -> Attempt<G::Folded> {
        // Less than a round with interrupts says less than a whole one without.
        let asked = self.search.bounds;
        let may_leave_out_interrupts = bounds.loops.is_some()
            && !asked.has_depth()
            && (asked.is_interrupts_unset || asked.interrupts == 0);
        if !self.directed.handlers.is_empty() && !may_leave_out_interrupts {
            return Attempt::Failed;
        }
        let program = self.search.program;
        let attempt =
            self.fold(bounds, (Mode::Proof(means.precision), means), |directed, folding| {
                let (stepper, leads) =
                    (&folding.context.stepper, directed.goal.leads(&folding.goal));
                let Outcome { failure, has_handlers, has_cut_text, has_met_bound, .. } =
                    folding.outcome;
                let has_gap = failure.is_some()
                    || has_handlers && !may_leave_out_interrupts
                    || stepper.setting.budget.gap_count() > 0;
                let proof = (!has_gap && !folding.goal.is_met()).then(|| {
                    let mut assumptions = G::assumptions(&folding.goal);
                    assumptions.extend(stepper.setting.restrictions.assumptions());
                    assumptions.extend(
                        folding.outcome.has_assumed_small_counts.then(|| SMALL_COUNTS.to_owned()),
                    );
                    let max_text = has_cut_text
                        .then(|| bounds.max_text.unwrap_or_else(|| longest_text(program)));
                    Proof {
                        bounds: Bounds { max_text, ..bounds.clone() },
                        has_met_bound,
                        has_left_out_interrupts: has_handlers,
                        covered: stepper.covered.clone(),
                        assumptions,
                        doubts: Vec::new(),
                    }
                });
                match proof {
                    rest if !leads.is_empty() => Attempt::Lead {
                        is_overflow: leads.iter().any(|it| it.is_overflow),
                        rest: rest.map(|proof| Doubtful(proof, folding.goal)),
                    },
                    Some(proof) => {
                        Attempt::Proven(proof, stepper.covered != directed.context.stepper.covered)
                    }
                    None => Attempt::Failed,
                }
            });
        attempt.unwrap_or(Attempt::Failed)
    }

    /// Shows the goal the runs that a search for examples finds. Says whether it has found more.
    fn look_for_examples(&mut self, bounds: &Bounds, rounds: u32, is_quick: bool) -> bool {
        let before = self.directed.goal.found_count();
        self.fold(
            bounds,
            (Mode::Examples { rounds }, Means { is_quick, ..Means::default() }),
            |directed, folding| {
                let leads = directed.goal.leads(&folding.goal);
                let first_runs = folding.first_runs.iter().rev().take(MOST_FIRST_RUNS);
                for example in leads.iter().map(|lead| &lead.example).chain(first_runs) {
                    if !directed.goal.is_met() {
                        directed.show(&example.run(folding.context.stepper.solver.arena()));
                    }
                }
            },
        );
        self.directed.goal.found_count() > before
    }
}
