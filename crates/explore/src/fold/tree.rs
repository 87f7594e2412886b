//! The folded tree of a search: examples for each of its branches, and a proof that it has all.

use rustc_hash::FxHashSet;
use whatif_primitives::Cause as RecordedCause;
use whatif_vm::Instr;

use super::inputs::{ExampleRun, gives_typed_byte};
use super::outline::{Item, ItemKind, Outlined, Outliner, first_missing};
use super::search::FoldingSearch;
use super::settings::{Mode, Outcome, Precision, Settings};
use super::words::{Describer, longest_text};
use crate::directed::Goal;
use crate::limits::{Budget, Gaps, HAS_ENDED};
use crate::machine::{Halt, State, Stepper};
use crate::paths::READABLE_PATHS;
use crate::search::{Driver, Path, Search};
use crate::solve::Meaning;
use crate::tree::{Arranger, replay};
use crate::{Bounds, Error, Exploration};

/// How many rounds of each wait are followed, until the proof finds nothing more.
const ROUNDS_TRIED: [u32; 5] = [3, 20, 140, 1100, 12_000];
/// A search that only makes the tree more telling may do this much more work than the first did.
const SPARE_WORK: u64 = 3_000_000;
const WORK_OF_A_PROOF: u64 = 60_000_000;
/// Each with whether it is quick.
const PROOFS_TRIED: [(Precision, bool); 3] =
    [(Precision::Coarse, true), (Precision::Coarse, false), (Precision::Fine, false)];

#[derive(Clone, Debug, Default)]
pub struct FoldedTree {
    pub steps: Vec<FoldedStep>,
}

#[derive(Clone, Debug)]
pub enum FoldedStep {
    /// What a stretch does, in a few words each.
    Outputs(Vec<String>),
    Fork(FoldedFork),
    /// A path ends as the run with this index does.
    End(usize),
    /// A path stays in a loop for ever, which the run with this index leads into.
    Stays(usize),
}

/// A decision, or a loop with its ways out. The rows that do not end go on with the next step.
#[derive(Clone, Debug, Default)]
pub struct FoldedFork {
    /// The read that decides, or else the source of its line.
    pub heading: String,
    pub place: String,
    /// For a loop, what its rounds do.
    pub rounds: Option<Vec<FoldedStep>>,
    pub rows: Vec<FoldedRow>,
}

#[derive(Clone, Debug, Default)]
pub struct FoldedRow {
    /// What leads down it.
    pub label: String,
    pub steps: Vec<FoldedStep>,
    /// The index of a run that has come down it.
    pub run: usize,
    /// The index of the run on the way there at whose end the row's first read is made.
    pub start: usize,
}

impl FoldedTree {
    /// Each row with its fork, in the order drawn.
    pub fn rows(&self) -> Vec<(&FoldedFork, &FoldedRow)> {
        fn add<'a>(steps: &'a [FoldedStep], rows: &mut Vec<(&'a FoldedFork, &'a FoldedRow)>) {
            for step in steps {
                let FoldedStep::Fork(fork) = step else { continue };
                add(fork.rounds.as_deref().unwrap_or_default(), rows);
                for row in &fork.rows {
                    rows.push((fork, row));
                    add(&row.steps, rows);
                }
            }
        }
        let mut rows = Vec::new();
        add(&self.steps, &mut rows);
        rows
    }
}

/// A search that has no goal but its outline.
struct EveryPath;

impl Goal for EveryPath {
    type Notes = ();

    fn takes_moves(&self, (): &()) -> bool {
        true
    }
}

struct Pass {
    outlined: Outlined,
    outcome: Outcome,
    gaps: Option<Gaps>,
    has_guessed: bool,
    dependent: FxHashSet<u64>,
    covered: Vec<bool>,
    work: u64,
}

/// A search for examples, and what is known of the paths that it has left out.
struct Found {
    pass: Pass,
    is_proven: bool,
    /// The pc of something that a proof could not rule out, and for which there is no example.
    missing: Option<u32>,
}

struct Folder<'a> {
    search: &'a Search<'a>,
    driver: &'a Driver<'a>,
    most_text: u32,
    /// Every pass tells a loop as one step, once any has.
    waits: FxHashSet<u64>,
    repeats: FxHashSet<u64>,
}

impl Folder<'_> {
    fn pass(
        &mut self,
        (mode, is_quick): (Mode, bool),
        apart: &FxHashSet<u64>,
        most_work: u64,
    ) -> Pass {
        let settings = Settings {
            mode,
            most_work,
            is_quick,
            most_text: self.most_text,
            assumes_short_waits: true,
            assumes_small_counts: false,
        };
        let mut folding = FoldingSearch::new(self.search, self.driver, EveryPath, settings);
        let mut outliner = Outliner::default();
        (outliner.repeats, outliner.apart) = (self.repeats.clone(), apart.clone());
        (folding.outliner, folding.waits) = (Some(outliner), self.waits.clone());
        let ((), gaps) = self.driver.setting.budget.on_trial(|| folding.run(()));
        let (mut outliner, work) = (folding.outliner.take().unwrap_or_default(), folding.work());
        let (outlined, stepper) = (outliner.finish(), folding.context.stepper);
        (self.waits, self.repeats) = (folding.waits, outliner.repeats);
        Pass {
            outlined,
            outcome: folding.outcome,
            gaps,
            has_guessed: stepper.solver.guesses > 0,
            dependent: outliner.dependent,
            covered: stepper.covered,
            work,
        }
    }

    /// Looks for examples ever harder, until a proof shows that none is missing.
    fn find(&mut self, apart: &FxHashSet<u64>, most_work: u64) -> Found {
        let (mut rounds, mut is_quick) = (ROUNDS_TRIED.into_iter().peekable(), true);
        let (mut best, mut proofs, mut tried) = (None::<Found>, Vec::<Pass>::new(), 0);
        loop {
            let mode = Mode::Examples { rounds: rounds.peek().copied().unwrap_or(0) };
            let pass = self.pass((mode, is_quick), apart, most_work);
            let Outcome { failure, cut_at, .. } = pass.outcome;
            let is_proven = failure.is_none() && cut_at.is_none() && pass.gaps.is_none();
            let mut found = Found { pass, is_proven, missing: None };
            if failure.is_some() || is_proven {
                return best.filter(|_| !is_proven).unwrap_or(found);
            }
            if !found.is_shown_by(&proofs) {
                // The second proof differs from the first only where that has had to guess.
                tried += usize::from(tried == 1 && proofs.iter().any(|it| !it.has_guessed));
                if let Some(&(precision, is_quick)) = PROOFS_TRIED.get(tried) {
                    let proof = self.pass(
                        (Mode::Proof(precision), is_quick),
                        apart,
                        most_work.min(WORK_OF_A_PROOF),
                    );
                    proofs.extend(
                        (proof.outcome.failure.is_none() && proof.gaps.is_none()).then_some(proof),
                    );
                    tried += 1;
                }
            }
            let needs_solver = is_quick && found.pass.gaps.is_some();
            let is_last =
                !needs_solver && (cut_at.is_none() || rounds.next().and(rounds.peek()).is_none());
            if found.is_shown_by(&proofs) || is_last {
                return found;
            }
            (best, is_quick) = (Some(found), is_quick && !needs_solver);
        }
    }
}

impl Found {
    /// Whether one of the proofs shows that nothing is missing.
    fn is_shown_by(&mut self, proofs: &[Pass]) -> bool {
        for proof in proofs {
            self.missing = first_missing(&proof.outlined, &self.pass.outlined);
            if self.missing.is_none() {
                self.pass.outcome.has_cut_text |= proof.outcome.has_cut_text;
                self.is_proven = true;
                break;
            }
        }
        self.is_proven
    }

    fn is_readable(&self) -> bool {
        self.is_proven && row_count(&self.pass.outlined.items) as u64 <= READABLE_PATHS
    }

    /// Records why paths may be missing, unless none is.
    fn record_gaps(&mut self, budget: &Budget) {
        let Outcome { failure, cut_at, .. } = self.pass.outcome;
        if self.is_proven {
            return;
        }
        budget.record_stop();
        self.pass.gaps.take().into_iter().for_each(|gaps| budget.record_all(gaps));
        match (failure, cut_at) {
            (Some(reason), _) if reason != HAS_ENDED || budget.gap_count() == 0 => {
                budget.record(format!("{reason}; try --no-fold"), None)
            }
            (None, Some(pc)) if self.missing.is_none() => budget
                .record("a longer wait than was followed may lead another way".into(), Some(pc)),
            (None, Some(_)) => budget.record(
                "a longer wait than was followed may lead here in another way".into(),
                self.missing,
            ),
            _ => {}
        }
    }
}

/// How many rows have none below them.
fn row_count(items: &[Item]) -> usize {
    let rows = |item: &Item| match &item.kind {
        ItemKind::Choice(choice) => {
            choice.branches.iter().map(|it| row_count(&it.items)).sum::<usize>() - 1
        }
        _ => 0,
    };
    1 + items.iter().map(rows).sum::<usize>()
}

/// `bounds` have their defaults filled in. Also says whether anything was folded.
pub(crate) fn folded_tree(search: &Search, bounds: &Bounds) -> Result<(Exploration, bool), Error> {
    let program = search.program;
    let most_text = bounds.max_text.unwrap_or_else(|| longest_text(program));
    search.with_driver(bounds, |driver| {
        let (waits, repeats) = Default::default();
        let (mut folder, budget) =
            (Folder { search, driver, most_text, waits, repeats }, driver.setting.budget);
        let mut found = folder.find(&FxHashSet::default(), u64::MAX);
        // Forks that depend on each other are better told within each other, where there is room.
        if found.is_readable() && !found.pass.dependent.is_empty() {
            let exact = folder.find(&found.pass.dependent, 2 * found.pass.work + SPARE_WORK);
            found = if exact.is_readable() { exact } else { found };
        }
        found.record_gaps(budget);
        let found = found.pass;
        let mut exploration = arrange(search, driver, &found.outlined)?;
        let Outcome { has_cut_text, has_folded, cut_at, has_handlers, .. } = found.outcome;
        let restrictions = driver.setting.restrictions;
        exploration.incomplete_because = budget.gaps(program);
        exploration.bounds =
            Bounds { max_text: has_cut_text.then_some(most_text), ..bounds.clone() }.describe();
        exploration.assumptions = restrictions.assumptions();
        let reads_clock = program.imports().any(|(_, import)| import.primitive.spec().is_clock());
        let short_waits = "No wait is taken to last as long as a wrap of the clock.";
        exploration
            .assumptions
            .extend((cut_at.is_some() && reads_clock).then(|| short_waits.to_owned()));
        exploration.notes = restrictions.unmatched();
        exploration.notes.extend(has_handlers.then(|| crate::paths::UNTRIED_HANDLER.to_owned()));
        exploration.covered = found.covered;
        Ok((exploration, has_folded || cut_at.is_some()))
    })
}

/// Runs the examples of an outline, and puts it in words.
fn arrange(search: &Search, driver: &Driver, outlined: &Outlined) -> Result<Exploration, Error> {
    let (program, budget) = (search.program, driver.setting.budget);
    let mut describer = Describer::new(search, driver, outlined);
    let wanted = describer.examples();
    let (mut stepper, mut start) =
        (driver.stepper(), State::new(search.start, driver.setting.depth));
    stepper.is_steered = true;
    // All examples are the same up to their first read.
    let first = wanted
        .iter()
        .map(|(run, _)| {
            run.records.first().map_or(run.instructions - run.instructions.min(1), |it| it.at)
        })
        .min();
    while start.instructions < first.unwrap_or(0) && stepper.step(&mut start).is_ok() {}
    let limits = budget.for_tree(0);
    let in_time = wanted.iter().take_while(|_| limits.has_time_for_ranges());
    let paths: Vec<_> =
        in_time.map(|(run, halt)| follow(&mut stepper, &start, run, *halt)).collect();
    if paths.len() < wanted.len() {
        budget.record("time ran out while the examples were run; raise --timeout".into(), None);
    } else if paths.iter().any(Option::is_none) {
        let reason = "a folded path did not run as it was found, perhaps since it reads a variable that was never set; try --no-fold";
        budget.record(reason.into(), None);
    }
    let kept: Vec<usize> = (0..paths.len()).filter(|&at| paths[at].is_some()).collect();
    let mut arranger = Arranger::new(driver.arena, budget.for_tree(0));
    let mut pending = arranger.arrange(paths.into_iter().flatten().collect());
    let mut runs_of_examples = vec![0; wanted.len()];
    kept.into_iter()
        .zip(&arranger.leaves)
        .for_each(|(at, leaf)| runs_of_examples[at] = leaf.unwrap_or(0));
    // An example that another goes on from is no path of its own.
    for parent in Vec::from_iter(pending.iter().filter_map(|run| run.parent)) {
        pending[parent].leaf = None;
    }
    let mut runs = replay(program, search.start, pending)?;
    runs.iter_mut().for_each(|run| run.elsewhere = None);
    let mut exploration = Exploration { runs, ..Exploration::default() };
    exploration.folded = Some(describer.describe(&exploration, &runs_of_examples));
    Ok(exploration)
}

/// The path of an example, which ends in `halt`. Without one, it is taken on to its next read.
fn follow(
    stepper: &mut Stepper,
    start: &State,
    example: &ExampleRun,
    halt: Option<Halt>,
) -> Option<Path> {
    /// An example that rejoins others is not taken further than this.
    const LONGEST_SEQUEL: u64 = 200_000;
    let (mut state, mut records) = (start.clone(), example.records.iter().peekable());
    let program = stepper.setting.program;
    let next_read = |state: &State| match program.module().instr(state.pc)? {
        Instr::Call(function) => {
            Some(program.binding(function)?.primitive).filter(|it| it.spec().is_input())
        }
        _ => None,
    };
    let mut ending = Halt::Bound;
    while state.instructions < example.instructions {
        let read = next_read(&state);
        stepper.given = match records.next_if(|it| it.at == state.instructions).map(|it| &it.cause)
        {
            Some(RecordedCause::Read(input)) => Some(input.clone()),
            _ if read.is_some() => return None,
            _ => None,
        };
        let outcome = stepper.step(&mut state);
        if stepper.given.take().is_some()
            || outcome.is_err() && state.instructions != example.instructions
        {
            return None;
        }
        ending = outcome.err().unwrap_or(ending);
        if read.is_some_and(gives_typed_byte)
            && let Some(byte) = state.trail.known.variables.last_mut()
        {
            byte.meaning = Meaning::Typed;
        }
    }
    if halt.is_none() && ending == Halt::Bound {
        let (mut further, reads) = (state.clone(), state.reads);
        let last = state.instructions + LONGEST_SEQUEL;
        let mut outcome = Ok(());
        while outcome.is_ok() && further.instructions < last && next_read(&further).is_none() {
            outcome = stepper.step(&mut further);
        }
        if further.reads == reads && matches!(outcome, Ok(()) | Err(Halt::Bound | Halt::Finished)) {
            (state, ending) = (further, outcome.err().unwrap_or(ending));
        }
    }
    halt.is_none_or(|halt| halt == ending).then_some(Path {
        trail: state.trail,
        halt: ending,
        instructions: state.instructions,
    })
}
