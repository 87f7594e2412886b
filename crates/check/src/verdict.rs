//! The bounds of a search for an answer, and how far that answer can be trusted.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use serde::Serialize;
use whatif_explore::directed::{DirectedSearch, Goal, Spent};
use whatif_explore::{Bounds, Error, Search};
use whatif_program::text::counted;

use crate::assumptions;
use crate::deep::search_deep;
use crate::folding::{Foldable, Folder, Proof};

/// A search that got through fewer instructions than this, and no read, has shown nothing.
const LEAST_INSTRUCTIONS: u64 = 100_000;
/// Small programs are done within so many steps, and need no folding.
const WORK_BEFORE_FOLDING: u64 = 1_000_000;
/// Without a time-out of the user's, folding may take this long. With one, it does the usual work
/// for each stretch of this length.
const LONGEST_FOLDING: Duration = Duration::from_secs(8);
const A_DAY: Duration = Duration::from_secs(86_400);

const UP_TO_RESTART: &str = "up to the first restart or deep sleep";
const LACKS_A_ROUND: &str = "some runs were not followed through one round of `loop`";
const BEYOND: &str = "Beyond these bounds";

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
    /// What the answer takes for granted, a sentence each.
    pub assumptions: Vec<String>,
    /// The bounds that the search chose for itself. It may have followed some runs past them.
    #[serde(skip)]
    pub(crate) settled: Option<Bounds>,
    #[serde(skip)]
    pub(crate) single_paths: SinglePaths,
}

/// How far the search of single paths has got, which is all that the detectors of warnings see.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SinglePaths {
    pub is_complete: bool,
    pub is_exhaustive: bool,
    /// How many calls of `loop` every run was followed through.
    pub whole_rounds: u32,
}

/// What to do when the user has given no depth.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DefaultBounds {
    /// Do so much work, and take the depth that it covered as the bounds.
    SettleFor(u64),
    /// Go on until the time-out, which leaves the search incomplete.
    GoOn,
}

/// Searches for a goal, and lets `conclude` make the answer of what was found.
pub(crate) fn decide<G: Foldable, T>(
    search: &Search,
    goal: G,
    first_notes: G::Notes,
    default_bounds: DefaultBounds,
    conclude: impl FnOnce(DirectedSearch<G>, Verdict) -> Result<T, Error>,
) -> Result<T, Error> {
    let (program, asked) = (search.program, search.bounds);
    let with_defaults = asked.with_defaults(program);
    let bounds = if asked.has_depth() { with_defaults.clone() } else { asked.clone() };
    // Rounds are counted even where they are not bounded.
    let loops = bounds.loops.or(program.is_sketch().then_some(u32::MAX));
    let counting = Bounds { timeout: with_defaults.timeout, loops, ..bounds.clone() };
    search.with_driver(&counting, |driver| {
        let mut directed = DirectedSearch::new(search, driver, goal, first_notes.clone());
        let budget = driver.setting.budget;
        let mut work = match default_bounds {
            DefaultBounds::SettleFor(work) if !asked.has_depth() && asked.timeout.is_none() => work,
            _ => u64::MAX,
        };
        // The wide search may use up all the time there is, so it lets the others go between.
        let (time_limit, has_own_work) = (counting.time_limit()?, work != u64::MAX);
        directed.run_until(
            WORK_BEFORE_FOLDING,
            budget.elapsed() + time_limit.min(LONGEST_FOLDING) / 16,
        );
        let proof = directed
            .unfinished()
            .filter(|_| !directed.goal.is_met() && asked.max_paths.is_none())
            .and_then(|left| {
                let (start, one_round) =
                    (Instant::now(), Bounds { loops: Some(1), ..asked.clone() });
                let lacks_a_round = program.is_sketch() && left.loops < 2;
                let within = if asked.has_depth() {
                    Some(asked)
                } else {
                    lacks_a_round.then_some(&one_round)
                };
                let time = if has_own_work {
                    LONGEST_FOLDING
                } else {
                    time_limit.saturating_sub(budget.elapsed()).min(A_DAY) / 2
                };
                let effort = (time.as_secs() / LONGEST_FOLDING.as_secs()).max(1);
                let proof = Folder {
                    search,
                    directed: &mut directed,
                    first_notes: &first_notes,
                    deadline: start + time,
                    effort,
                }
                .prove(within);
                budget.give_back(if has_own_work { start.elapsed() } else { Duration::ZERO });
                proof
            });
        let holding = proof.as_ref().filter(|it| it.doubts.is_empty());
        let is_settled = holding.is_some_and(|it| asked.has_depth() || !it.bounds.has_depth());
        let mut in_depth = None;
        if let DefaultBounds::SettleFor(first_work) = default_bounds {
            let timeout = (!has_own_work).then_some(time_limit);
            directed.run_until(
                first_work,
                timeout.map_or(Duration::MAX, |it| budget.elapsed() + it / 6),
            );
            if !is_settled || proof.as_ref().is_some_and(|it| it.bounds.max_text.is_some()) {
                in_depth = search_deep(search, &mut directed, timeout);
            }
        }
        // After a proof, more single paths would only be followed for the sake of warnings.
        if !is_settled {
            directed.run(work);
        }
        // Less than one round of a sketch is no verdict, so that is worth all the time there is.
        while program.is_sketch()
            && holding.is_none()
            && directed.context.work >= work
            && directed.unfinished().is_some_and(|left| left.loops < 2)
            && !budget.is_stopped()
        {
            work = work.saturating_add(work / 2);
            directed.run(work);
        }
        let mut verdict = Verdict::of(search, &directed, bounds.clone(), default_bounds);
        if let Some(proof) = proof.filter(|_| !search.cancel.load(Ordering::Relaxed)) {
            verdict.strengthen(search, proof, bounds);
        }
        verdict.notes.extend(in_depth);
        conclude(directed, verdict)
    })
}

impl Verdict {
    fn of<G: Goal>(
        search: &Search,
        directed: &DirectedSearch<G>,
        mut bounds: Bounds,
        default_bounds: DefaultBounds,
    ) -> Self {
        let (program, asked, setting) =
            (search.program, search.bounds, directed.context.stepper.setting);
        let (unfinished, at_bound) = (directed.unfinished(), directed.at_bound);
        let (mut gaps, mut notes, mut settled) = (setting.budget.gaps(program), Vec::new(), None);
        let has_no_end = gaps.is_empty() && unfinished.is_none() && at_bound.is_none();
        let may_settle = default_bounds != DefaultBounds::GoOn
            && asked.max_paths.is_none()
            && !search.cancel.load(Ordering::Relaxed);
        if let Some(left) = unfinished.filter(|_| !asked.has_depth()) {
            let covered = covered_depth(asked, left);
            let lacks_a_round = program.is_sketch() && covered.loops.is_none();
            if covered.has_depth() && may_settle && !lacks_a_round {
                // However late it comes, a limit of whatif is no bound that the search may choose.
                let beyond =
                    gaps.extract_if(.., |gap| !gap.contains(whatif_primitives::Abort::LIMIT));
                notes.extend(beyond.map(|gap| format!("{BEYOND}, {gap}.")));
                (bounds, settled) = (covered.clone(), Some(covered));
            } else if covered.has_depth() {
                notes.push(all_examined(&covered));
            }
            if lacks_a_round && may_settle {
                let place = directed.first_round_bottleneck().map(|pc| program.describe(pc));
                let place =
                    place.map(|place| format!(", and most wait at {place}")).unwrap_or_default();
                gaps.push(format!("{LACKS_A_ROUND}{place}"));
            } else if settled.is_none() && gaps.is_empty() {
                gaps.push("the search got through no depth worth naming; give it --timeout".into());
            }
        }
        if directed.is_first_round_too_long
            && program.is_sketch()
            && asked.max_instructions.is_none()
        {
            gaps.push("a run did not get through one round of `loop` within the usual limit; raise --max-instructions".into());
        }
        let untried = assumptions::untried_handlers(&directed.handlers, asked.interrupts);
        if default_bounds == DefaultBounds::GoOn {
            gaps.extend(untried.iter().cloned());
        } else {
            notes.extend(untried.iter().map(|reason| sentence(reason)));
        }
        notes.extend(setting.restrictions.assumptions());
        notes.extend(setting.restrictions.unmatched());
        let exhaustive = has_no_end && untried.is_empty();
        let bounds = match (exhaustive, asked.interrupts) {
            (true, 0) => String::new(),
            (true, most) => counted(most, "interrupt"),
            (false, 0) if !untried.is_empty() => {
                format!("{} --interrupts 0", bounds.describe()).trim().to_owned()
            }
            (false, _) if !bounds.has_depth() && program.restart_pc().is_some() => {
                UP_TO_RESTART.to_owned()
            }
            (false, _) => bounds.describe(),
        };
        let least = unfinished.into_iter().chain(at_bound).reduce(Spent::least);
        let is_complete = gaps.is_empty();
        Self {
            complete: is_complete,
            incomplete_because: gaps,
            exhaustive,
            bounds,
            notes,
            assumptions: assumptions::of(search, directed),
            settled,
            single_paths: SinglePaths {
                is_complete,
                is_exhaustive: exhaustive,
                whole_rounds: least.map_or(u32::MAX, |spent| spent.loops.saturating_sub(1)),
            },
        }
    }

    /// Takes what a proof shows beyond the single paths. `asked` are the bounds that those had.
    fn strengthen(&mut self, search: &Search, proof: Proof, asked: Bounds) {
        let is_for_any_length = proof.bounds.loops.is_none()
            && proof.bounds.max_inputs.is_none()
            && proof.bounds.max_instructions.is_none();
        if self.exhaustive || self.complete && !is_for_any_length {
            return;
        }
        if !proof.doubts.is_empty() {
            self.notes.push(format!(
                "All runs of up to {} were followed together.",
                Bounds { interrupts: 0, ..proof.bounds }.describe()
            ));
            self.incomplete_because.retain(|gap| !gap.starts_with(LACKS_A_ROUND));
            self.incomplete_because.splice(..0, proof.doubts);
            return;
        }
        self.exhaustive = !proof.has_met_bound && proof.bounds.max_text.is_none();
        let bounds = if is_for_any_length || !search.bounds.has_depth() {
            proof.bounds
        } else {
            Bounds { max_text: proof.bounds.max_text, ..asked }
        };
        let flags = Bounds { interrupts: 0, ..bounds.clone() }.describe();
        self.bounds = match flags {
            _ if self.exhaustive => String::new(),
            flags if flags.is_empty() => UP_TO_RESTART.to_owned(),
            flags => flags,
        };
        self.settled = (!search.bounds.has_depth() && !self.exhaustive).then_some(bounds);
        self.notes
            .retain(|note| !note.starts_with(BEYOND) && !note.starts_with("All runs of up to"));
        (self.complete, self.incomplete_because) = (true, Vec::new());
        self.assumptions.extend(proof.assumptions);
    }

    /// One way to a target settles the question, whatever the search left out.
    pub(crate) fn settle(&mut self) {
        (self.incomplete_because, self.bounds, self.notes) = Default::default();
        (self.complete, self.exhaustive) = (true, false);
    }

    /// Gives up the bounds that the search chose, since it has found a fault past them.
    pub(crate) fn unsettle(&mut self) {
        let examined = match self.settled.take() {
            Some(covered) => all_examined(&covered),
            None if self.exhaustive => {
                format!("All runs with up to {} were examined.", self.bounds)
            }
            None if self.complete => format!("All runs of up to {} were examined.", self.bounds),
            None => return,
        };
        self.notes.retain(|note| !note.starts_with(BEYOND));
        self.notes.insert(0, examined);
        self.incomplete_because.push("only some of the longer runs were examined".into());
        (self.complete, self.exhaustive, self.bounds) = (false, false, String::new());
    }

    /// Ends a sentence, as in "in any run".
    pub(crate) fn extent(&self) -> String {
        match (self.exhaustive, self.bounds.as_str()) {
            (true, "") => "in any run, however long".to_owned(),
            (true, bounds) => format!("in any run with up to {bounds}, however long"),
            (false, bounds) => format!("within these bounds: {bounds}"),
        }
    }

    /// The assumptions, the notes, the reasons for being incomplete and `conclusion`, one a line.
    pub(crate) fn summary(&self, conclusion: String) -> String {
        let assumptions = self.assumptions.iter().filter(|it| !self.notes.contains(it));
        let assumptions = assumptions.map(|assumption| format!("Assumed: {assumption}"));
        let reasons = self.incomplete_because.iter().map(|reason| format!("Incomplete: {reason}."));
        let lines =
            assumptions.chain(self.notes.iter().cloned()).chain(reasons).chain([conclusion]);
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// The depth that lies wholly above every path that was left unfinished.
fn covered_depth(asked: &Bounds, left: Spent) -> Bounds {
    let mut covered = asked.clone();
    match (left.loops, left.reads) {
        (2.., _) => covered.loops = Some(left.loops - 1),
        (_, 2..) => covered.max_inputs = Some(left.reads - 1),
        _ if left.instructions < LEAST_INSTRUCTIONS => {}
        _ => covered.max_instructions = Some(left.instructions),
    }
    covered
}

fn all_examined(covered: &Bounds) -> String {
    format!("All runs of up to {} were examined.", covered.describe())
}

fn sentence(reason: &str) -> String {
    let (first, rest) = reason.split_at(reason.ceil_char_boundary(1));
    format!("{}{rest}.", first.to_uppercase())
}
