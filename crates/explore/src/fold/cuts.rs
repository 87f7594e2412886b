//! Drops the variables of inputs that a path no longer holds, which keeps its questions small.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::rc::Rc;

use xxhash_rust::xxh3::Xxh3Default;

use super::constraints::ties_of_only;
use super::notes::{FoldNotes, values_of};
use super::path::{FoldedPath, LoopRun, Source};
use super::search::FoldingSearch;
use super::survey::Survey;
use crate::directed::Goal;
use crate::expr::{Plan, Replacement, Rewriter, Value};
use crate::machine::{Cell, State};
use crate::solve::{Constraints, Side, Variable};

/// A rough proof looks for variables to drop once a path has so many of its own.
const MOST_VARIABLES: usize = 48;

/// It then drops deeper ties too.
const DEEPEST_TIE: u16 = 20;

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    /// The live values that have changed since a loop was entered, and a hash of them.
    pub(super) fn changes(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
    ) -> (Vec<Value>, u64) {
        let (cells, values) = self.values_since(path, &run.state, survey);
        let mut hash = Xxh3Default::new();
        (survey.shape, &cells, &values).hash(&mut hash);
        let own = &path.state().trail.known.variables[run.state.trail.known.variables.len()..];
        own.iter()
            .filter(|_| values.iter().any(|it| it.bits().is_none()))
            .for_each(|it| it.allowed.hash(&mut hash));
        self.context.work += 100;
        (values, hash.digest())
    }

    /// The live cells that differ from an `earlier` state, and their values before those of the notes.
    fn values_since(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        earlier: &State,
        survey: &Survey,
    ) -> (Vec<Cell>, Vec<Value>) {
        let cells = survey.differences(&self.usage, [earlier, path.state()], &BTreeMap::new());
        let build = &mut self.context.stepper.solver.build;
        let mut values: Vec<Value> = cells.iter().map(|&it| path.state().get(build, it)).collect();
        values.extend(values_of(&mut path.notes));
        self.context.work += 20 * cells.len() as u64;
        (cells, values)
    }

    /// Fixes each input that a loop has read and no longer holds at its present value, and drops
    /// its variable. That may lose runs, but none that is left is made up.
    pub(super) fn fix_past_inputs(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
    ) {
        if run.state.trail.known.variables.len() < path.origins.len() {
            let held = self.changes(path, run, survey).0;
            self.drop_inputs(path, &run.state.trail.known, held);
        }
    }

    /// A rough proof drops such inputs wherever paths meet, with all that ties others to them. That
    /// may add runs, but loses none.
    pub(super) fn forget_past_inputs(&mut self, path: &mut FoldedPath<G::Notes>) {
        // A summary counts on the variables with which its loop was entered.
        let run = path.loops.last().map(|it| Rc::clone(&it.run));
        let first = run.as_ref().map_or(0, |run| run.state.trail.known.variables.len());
        if path.origins.len() < first + MOST_VARIABLES {
            return;
        }
        let survey = self.survey(path);
        let earlier = run.as_ref().map_or(&self.context.start, |run| &run.state).clone();
        let mut held = self.values_since(path, &earlier, &survey).1;
        held.extend(&path.state().stack);
        self.drop_inputs(path, &earlier.trail.known, held);
    }

    /// Keeps the variables that the path had `earlier`, and those of the clock and the `held` values.
    fn drop_inputs(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        earlier: &Constraints,
        held: Vec<Value>,
    ) {
        if !path.state().has_plain_structure() {
            return;
        }
        let (first, count) = (earlier.variables.len(), path.origins.len());
        let solver = &mut self.context.stepper.solver;
        let mut is_held = Vec::from_iter((0..count).map(|index| index < first));
        let plan = Plan::new(solver.arena(), held.into_iter().chain(path.state().clock_values()));
        plan.variables.iter().for_each(|&index| is_held[index as usize] = true);
        // A read and its bytes stay together.
        let is_byte = |index: usize| matches!(path.origins[index].source, Source::Byte);
        for index in (first + 1..count).rev().filter(|&index| is_byte(index)) {
            is_held[index - 1] |= is_held[index];
        }
        (first + 1..count)
            .filter(|&index| is_byte(index))
            .for_each(|index| is_held[index] = is_held[index - 1]);
        let Some(first) = (first..count).find(|&index| !is_held[index]) else { return };

        let known = &mut path.path.state.trail.known;
        let mut ties = ties_of_only(known, earlier);
        ties.retain(|tie| {
            // A tie does not list the variables that had one value left when it was made.
            let named = Plan::new(solver.arena(), [tie.condition]).variables;
            if named.iter().all(|&index| (index as usize) < first) {
                return false;
            }
            known.remove_tie(tie);
            let is_kept =
                |&at: &u32| is_held[at as usize] || known.variable(at).allowed.is_single();
            !solver.assumes_possible
                || solver.arena().depth(tie.condition) <= DEEPEST_TIE && named.iter().all(is_kept)
        });
        let old = known.variables.split_off(first).into_iter().zip(path.origins.split_off(first));
        let replacement = |((variable, origin), &is_held): ((Variable, _), &bool)| {
            if !is_held {
                return Replacement::Value(variable.value);
            }
            path.origins.push(origin);
            Replacement::Variable(known.add_copy(&variable))
        };
        let replacements = old.zip(&is_held[first..]).map(replacement).collect();
        let mut rewriter = Rewriter::of_variables(first as u32, replacements);
        for tie in ties {
            let condition = rewriter.rewrite(&mut solver.build, tie.condition);
            if let Side::Possible(assumption) = solver.side(known, condition, true) {
                let is_definition = tie.is_definition && is_held[tie.variables[0] as usize];
                known.assume(if is_definition { assumption.into_definition() } else { assumption });
            }
        }
        let (state, build) = (&mut path.path.state, &mut solver.build);
        state.rewrite(|value| rewriter.rewrite(build, value));
        path.notes.change_values(&mut |value| rewriter.rewrite(build, value));
        let range = [first, path.origins.len()].map(|index| index as u32);
        state.trail.merged.rewrite((build, &mut rewriter), range);
        self.context.work += 200 + 5 * rewriter.size() as u64;
        path.list_times();
        path.outline.forget_values();
        path.blurred_at = self.tick();
        path.renumbered_at = path.blurred_at;
    }
}
