//! Keeps the rounds of a wait small, in a search for examples.

use std::collections::BTreeMap;
use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3Default;

use super::constraints::own_ties;
use super::notes::{FoldNotes, values_of};
use super::path::{FoldedPath, LoopRun, Source};
use super::search::FoldingSearch;
use super::survey::Survey;
use crate::directed::Goal;
use crate::expr::{Plan, Replacement, Rewriter, Value};
use crate::solve::{Side, Variable};

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    /// The live values that have changed since a loop was entered, and a hash of them.
    pub(super) fn changes(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
    ) -> (Vec<Value>, u64) {
        let cells = survey.differences(&self.usage, [&run.state, path.state()], &BTreeMap::new());
        let build = &mut self.context.stepper.solver.build;
        let mut values: Vec<Value> = cells.iter().map(|&it| path.state().get(build, it)).collect();
        values.extend(values_of(&mut path.notes));
        let mut hash = Xxh3Default::new();
        (survey.shape, &cells, &values).hash(&mut hash);
        let own = &path.state().trail.known.variables[run.state.trail.known.variables.len()..];
        own.iter()
            .filter(|_| values.iter().any(|it| it.bits().is_none()))
            .for_each(|it| it.allowed.hash(&mut hash));
        self.context.work += 100 + 20 * cells.len() as u64;
        (values, hash.digest())
    }

    /// Fixes each input that a loop has read and no longer holds at its present value, and drops
    /// its variable. That may lose runs, but none that is left is made up.
    pub(super) fn fix_past_inputs(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
    ) {
        let (first, count) = (run.state.trail.known.variables.len(), path.origins.len());
        if first == count || !path.state().has_plain_structure() {
            return;
        }
        let held = self.changes(path, run, survey).0.into_iter().chain(path.state().clock_values());
        let (solver, mut is_held) = (&mut self.context.stepper.solver, vec![false; count]);
        let plan = Plan::new(solver.arena(), held);
        plan.variables.iter().for_each(|&index| is_held[index as usize] = true);
        self.context.work += 5 * plan.steps.len() as u64;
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
        let ties: Vec<_> =
            (first..count).flat_map(|index| own_ties(known, index)).cloned().collect();
        ties.iter().for_each(|tie| known.remove_tie(tie));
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
    }
}
