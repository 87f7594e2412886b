//! Parts a joined path again where a conditional value would be costly to keep.
//!
//! Joining is cheap until such a value becomes an address, a length or the end of a loop. Which
//! values will is hard to foresee, so every path is joined, and parted only when it comes to that.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

use super::notes::FoldNotes;
use super::outline::Reason;
use super::path::{FoldedPath, ForkSide, Source};
use super::search::FoldingSearch;
use crate::directed::{Executed, Goal};
use crate::expr::{Arena, Builder, Interval, Op, Plan, Rewriter, Step, Value};
use crate::machine::{Cell, State};
use crate::solve::{Assumption, Side, Solver};

/// An address that depends on more conditions than this is left to the solver.
const MOST_CONDITIONS: usize = 6;
/// A rough proof does not part paths for a store whose places lie within so many bytes.
const WIDEST_ROUGH_STORE: i64 = 512;
/// So many parts of an address are looked at to see which variable it comes from.
const LONGEST_ADDRESS: usize = 24;

/// A variable that has had to be parted so often keeps paths apart from then on.
const MOST_SPLITS: u32 = 3;

/// Learns which variables a loop keeps using as addresses. Paths that differ in one of those would
/// be joined and parted in every round, until it had too many values to part.
#[derive(Default)]
pub(super) struct Heat {
    /// For each value that a join has put in memory, where, and in which function.
    made: FxHashMap<Value, (u32, Cell)>,
    splits: FxHashMap<(u32, Cell), u32>,
    /// By function, the cells in which paths must agree to be joined there.
    hot: FxHashMap<u32, Vec<Cell>>,
}

impl Heat {
    pub fn note_join(&mut self, state: &State, cell: Cell, value: Value) {
        if let (Cell::Bytes { .. }, Some(frame)) = (cell, state.frames.last()) {
            self.made.insert(value, (frame.function, cell));
        }
    }

    pub fn note_split(&mut self, arena: &Arena, state: &State, next: &Executed) {
        let below_top = match next.instr {
            Instr::Store { .. } => 1,
            Instr::Load { .. } => 0,
            _ => return,
        };
        let mut pending = vec![state.stack[state.stack.len() - 1 - below_top]];
        for _ in 0..LONGEST_ADDRESS {
            let Some(value) = pending.pop() else { return };
            let Some(&(function, cell)) = self.made.get(&value) else {
                pending.extend(arena.op(value).map_or(&[][..], Op::operands));
                continue;
            };
            let splits = self.splits.entry((function, cell)).or_default();
            *splits += 1;
            if *splits == MOST_SPLITS {
                self.hot.entry(function).or_default().push(cell);
            }
        }
    }

    /// The plain numbers in a state's hot cells.
    pub fn numbers(&self, state: &State, build: &mut Builder) -> Vec<Option<u64>> {
        let hot = state.frames.last().and_then(|frame| self.hot.get(&frame.function));
        hot.into_iter().flatten().map(|&cell| state.get(build, cell).bits()).collect()
    }
}

/// The condition of the outermost choice in a value, and how many different ones there are.
pub(super) fn outermost_condition(arena: &Arena, value: Value) -> Option<(Value, usize)> {
    let mut conditions = Vec::new();
    for step in Plan::new(arena, [value]).steps.iter().rev() {
        if let Step::Node(node, _) = step
            && let Op::Select([condition, ..]) = node.op
            && !conditions.contains(&condition)
        {
            conditions.push(condition);
            if conditions.len() > MOST_CONDITIONS {
                break;
            }
        }
    }
    Some((*conditions.first()?, conditions.len()))
}

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    /// A condition that is best decided before the next instruction.
    #[inline]
    pub(super) fn costly_condition(&self, stack: &[Value], next: &Executed) -> Option<Value> {
        let below_top = match next.instr {
            Instr::Load { .. } | Instr::CallIndirect { .. } => 0..1,
            Instr::Store { .. } => 1..2,
            Instr::MemoryCopy => 0..3,
            Instr::MemoryFill => 0..1,
            Instr::BrIf(_) | Instr::If { .. } if self.layout.is_loop_test[next.pc as usize] => 0..1,

            _ => return None,
        };
        let operands = below_top.map(|below| stack[stack.len() - 1 - below]);
        let is_cheap = |value| {
            let Interval { low, high } = self.context.stepper.solver.arena().bounds(value, false);
            self.is_rough()
                && matches!(next.instr, Instr::Store { .. })
                && high - low <= WIDEST_ROUGH_STORE
        };
        operands.filter(|&value| value.bits().is_none() && !is_cheap(value)).find_map(|value| {
            let found = outermost_condition(self.context.stepper.solver.arena(), value);
            found.filter(|it| it.1 <= MOST_CONDITIONS).map(|it| it.0)
        })
    }

    /// Decides a condition, and simplifies the path's values by it. Gives the path for the other
    /// side, if there is one. It is an error if the solver cannot tell.
    pub(super) fn split(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        condition: Value,
    ) -> Result<Option<FoldedPath<G::Notes>>, ()> {
        let (solver, known) = (&mut self.context.stepper.solver, &path.state().trail.known);
        let guesses = solver.guesses;
        let sides = [true, false].map(|holds| solver.side(known, condition, holds));
        let is_guess = solver.guesses != guesses;
        let other = match sides {
            [Side::Possible(yes), Side::Possible(no)] => {
                self.take_in_ended(path);
                let mut other = path.clone();
                path.path.state.trail.known.assume(yes);
                other.path.state.trail.known.assume(no);
                self.part([path, &mut other], (condition, 0), is_guess);
                self.simplify(path, condition, true);
                self.simplify(&mut other, condition, false);
                Some(other)
            }
            [Side::Possible(_), Side::Impossible] => {
                self.simplify(path, condition, true);
                None
            }
            [Side::Impossible, Side::Possible(_)] => {
                self.simplify(path, condition, false);
                None
            }
            _ => return Err(()),
        };
        Ok(other)
    }

    fn simplify(&mut self, path: &mut FoldedPath<G::Notes>, condition: Value, holds: bool) {
        let build = &mut self.context.stepper.solver.build;
        let mut rewriter = Rewriter::of_condition(build, condition, holds);
        path.path.state.rewrite(|value| rewriter.rewrite(build, value));
        path.notes.change_values(&mut |value| rewriter.rewrite(build, value));
        self.context.work += 200 + 5 * rewriter.size() as u64;
    }

    /// Notes a fork on both of its paths. The condition holds on the first, and comes with the
    /// index of a path that is still at the instruction which decides it.
    pub(super) fn part(
        &mut self,
        paths: [&mut FoldedPath<G::Notes>; 2],
        (condition, deciding): (Value, usize),
        is_guess: bool,
    ) {
        let fork = self.new_fork(paths[deciding], paths[deciding].state().pc);
        let blurred_at = is_guess.then(|| self.tick());
        let solver = &mut self.context.stepper.solver;
        let conditions = [condition, solver.build.not(condition)];
        for (side, (path, own)) in (0..).zip(paths.into_iter().zip(conditions)) {
            let outliner = self.outliner.as_ref();
            let reason = outliner.map(|_| {
                prefer_short_waits(solver, path, own);
                Reason::new(solver.arena(), path, own)
            });
            path.forks.push(ForkSide {
                fork: Rc::clone(&fork),
                side,
                condition: (!is_guess).then_some(own),
                reason: reason.unwrap_or_default(),
            });
            path.blurred_at = blurred_at.unwrap_or(path.blurred_at);
            path.outline.forget_values();
        }
    }
}

/// Gives a path the earliest of the rounds that a decision leaves it, since its example is read.
fn prefer_short_waits<N>(solver: &mut Solver, path: &mut FoldedPath<N>, condition: Value) {
    const MOST_TRIED: usize = 12;
    if solver.assumes_possible {
        return;
    }
    let (known, was_quick) =
        (&mut path.path.state.trail.known, std::mem::replace(&mut solver.is_quick, true));
    for index in Plan::new(solver.arena(), [condition]).variables {
        let (origin, present) = (&path.origins[index as usize], known.variable(index).value);
        let earlier = known.variable(index).allowed.values().take_while(|&value| value < present);
        let variable = origin.variable(&mut solver.build, index as usize);
        let possible = earlier
            .take(if matches!(origin.source, Source::Choice) { MOST_TRIED } else { 0 })
            .find_map(|value| {
                let is_that =
                    solver.build.binary(Binary::I32Eq, variable, Value::Bits(value as u64));
                if let Side::Possible(it) = solver.side(known, is_that, true) {
                    Some(it.values)
                } else {
                    None
                }
            });
        known.assume(Assumption { values: possible.unwrap_or_default(), ..Assumption::default() });
    }
    solver.is_quick = was_quick;
}
