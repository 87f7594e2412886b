//! Sums up the states in which the rounds of a wait begin, so that a proof comes to an end.
//!
//! A summary is the state in which the loop was entered, with some cells changed. A cell is either
//! a plain number, or *loose*: a new variable that may be any of a set. A state that lies within a
//! summary is not followed. Otherwise the summary grows, and the whole of it is followed.
//!
//! Time is part of no summary. Any time may pass between two readings, so a later round can do
//! nothing that an earlier one could not.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_vm::numeric::Binary;
use xxhash_rust::xxh3::Xxh3Default;

use super::notes::{FoldNotes, values_of};
use super::path::{FoldedPath, LoopRun, Origin, Source};
use super::search::FoldingSearch;
use super::settings::Precision;
use super::survey::Survey;
use super::value_sets::{Width, value_set};
use crate::Set;
use crate::directed::{Goal, Notes};
use crate::expr::{Interval, Plan, Replacement, Rewriter, Value};
use crate::machine::{Cell, Fingerprint};
use crate::solve::Side;

/// A cell stays a plain number until it has had more values than this.
const MOST_NUMBERS: usize = 20;
/// The same in a rough proof, and in a loop that never ends, whose rounds are the whole program's work.
const MOST_NUMBERS_WHEN_COARSE: usize = 3;
/// A set grows by just what is new so often, if it is fed from itself, and otherwise.
const EXACT_GROWTHS: [u32; 2] = [2, 6];
/// From then on it leaps to the next limit that it has been compared with, so often at most.
const MOST_LEAPS: u32 = 12;

/// It leaves room for one more step.
const LARGEST_COUNT: i64 = i32::MAX as i64 - 1;

/// What holds a value: a cell of the state, or the notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Holder {
    Cell(Cell, Width),
    Note(u32, Width),
}

impl Holder {
    fn width(self) -> Width {
        let (Self::Cell(_, width) | Self::Note(_, width)) = self;
        width
    }
}

#[derive(Default)]
pub(super) struct Summaries {
    loose: BTreeSet<Holder>,
    /// The length of each loose cell in memory, by its address.
    loose_bytes: BTreeMap<u32, u8>,
    /// The plain numbers that each of the others has held.
    numbers: FxHashMap<Holder, FxHashSet<u64>>,
    /// By a hash of all that is not loose, the set of each cell that is.
    sets: FxHashMap<u128, FxHashMap<Holder, Grown>>,
    /// What each loose cell has last grown to, in any of those. A rough proof goes on from there.
    latest: FxHashMap<Holder, Grown>,
}

#[derive(Clone)]
struct Grown {
    set: Set,
    /// In how many rounds it has grown, and the last of those.
    growths: u32,
    round: u64,
    is_time: bool,
    /// Whether it is taken to stay within [`LARGEST_COUNT`].
    is_counter: bool,
}

impl Summaries {
    fn loosen(&mut self, holder: Holder) {
        if let Holder::Cell(Cell::Bytes { address, length }, _) = holder {
            self.loose_bytes.insert(address, length);
        }
        self.loose.insert(holder);
        // The hashes no longer mean the same. What they stood for has been followed all the same.
        self.sets.clear();
    }
}

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    /// The paths that have to go round in place of this one.
    pub(super) fn summarise(
        &mut self,
        path: FoldedPath<G::Notes>,
        run: &LoopRun,
        precision: Precision,
    ) -> Vec<FoldedPath<G::Notes>> {
        self.has_summaries = true;
        let (mut pending, mut decided) = (vec![path], Vec::new());
        while let Some(mut path) = pending.pop() {
            if self.is_spent() {
                return Vec::new();
            }
            let survey = self.survey(&mut path);
            let condition = path.notes.prepare_summary();
            let Some(condition) =
                condition.or_else(|| self.sort_cells(&mut path, run, &survey, precision))
            else {
                decided.push((path, survey));
                continue;
            };
            match self.split(&mut path, condition) {
                Ok(other) => pending.extend(other.into_iter().chain([path])),
                Err(()) => self.give_up("a condition could not be decided"),
            }
        }
        // Only now is it settled which cells are loose. Of the paths that grow one summary, the last
        // stands for all.
        let mut grown: Vec<(u128, _)> = Vec::new();
        for (mut path, survey) in decided {
            if self.is_spent() {
                return Vec::new();
            }
            let held = self.held(&mut path, run, &survey);
            if let Some(key) = self.grow(&mut path, run, &survey, &held) {
                grown.retain(|it| it.0 != key);
                grown.push((key, (path, held)));
            }
        }
        let whole =
            |(key, (path, held)): (u128, (_, Vec<_>))| self.as_summary(path, run, key, &held);
        grown.into_iter().map(whole).collect()
    }

    /// Each live value that is loose, or has changed since the loop was entered.
    fn held(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
    ) -> Vec<(Holder, Value)> {
        let notes = values_of(&mut path.notes);
        let (summaries, state) = (&run.progress.borrow().summaries, path.state());
        let build = &mut self.context.stepper.solver.build;
        let changed = survey.differences(&self.usage, [&run.state, state], &summaries.loose_bytes);
        let loose = summaries.loose.iter().filter_map(|holder| match *holder {
            Holder::Cell(Cell::Bytes { address, .. }, _) if survey.is_dead(address) => None,
            Holder::Cell(cell, _) => Some(cell),
            Holder::Note(..) => None,
        });
        let cells: BTreeSet<Cell> = changed.into_iter().chain(loose).collect();
        let arena = build.arena;
        let width = |value| Width(if arena.is_wide(value) { 8 } else { 4 });
        let of_cell = |cell| {
            let value = state.get(build, cell);
            let own =
                if let Cell::Bytes { length, .. } = cell { Width(length) } else { width(value) };
            (Holder::Cell(cell, own), value)
        };
        let is_comparable = notes.len() == run.note_values.len();
        let notes = (0..).zip(notes).map(|(at, value)| (Holder::Note(at, width(value)), value));
        let has_changed = |&(holder, value): &(Holder, Value)| {
            let is_same = matches!(holder, Holder::Note(at, _) if is_comparable && run.note_values[at as usize] == value);
            !is_same || summaries.loose.contains(&holder)
        };
        let held: Vec<_> =
            cells.into_iter().map(of_cell).chain(notes.filter(has_changed)).collect();
        self.context.work += 100 + 20 * held.len() as u64;
        held
    }

    /// Loosens the cells that cannot stay plain numbers. Gives a condition to decide first, if that
    /// makes one of them plain.
    fn sort_cells(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
        precision: Precision,
    ) -> Option<Value> {
        let (held, budget) = (self.held(path, run, survey), self.context.stepper.setting.budget);
        let is_endless = self.layout.loops.all()[run.index].is_endless();
        let is_coarse = precision != Precision::Fine;
        let most = if is_coarse && is_endless || self.is_rough() {
            MOST_NUMBERS_WHEN_COARSE
        } else {
            MOST_NUMBERS
        };
        let (summaries, solver) =
            (&mut run.progress.borrow_mut().summaries, &mut self.context.stepper.solver);
        for (holder, value) in held {
            // The search then fails, but one state may have thousands of cells to get through.
            if summaries.loose.contains(&holder) || budget.must_stop() {
                continue;
            }
            let numbers = summaries.numbers.entry(holder).or_default();
            numbers.extend(value.bits());
            let is_firm = matches!(holder, Holder::Cell(cell, _) if survey.is_firm(cell));
            if value.bits().is_some() && (is_firm || numbers.len() <= most) {
                continue;
            }
            if value.bits().is_none() && (is_firm || !is_coarse && numbers.len() <= most) {
                let (known, width) = (&path.path.state.trail.known, holder.width());
                let number = width.number(&mut solver.build, value);
                let (set, _) = value_set(solver, known, number, width);
                if set.size() <= most as u128 {
                    let bits = solver.evaluate(known, value);
                    let equal = if width.is_wide() { Binary::I64Eq } else { Binary::I32Eq };
                    let is_that = solver.build.binary(equal, value, Value::Bits(bits));
                    let guesses = solver.guesses;
                    match solver.side(known, is_that, false) {
                        Side::Impossible => {
                            put(path, solver, holder, Value::Bits(bits));
                            numbers.insert(bits);
                            continue;
                        }
                        Side::Possible(_) if solver.guesses == guesses => return Some(is_that),
                        _ => {}
                    }
                }
            }
            summaries.loosen(holder);
        }
        None
    }

    /// Makes a summary hold a path. Gives its key, unless it held the path already.
    fn grow(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
        held: &[(Holder, Value)],
    ) -> Option<u128> {
        let (summaries, solver) =
            (&mut run.progress.borrow_mut().summaries, &mut self.context.stepper.solver);
        let (state, known) = (path.state(), &path.state().trail.known);
        let round = path.loops.last().map_or(0, |it| it.rounds);
        let (loose, plain): (Vec<_>, Vec<_>) =
            held.iter().partition(|it| summaries.loose.contains(&it.0));
        if plain.iter().any(|(_, value): &(Holder, Value)| value.bits().is_none()) {
            self.outcome.failure = Some("a value that depends on input could not be summed up");
        }
        let (mut blank, mut fingerprint) = (path.notes.clone(), Fingerprint::new(solver, known));
        blank.change_values(&mut |_| Value::ZERO);
        blank.add_to(&mut fingerprint);
        let mut key = Xxh3Default::new();
        (fingerprint.finish(), survey.shape, plain, state.structure_hash()).hash(&mut key);
        loose.iter().for_each(|(holder, _): &(Holder, Value)| holder.hash(&mut key));
        let key = key.digest128();
        let mut has_grown = !summaries.sets.contains_key(&key);
        let sets = summaries.sets.entry(key).or_default();
        for (holder, value) in loose {
            if self.context.stepper.setting.budget.must_stop() {
                self.outcome.failure = Some(crate::limits::HAS_ENDED);
                return None;
            }
            if let Some(latest) = summaries.latest.get(&holder).filter(|_| solver.is_rough) {
                sets.entry(holder).or_insert_with(|| latest.clone());
            }
            let (width, old) = (holder.width(), sets.get(&holder));
            let Interval { low, high } = width.all();
            let all = Set::between(low, high);
            if old.is_some_and(|old| old.set == all) {
                continue;
            }
            let number = width.number(&mut solver.build, value);
            let inputs = Plan::new(solver.arena(), [number]).variables;
            let origins = || inputs.iter().map(|&index| &path.origins[index as usize]);
            let (set, is_tight) = value_set(solver, known, number, width);
            let is_time = origins().any(|origin| origin.is_time) && set.size() > u16::MAX.into();
            let set = match old.filter(|old| old.is_counter) {
                Some(_) if is_just_past_counts(&set) => {
                    self.outcome.has_assumed_small_counts = true;
                    set.intersection(&Set::between(-LARGEST_COUNT, LARGEST_COUNT))
                }
                _ => set,
            };
            let Some(old) = old else {
                let first = Grown { set, growths: 0, round, is_time, is_counter: false };
                summaries.latest.insert(holder, first.clone());
                sets.insert(holder, first);
                continue;
            };
            let is_within = set.without(&old.set).is_empty()
                || !is_tight && old.set.intervals().len() <= 16 && {
                    let is_among = solver.build.is_among(number, width.is_wide(), &old.set);
                    matches!(solver.side(known, is_among, false), Side::Impossible)
                };
            if !is_within {
                let is_own =
                    origins().any(|it| matches!(it.source, Source::Summary(own) if own == holder));
                let exact = EXACT_GROWTHS[usize::from(!is_own && !solver.is_rough)];
                let growths = old.growths + u32::from(old.round != round);
                let leaps = growths.saturating_sub(exact);
                let limits = self.limits.get(&holder).filter(|_| leaps <= MOST_LEAPS);
                let ([old_low, old_high], [low, high]) = (old.set.hull(), set.hull());
                let is_counter = self.settings.assumes_small_counts
                    && is_own
                    && width == Width(4)
                    && old_low - 1 <= low
                    && high <= old_high + 1;
                let all = if is_counter {
                    Interval { low: -LARGEST_COUNT, high: LARGEST_COUNT }
                } else {
                    width.all()
                };
                let set = widened([&old.set, &set], (leaps > 0).then_some((limits, all)));
                let grown =
                    Grown { set, growths, round, is_time: is_time || old.is_time, is_counter };
                summaries.latest.insert(holder, grown.clone());
                sets.insert(holder, grown);
                has_grown = true;
            }
        }
        has_grown.then_some(key)
    }

    /// Makes a path stand for the whole of its summary.
    fn as_summary(
        &mut self,
        mut path: FoldedPath<G::Notes>,
        run: &LoopRun,
        key: u128,
        held: &[(Holder, Value)],
    ) -> FoldedPath<G::Notes> {
        let (first, solver) =
            (run.state.trail.known.variables.len(), &mut self.context.stepper.solver);
        if !path.state().has_plain_structure() {
            self.outcome.failure = Some("the size of the memory depends on input");
        }
        // Only dead cells and loose ones still name the inputs that were read in the loop.
        let own = path.state().trail.known.variables[first..].iter();
        let mut rewriter = Rewriter::of_variables(
            first as u32,
            own.map(|it| Replacement::Value(it.value)).collect(),
        );
        path.path.state.rewrite(|value| rewriter.rewrite(&mut solver.build, value));
        self.context.work += 200 + 5 * rewriter.size() as u64;
        path.path.state.trail.known = run.state.trail.known.clone();
        path.path.state.reads = run.state.reads;
        path.origins.truncate(first);
        let sets = &run.progress.borrow().summaries.sets[&key];
        for (holder, Grown { set, is_time, .. }) in
            held.iter().filter_map(|it| Some((it.0, sets.get(&it.0)?)))
        {
            let (is_wide, source) = (holder.width().is_wide(), Source::Summary(holder));
            let origin = Origin { domain: set.clone(), is_wide, is_time: *is_time, source };
            let variable = origin.variable(&mut solver.build, path.origins.len());
            path.add_variable(Rc::new(origin), set.clone());
            put(&mut path, solver, holder, variable);
        }
        match self.settings.assumes_short_waits {
            true => path.path.state.take_clock_of(&run.state),
            false => self.forget_clock(&mut path),
        }
        path.list_times();
        path.blurred_at = self.tick();
        path
    }

    /// Gives a path a clock that allows every reading which it could make at any later time.
    pub(super) fn forget_clock(&mut self, path: &mut FoldedPath<G::Notes>) {
        /// Readings in both units repeat after so many microseconds.
        const BOTH_TURNS: i64 = 1000 << 32;
        let mut now = Value::ZERO;
        if self.reads_both_clocks {
            let domain = Set::between(0, BOTH_TURNS);
            let origin = Origin {
                domain: domain.clone(),
                is_wide: true,
                is_time: false,
                source: Source::StandIn,
            };
            now = origin.variable(&mut self.context.stepper.solver.build, path.origins.len());
            path.add_variable(Rc::new(origin), domain);
        }
        path.path.state.set_clock(now);
    }

    /// Notes the limits that a loose value is compared with, since it is likely to stop at one.
    pub(super) fn note_limits(&mut self, path: &FoldedPath<G::Notes>, operation: Binary) {
        use Binary::*;
        /// A value that takes more steps than this to work out is no counter.
        const MOST_STEPS: usize = 60;
        let is_limit = matches!(
            operation,
            I32RemS
                | I32RemU
                | I32And
                | I32Eq
                | I32Ne
                | I32LtS
                | I32LtU
                | I32GtS
                | I32GtU
                | I32LeS
                | I32LeU
                | I32GeS
                | I32GeU
        );
        let Some(&[left, right]) = path.state().stack.last_chunk().filter(|_| is_limit) else {
            return;
        };
        let arena = self.context.stepper.solver.arena();
        for (value, limit) in [(left, right), (right, left)] {
            let is_mask = operation == I32And && matches!(limit, Value::Bits(0xff | 0xffff | 1));
            if value.bits().is_some() || is_mask {
                continue;
            }
            let (Interval { low, high }, mut pending) = (arena.bounds(limit, false), vec![value]);
            for _ in 0..MOST_STEPS {
                let Some(next) = pending.pop() else { break };
                match arena.op(next) {
                    Some(&crate::expr::Op::Variable { index, .. }) => {
                        if let Source::Summary(holder) = path.origins[index as usize].source {
                            let near = [low - 1, low, low + 1, high - 1, high, high + 1];
                            self.limits.entry(holder).or_default().extend(near);
                        }
                    }
                    Some(crate::expr::Op::Select([_, sides @ ..])) => pending.extend(sides),
                    Some(crate::expr::Op::Binary(
                        I32Add | I32Sub | I32And | I32Shl | I32ShrS,
                        sides,
                    )) => pending.extend(sides),
                    Some(crate::expr::Op::Unary(_, inner)) => pending.push(*inner),
                    _ => {}
                }
            }
        }
    }
}

fn put<N: FoldNotes>(
    path: &mut FoldedPath<N>,
    solver: &crate::solve::Solver,
    holder: Holder,
    value: Value,
) {
    match holder {
        Holder::Cell(cell, _) => path.path.state.set(&solver.build, cell, value),
        Holder::Note(at, _) => {
            let mut index = 0..;
            path.notes.change_values(&mut |old| if index.next() == Some(at) { value } else { old });
        }
    }
}

fn is_just_past_counts(set: &Set) -> bool {
    let [low, high] = set.hull();
    low.abs().max(high.abs()) == LARGEST_COUNT + 1
}

/// A set that holds both. With a `leap`, it is an interval that goes on to the next limits.
fn widened([old, new]: [&Set; 2], leap: Option<(Option<&BTreeSet<i64>>, Interval)>) -> Set {
    let both = Set::union_of([old.intervals(), new.intervals()].concat());
    let Some((limits, all)) = leap else { return both };
    let (Interval { low: least, high: most }, [old_low, old_high], [mut low, mut high]) =
        (all, old.hull(), both.hull());
    if low < old_low {
        let next = limits.and_then(|it| it.range(..=low).next_back().copied());
        low = next.or((low >= 0).then_some(0)).unwrap_or(least).max(least).min(low);
    }
    if high > old_high {
        high = limits
            .and_then(|it| it.range(high..).next().copied())
            .unwrap_or(most)
            .min(most)
            .max(high);
    }
    Set::between(low, high)
}
