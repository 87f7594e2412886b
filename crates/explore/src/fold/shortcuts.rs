//! Keeps expressions small in a quick search, since every question costs as much as its size.
//!
//! A proof puts a new variable in place of a deep expression, which can only add runs. A search for
//! examples fixes the inputs of a question that it cannot answer, which can only lose some.

use std::rc::Rc;

use super::notes::FoldNotes;
use super::path::{FoldedPath, Origin, Source};
use super::search::FoldingSearch;
use super::settings::Mode;
use super::value_sets::{Width, rough_set};
use crate::Set;
use crate::directed::Goal;
use crate::expr::{Plan, Replacement, Rewriter, Value};

/// A value in a cell may be this deep, and one that is being worked out twice as deep.
const DEEPEST: u16 = 24;
const DEEPEST_WHEN_ROUGH: u16 = 8;
/// A question of fewer steps is cheap to ask again.
const SHORTEST_FIXED: usize = 200;

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    #[inline]
    pub(super) fn is_too_deep(&self, value: Value, is_in_cell: bool) -> bool {
        let deepest = if self.is_rough() { DEEPEST_WHEN_ROUGH } else { DEEPEST };
        self.settings.is_quick
            && matches!((value, self.settings.mode), (Value::Expr(_), Mode::Proof(_)))
            && self.context.stepper.solver.arena().depth(value)
                > if is_in_cell { deepest } else { 2 * deepest }
    }

    /// A new variable that can be all that a value can.
    #[cold]
    pub(super) fn stand_in(&mut self, path: &mut FoldedPath<G::Notes>, value: Value) -> Value {
        let solver = &mut self.context.stepper.solver;
        let (arena, known) = (solver.arena(), &path.state().trail.known);
        let (plan, is_wide) = (Plan::new(arena, [value]), arena.is_wide(value));
        let (in_general, here) = (arena.bounds(value, is_wide), known.bounds(&plan));
        let mut domain = Set::between(in_general.low.max(here.low), in_general.high.min(here.high));
        // The few values of a pointer or a state may lie far apart.
        if !is_wide {
            let fewer = rough_set(arena, known, value, Width(4)).intersection(&domain);
            domain = if fewer.is_empty() { domain } else { solver.without_fine_gaps(fewer) };
        }
        let is_time = plan.variables.iter().any(|&index| path.origins[index as usize].is_time);
        let origin = Origin { domain: domain.clone(), is_wide, is_time, source: Source::StandIn };
        let variable = origin.variable(&mut solver.build, path.origins.len());
        solver.guesses += 1;
        path.add_variable(Rc::new(origin), domain);
        path.outline.forget_values();
        if is_time {
            path.list_times();
        }
        variable
    }

    /// Holds the inputs of a condition that was left undecided at their present values.
    #[cold]
    pub(super) fn fix_inputs_of(&mut self, path: &mut FoldedPath<G::Notes>, condition: Value) {
        let (build, known) =
            (&mut self.context.stepper.solver.build, &mut path.path.state.trail.known);
        let plan = Plan::new(build.arena, [condition]);
        if plan.steps.len() < SHORTEST_FIXED {
            return;
        }
        let mut replacements =
            Vec::from_iter((0..known.variables.len() as u32).map(Replacement::Variable));
        for index in plan.variables.iter().map(|&index| index as usize) {
            let variable = &mut known.variables[index];
            variable.allowed = Set::between(variable.value, variable.value);
            replacements[index] = Replacement::Value(variable.value);
        }
        let mut rewriter = Rewriter::of_variables(0, replacements);
        path.path.state.rewrite(|value| rewriter.rewrite(build, value));
        path.notes.change_values(&mut |value| rewriter.rewrite(build, value));
        self.context.work += 5 * rewriter.size() as u64;
        self.lost_at = self.tick();
    }
}
