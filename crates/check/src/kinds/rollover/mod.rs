//! Comparisons that go wrong when the clock wraps, or when a time outgrows its variable.
//!
//! Each side is read as a sum of readings of the clock, which tells what the program means by it.
//! A finding is a choice of readings for which the outcome is not the one meant. A run on plain
//! numbers does not show which of them are times, so nothing is found there.

mod comparison;
mod message;
mod times;

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use whatif_explore::code::Loops;
use whatif_explore::directed::{Access, Executed, Notes};
use whatif_explore::expr::{Arena, Op, Plan, Step, Value};
use whatif_explore::machine::{Fingerprint, State};
use whatif_explore::{Bounds, Error};
use whatif_program::Program;
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Type, Unary};

use self::comparison::{Comparison, Order};
use self::times::{Reading, Time};
use super::calls::calls_to;
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};
use crate::state_frame::StateFrame;

/// A comparison is examined so many times, and from then on ever more seldom.
const FIRST_TRIES: u32 = 6;
/// A limit that has had so many values is a deadline that moves on, and no fixed uptime.
const VALUES_OF_A_DEADLINE: usize = 4;

#[derive(Clone)]
pub(super) struct Rollovers {
    loops: Loops,
    has_clock: bool,
    /// The functions that run once, as a sketch starts.
    early_functions: Vec<u32>,
    /// By pc, how often a comparison was worth examining.
    tries: FxHashMap<u32, u32>,
    /// By the calls that lead to a comparison, the fixed limits that it has held the clock against.
    limits: FxHashMap<Vec<u32>, Vec<Value>>,
    /// The left operand of the instruction in hand.
    left: Option<Value>,
}

/// The state shows all of this too, so it keeps no states apart.
#[derive(Clone, Default)]
pub(super) struct Times {
    readings: Arc<Vec<Reading>>,
    /// The results of taking a plain number from a time. That number may itself stand for a
    /// moment, as a `last` that is still 0 does, and then the result is an interval.
    differences: Arc<Vec<Value>>,
}

impl Notes for Times {
    fn add_to(&self, _: &mut Fingerprint) {}
}

impl Times {
    fn may_be_interval(&self, arena: &Arena, value: Value) -> bool {
        let is_listed = |step: &Step| {
            let mut listed = self.differences.iter().filter_map(|&it| arena.op(it));
            matches!(step, Step::Node(node, _) if listed.any(|op| *op == node.op))
        };
        !self.differences.is_empty() && Plan::new(arena, [value]).steps.iter().any(is_listed)
    }

    fn is_fixed(&self, side: &Time) -> bool {
        side.readings().iter().all(|&index| self.readings[index].is_early)
    }
}

impl Detector for Rollovers {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "rollover",
        description: "comparisons that go wrong when the clock wraps",
        fix: "Keep times in `unsigned long`, and compare their difference: `now - start >= interval`.",
    };
    type Notes = Times;

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let early = ["setup", "__wasm_call_ctors"].into_iter().filter(|_| program.is_sketch());
        Ok(Self {
            loops: Loops::new(program),
            has_clock: program.imports().any(|(_, import)| import.primitive.spec().is_clock()),
            early_functions: early
                .filter_map(|name| Some(program.function_named(name)?.index))
                .collect(),
            tries: FxHashMap::default(),
            limits: FxHashMap::default(),
            left: None,
        })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.has_clock
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, notes: &Times, next: &Executed) -> Sequel {
        if let Instr::Binary(operation) = next.instr
            && !notes.readings.is_empty()
            && let Some(&operands @ [left, right]) = seen.path.state.stack.last_chunk()
        {
            self.left = Some(left);
            if let Some(order) = Order::of(operation)
                && (left.bits().is_none() || right.bits().is_none())
            {
                self.examine(seen, notes, order, operands);
            }
        }
        Sequel::GoOn
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        notes: &mut Times,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        use Binary::*;
        let (state, arena) = (&seen.path.state, seen.context.stepper.solver.arena());
        let Some(&result @ Value::Expr(_)) = state.stack.last() else { return };
        let is_difference = match executed.instr {
            _ if notes.readings.is_empty() => false,
            Instr::Binary(operation @ (I32Sub | I64Sub | F32Sub | F64Sub)) => {
                Time::of(arena, &notes.readings, result, operation.operand_type()).is_moment()
            }
            // Constants are folded, so a sum need not show what it was made from.
            Instr::Binary(I32Add | I64Add) => [self.left, Some(executed.top)]
                .iter()
                .flatten()
                .any(|it| notes.differences.contains(it)),
            _ => false,
        };
        if is_difference && !notes.differences.contains(&result) {
            Arc::make_mut(&mut notes.differences).push(result);
        }
        if let Some(unit) = executed.primitive().and_then(|it| it.spec().clock_unit())
            && let Some(&Op::Unary(Unary::I32WrapI64, time)) = arena.op(result)
        {
            let reading =
                Reading { time, unit, is_early: self.is_early(seen.context.program, state) };
            Arc::make_mut(&mut notes.readings).push(reading);
        }
    }
}

impl Rollovers {
    /// Whether a sketch is still starting. A `setup` with a `while (true)` of its own is not.
    fn is_early(&self, program: &Program, state: &State) -> bool {
        let is_in_main_loop = |pc| {
            program.is_user_code(pc) && self.loops.enclosing(pc).any(|(_, it)| it.is_endless())
        };
        state.frames.iter().any(|frame| self.early_functions.contains(&frame.function))
            && !state.callers().any(is_in_main_loop)
    }

    fn examine(
        &mut self,
        seen: &mut Observation,
        notes: &Times,
        order: Order,
        operands: [Value; 2],
    ) {
        let (program, pc) = (seen.context.program, seen.path.state.pc);
        let (arena, readings) = (seen.context.stepper.solver.arena(), &notes.readings[..]);
        let kind = order.operation.operand_type();
        let sides = operands.map(|operand| Time::of(arena, readings, operand, kind));
        let late = sides.iter().flat_map(Time::readings).filter(|&it| !readings[it].is_early);
        let late: Vec<_> = late.collect();
        let (Some(&first), Some(&last)) = (late.iter().min(), late.iter().max()) else { return };
        if !program.is_user_code(pc)
            || late.iter().any(|&it| readings[it].unit != readings[last].unit)
            || seen.findings.has(program, Self::KIND, pc)
        {
            return;
        }
        let fixed = (0..2).find(|&at| notes.is_fixed(&sides[at]) && sides[1 - at].is_moment());
        let comparison = Comparison {
            order,
            operands,
            sides,
            readings,
            ends: [first, last],
            has_fixed_side: fixed.is_some(),
        };
        let is_suspect = match fixed {
            Some(fixed) => self.is_more_than_uptime(seen, notes, &comparison, fixed),
            None => is_between_times(arena, notes, &comparison),
        };
        if !is_suspect {
            return;
        }
        let tries = self.tries.entry(pc).or_default();
        *tries = tries.saturating_add(1);
        if (*tries <= FIRST_TRIES || tries.is_power_of_two())
            && let Some(failure) = comparison.find_failure(seen)
        {
            let frame = StateFrame::new(program, &seen.context.stepper.solver, &failure.path.state);
            if let Some(message) = message::message(&frame, &comparison, &failure, pc) {
                seen.report(Self::KIND, pc, message, failure.path);
            }
        }
    }

    /// For a moment that is held against a fixed limit, whether that is anything but the question
    /// of how long the program has run, as in `millis() < 5000`.
    fn is_more_than_uptime(
        &mut self,
        seen: &Observation,
        notes: &Times,
        comparison: &Comparison,
        fixed: usize,
    ) -> bool {
        let (program, state, solver) =
            (seen.context.program, &seen.path.state, &seen.context.stepper.solver);
        let (limit, moment) = (comparison.operands[fixed], &comparison.sides[1 - fixed]);
        // A byte, or a power of two as the limit, is how a pattern is made from the low bits.
        let is_round = |limit: u64| limit.is_power_of_two() || (limit + 1).is_power_of_two();
        let is_short = moment.narrowest() == Some(16)
            && limit.bits().is_some_and(|limit| limit > 0 && !is_round(limit & 0xffff_ffff));
        if !(moment.is_whole() || is_short)
            || moment.rate() != 1.0
            || comparison.order.operation.operand_type() != Type::I32
            || notes.may_be_interval(solver.arena(), comparison.operands[1 - fixed])
        {
            return false;
        }
        if is_short || !comparison.order.is_unsigned {
            let frame = StateFrame::new(program, solver, state);
            return !message::holders(&frame, &notes.readings, state.pc, true).is_empty();
        }
        let seen_limits = self.limits.entry(calls_to(state, state.pc)).or_default();
        let is_deadline = limit.bits().is_some() || comparison.sides[fixed].is_moment();
        if is_deadline && seen_limits.len() < VALUES_OF_A_DEADLINE && !seen_limits.contains(&limit)
        {
            seen_limits.push(limit);
        }
        let is_from_table = || {
            let line = program.position(state.pc).and_then(|at| program.source_line(at));
            line.is_some_and(|line| line.contains('['))
        };
        seen_limits.len() == VALUES_OF_A_DEADLINE && !is_from_table()
    }
}

/// Whether two moments are compared, or an interval that may not come out right.
fn is_between_times(arena: &Arena, notes: &Times, comparison: &Comparison) -> bool {
    let Comparison { order, operands, sides: [left, right], ends: [first, last], .. } = comparison;
    if left.rate() != right.rate() {
        return false;
    } else if !left.is_moment() {
        return true;
    }
    // Asking whether time has run backwards is how a program notices a wrap.
    let looks_for_wrap = left.bare().zip(right.bare()).is_some_and(|(left, right)| {
        order.outcome(left.cmp(&right)) == order.outcome(Ordering::Equal)
    });
    first != last
        && !looks_for_wrap
        && !operands.iter().all(|&operand| notes.may_be_interval(arena, operand))
}
