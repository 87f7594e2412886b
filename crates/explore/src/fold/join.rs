//! Makes one path of two that have come to the same place.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::constraints::{self, Joined, Parting, Renaming, Variables};
use super::inputs::InputLog;
use super::notes::FoldNotes;
use super::outline::{Outliner, Side};
use super::path::{FoldedPath, ForkSide, join_all, open_len};
use super::search::FoldingSearch;
use super::settings::Mode;
use super::survey::Survey;
use crate::directed::Goal;

/// With more cells than this to tell apart, two paths are cheaper than one.
const MOST_DIFFERENCES: usize = 1100;
// These are in steps.
const WORK_OF_SURVEY: u64 = 100;
const WORK_OF_JOINING: u64 = 300;
const WORK_PER_CELL: u64 = 20;

impl<N> FoldedPath<N> {
    fn variables(&self) -> Variables<'_> {
        Variables { known: &self.state().trail.known, origins: &self.origins }
    }
}

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    pub(super) fn survey(&mut self, path: &mut FoldedPath<G::Notes>) -> Survey {
        self.context.work += WORK_OF_SURVEY + path.state().stack.len() as u64 / 8;
        if !self.reads_clock {
            path.path.state.take_clock_of(&self.context.start);
        }
        Survey::new((&mut self.layout, &self.usage), &mut self.context.stepper.solver.build, path)
    }

    /// Joins as many of the paths as can be. Those whose outputs differ stay apart where the user
    /// is to see how later decisions depend on them, unless `joins_any`.
    pub(super) fn join_group(
        &mut self,
        group: Vec<FoldedPath<G::Notes>>,
        joins_any: bool,
    ) -> Vec<FoldedPath<G::Notes>> {
        if group.len() < 2 {
            return group;
        }
        let mut by_shape: Vec<(Survey, Vec<_>)> = Vec::new();
        let mut places = rustc_hash::FxHashMap::default();
        for mut path in group {
            self.take_in_ended(&mut path);
            let survey = self.survey(&mut path);
            let run = path.loops.last().map(|it| it.run.fork.time);
            let is_in_a_loop =
                path.loops.last().is_some_and(|it| it.run.depth == path.state().frames.len());
            let hot = is_in_a_loop
                .then(|| self.heat.numbers(path.state(), &mut self.context.stepper.solver.build));
            let place = *places.entry((survey.shape, run, hot)).or_insert(by_shape.len());
            by_shape.extend((place == by_shape.len()).then(|| (survey, Vec::new())));
            by_shape[place].1.push(path);
        }
        let mut joined = Vec::new();
        for (survey, paths) in by_shape {
            let join = |one, other| self.join(one, other, &survey, joins_any);
            joined.extend(join_all(paths, |path| &path.forks, join));
        }
        joined
    }

    fn may_join(&self, one: &FoldedPath<G::Notes>, other: &FoldedPath<G::Notes>) -> bool {
        let (first, second, depth) =
            (one.state(), other.state(), self.context.stepper.setting.depth);
        first.has_structure_of(second)
            && (first.loops == second.loops || !self.counts_loops)
            && (first.reads == second.reads || depth.max_inputs == u32::MAX)
            && !self.context.stepper.setting.budget.is_stopped()
            && self.work() <= self.settings.most_work
    }

    fn join(
        &mut self,
        one: FoldedPath<G::Notes>,
        other: FoldedPath<G::Notes>,
        survey: &Survey,
        joins_any: bool,
    ) -> Result<FoldedPath<G::Notes>, [FoldedPath<G::Notes>; 2]> {
        let shared = one.forks.shared_len(&other.forks);
        let [own, others] = [&one, &other].map(|path| path.forks.after(shared));
        let (Some(&first), Some(&second)) = (own.first(), others.first()) else {
            return Err([one, other]);
        };
        let fork = Rc::clone(&first.fork);
        let is_kept_apart = !joins_any
            && self
                .outliner
                .as_ref()
                .is_some_and(|it| it.keeps_apart(&fork, [&one.outline, &other.outline]));
        if !Rc::ptr_eq(&fork, &second.fork) || is_kept_apart || !self.may_join(&one, &other) {
            return Err([one, other]);
        }
        // Besides these two paths, only the copy above may hold the fork.
        let is_last = [&one, &other].iter().all(|it| open_len(&it.forks) == shared + 1)
            && Rc::strong_count(&fork) == 3;
        let parting = Parting {
            condition: first.condition.filter(|_| {
                second.condition.is_some() && one.renumbered_at.max(other.renumbered_at) < fork.time
            }),
            is_sharp: one.blurred_at.max(other.blurred_at) < fork.time,
            is_whole: is_last && self.lost_at < fork.time,
        };
        let Some(mut joined) = self.join_states(&one, &other, survey, &parting) else {
            return Err([one, other]);
        };
        let (running, side) = (self.running_site(one.state()), first.side.min(second.side));
        let join = |outliner: &mut Outliner| {
            outliner.join(&fork, [Side::of(&one, &own), Side::of(&other, &others)], running)
        };
        let (outline, reason) = self.outliner.as_mut().map(join).unwrap_or_default();
        joined.outline = outline;
        drop((one, other));
        ForkSide::replace(
            &mut joined.forks,
            shared,
            ForkSide { fork, side, condition: None, reason },
        );
        self.take_in_ended(&mut joined);
        self.outcome.has_folded = true;
        Ok(joined)
    }

    /// All of the joined path but its forks and its outline.
    fn join_states(
        &mut self,
        one: &FoldedPath<G::Notes>,
        other: &FoldedPath<G::Notes>,
        survey: &Survey,
        parting: &Parting,
    ) -> Option<FoldedPath<G::Notes>> {
        let (variables, solver) =
            ([one.variables(), other.variables()], &mut self.context.stepper.solver);
        let renaming = Renaming::new(variables);
        let (mut theirs, mut their_notes) = (other.state().clone(), other.notes.clone());
        if let Some(mut rewriter) = renaming.rewriter() {
            if !theirs.has_plain_structure() {
                return None;
            }
            theirs.rewrite(|value| rewriter.rewrite(&mut solver.build, value));
            their_notes.change_values(&mut |value| rewriter.rewrite(&mut solver.build, value));
            let range = [renaming.first, renaming.count].map(|index| index as u32);
            theirs.trail.merged.rewrite((&mut solver.build, &mut rewriter), range);
            self.context.work += 5 * rewriter.size() as u64;
        }
        let cells = survey.differences(&self.usage, [one.state(), &theirs], &BTreeMap::new());
        self.context.work +=
            WORK_OF_JOINING + WORK_PER_CELL * cells.len() as u64 + renaming.count as u64;
        if cells.len() > MOST_DIFFERENCES {
            return None;
        }
        let (was_quick, guesses) = (std::mem::replace(&mut solver.is_quick, true), solver.guesses);
        let constraints = constraints::join(solver, variables, &renaming, parting);
        solver.is_quick = was_quick;
        let has_lost_ties = solver.is_rough && solver.guesses != guesses;
        let (Joined { known, origins, condition }, build) = (constraints?, &mut solver.build);
        let notes = one.notes.join(&their_notes, condition, build)?;
        let mut joined = FoldedPath { notes, origins, ..one.clone() };
        let state = &mut joined.path.state;
        let mut values = Vec::new();
        for cell in cells {
            let [own, others] = [one.state(), &theirs].map(|it| it.get(build, cell));
            let value = build.select(condition, own, others);
            state.set(build, cell, value);
            self.heat.note_join(state, cell, value);
            values.push((cell, value));
        }
        state.join_clock(build, &theirs, condition);
        if matches!(self.settings.mode, Mode::Examples { .. }) {
            let logs = [one.state(), &theirs].map(|it| (&it.trail.merged, it.instructions));
            state.trail.merged = InputLog::join(logs, condition, known.variables.len() as u32);
        }
        state.trail.known = known;
        state.instructions = state.instructions.max(theirs.instructions);
        (state.reads, state.loops) = (state.reads.min(theirs.reads), state.loops.min(theirs.loops));
        joined.meeting_depth = one.meeting_depth.max(other.meeting_depth);
        joined.blurred_at =
            if has_lost_ties { self.tick() } else { one.blurred_at.max(other.blurred_at) };
        joined.renumbered_at = one.renumbered_at.max(other.renumbered_at);
        for (own, others) in joined.loops.iter_mut().zip(&other.loops) {
            own.is_round_open |= others.is_round_open;
            own.has_read |= others.has_read;
            own.watched_rounds = own.watched_rounds.max(others.watched_rounds);
            own.open_rounds = own.open_rounds.max(others.open_rounds);
            own.text_rounds = own.text_rounds.min(others.text_rounds);
        }
        for (cell, value) in values {
            if self.is_too_deep(value, true) {
                let variable = self.stand_in(&mut joined, value);
                joined.path.state.set(&self.context.stepper.solver.build, cell, variable);
            }
        }
        if self.is_rough()
            && joined.state().clock_values().iter().any(|&it| self.is_too_deep(it, true))
        {
            self.forget_clock(&mut joined);
        }
        joined.list_times();
        Some(joined)
    }
}
