//! The bounds of a search for an answer, and how far that answer can be trusted.

use std::sync::atomic::Ordering;

use serde::Serialize;
use whatif_explore::directed::{DirectedSearch, Goal, Spent};
use whatif_explore::{Bounds, Error, Search};
use whatif_program::text::counted;

use crate::assumptions;

use crate::folding::{Foldable, Proof};
use crate::schedule::{DefaultBounds, Schedule};

/// A search that got through fewer instructions than this, and no read, has shown nothing.
const LEAST_INSTRUCTIONS: u64 = 100_000;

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
    /// By pc, whether a proof has come there. It is empty if the verdict rests on none.
    #[serde(skip)]
    pub(crate) possible_code: Vec<bool>,
}

/// How far the search of single paths has got, which is all that the detectors of warnings see.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SinglePaths {
    pub is_complete: bool,
    pub is_exhaustive: bool,
    /// How many calls of `loop` every run was followed through.
    pub whole_rounds: u32,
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
        let (wide, first_notes, time_limit) = (&mut directed, &first_notes, counting.time_limit()?);
        let mut schedule =
            Schedule { search, wide, first_notes, time_limit, proof: None, in_depth: None };
        schedule.run(default_bounds);
        let Schedule { proof, in_depth, .. } = schedule;
        let mut verdict = Verdict::of(search, &directed, bounds.clone(), default_bounds);
        if let Some(proof) = proof.filter(|_| !search.cancel.load(Ordering::Relaxed)) {
            verdict.strengthen(search, proof, (bounds, default_bounds));
        }
        // After a proof, long runs were tried only for warnings.
        verdict
            .notes
            .extend(in_depth.filter(|_| !verdict.exhaustive || verdict.single_paths.is_exhaustive));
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
            possible_code: Vec::new(),
            single_paths: SinglePaths {
                is_complete,
                is_exhaustive: exhaustive,
                whole_rounds: least.map_or(u32::MAX, |spent| spent.loops.saturating_sub(1)),
            },
        }
    }

    /// Takes what a proof shows beyond the single paths. `asked` are the bounds that those had.
    fn strengthen(
        &mut self,
        search: &Search,
        proof: Proof,
        (asked, default_bounds): (Bounds, DefaultBounds),
    ) {
        let is_for_any_length = proof.bounds.loops.is_none()
            && proof.bounds.max_inputs.is_none()
            && proof.bounds.max_instructions.is_none();
        // Only `check` may leave interrupts out of its bounds.
        if self.exhaustive
            || self.complete && !is_for_any_length
            || proof.has_left_out_interrupts && default_bounds == DefaultBounds::GoOn
        {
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
        self.exhaustive = !proof.has_met_bound
            && !proof.has_left_out_interrupts
            && proof.bounds.max_text.is_none();
        let bounds = if is_for_any_length || !search.bounds.has_depth() {
            proof.bounds
        } else {
            Bounds { max_text: proof.bounds.max_text, ..asked }
        };
        let flags = Bounds { interrupts: 0, ..bounds.clone() }.describe();
        self.bounds = match flags {
            _ if self.exhaustive => String::new(),
            flags if flags.is_empty() => UP_TO_RESTART.to_owned(),
            flags if proof.has_left_out_interrupts => format!("{flags} --interrupts 0"),
            flags => flags,
        };
        self.settled = (!search.bounds.has_depth() && !self.exhaustive).then_some(bounds);
        self.notes
            .retain(|note| !note.starts_with(BEYOND) && !note.starts_with("All runs of up to"));
        (self.complete, self.incomplete_because) = (true, Vec::new());
        self.assumptions.extend(proof.assumptions);
        self.possible_code = proof.covered;
        if proof.has_left_out_interrupts {
            self.assumptions.retain(|it| !it.starts_with(assumptions::INTERRUPTS_AT_MOST));
            self.notes.push(
                "Only some runs with an interrupt were examined, so a race may have been missed."
                    .into(),
            );
        }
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
