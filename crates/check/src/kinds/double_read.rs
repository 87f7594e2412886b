//! One decision that reads a sensor twice, so that its tests can contradict each other.
//!
//! Two reads make one decision if the first is tested before the second is made, the second is
//! tested too, no output or delay comes between, and no loop holds one without the other. That
//! leaves alone polling, averaging, debouncing, and a reading per round.

use std::collections::BTreeSet;

use whatif_explore::Error;
use whatif_explore::code::Loops;
use whatif_explore::directed::{Access, Executed, Notes};
use whatif_explore::expr::{Op, Plan, Value};
use whatif_explore::machine::{Fingerprint, State, Stepper};
use whatif_explore::solve::Side;
use whatif_primitives::Role;
use whatif_program::InputName;
use whatif_vm::numeric::Binary;

use super::calls::{calls_to, shared_calls};
use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};

#[derive(Clone)]
pub(super) struct DoubleReads {
    loops: Loops,
    /// The function and the input of each that has been reported.
    reported: BTreeSet<(u32, InputName)>,
}

#[derive(Clone)]
struct Reading {
    function: u32,
    selectors: Vec<i32>,
    /// The pcs of the calls that made it, outermost first.
    calls: Vec<u32>,
    value: Value,
    variable: u32,
    is_tested: bool,
    /// The reading before it, if they would be one decision.
    earlier: Option<Box<Reading>>,
}

/// The latest reading of each sensor since the last output.
#[derive(Clone, Default)]
pub(super) struct Readings(Vec<Reading>);

impl Notes for Readings {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0.len());
        for reading in self.0.iter().flat_map(|last| [Some(last), last.earlier.as_deref()]) {
            fingerprint.add(reading.map(|it| (&it.selectors, &it.calls, it.is_tested)));
            reading.map(|reading| fingerprint.add_value(reading.value));
        }
    }
}

fn is_one_decision(loops: &Loops, first: &[u32], second: &[u32]) -> bool {
    let shared = shared_calls(first, second);
    let (Some((one, below_one)), Some((other, below_other))) =
        (first[shared..].split_first(), second[shared..].split_first())
    else {
        return false;
    };
    one < other
        && loops.around(*one) == loops.around(*other)
        && below_one.iter().chain(below_other).all(|&pc| loops.around(pc).is_none())
}

impl Detector for DoubleReads {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "double_read",
        description: "double reads",
        fix: "Read the sensor once into a variable, and test that.",
    };
    type Notes = Readings;

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { loops: Loops::new(setup.search.program), reported: BTreeSet::new() })
    }

    fn absorb(&mut self, copy: Self) {
        self.reported.extend(copy.reported);
    }

    fn on_step(
        &mut self,
        seen: &mut Observation,
        Readings(readings): &mut Readings,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        let state = &seen.path.state;
        match executed.primitive() {
            Some(primitive) if primitive.spec().role == Role::Sensor && !state.is_in_handler() => {
                let Some(mut reading) = Reading::new(&seen.context.stepper, state, executed) else {
                    return;
                };
                let is_same = |other: &mut Reading| {
                    (other.function, &other.selectors) == (reading.function, &reading.selectors)
                };
                let earlier = readings.extract_if(.., is_same).last().filter(|earlier| {
                    earlier.is_tested
                        && is_one_decision(&self.loops, &earlier.calls, &reading.calls)
                });
                reading.earlier = earlier.map(|it| Box::new(Reading { earlier: None, ..it }));
                readings.push(reading);
            }
            Some(primitive) if primitive.spec().is_pure => {}
            Some(primitive) if primitive.spec().is_clock() || !primitive.spec().is_input() => {
                readings.clear();
            }
            _ if readings.is_empty() => {}
            _ => {
                if executed.is_conditional() && executed.top.bits().is_none() {
                    self.note_test(seen, readings, executed);
                }
                readings.retain(|reading| !executed.repeats_any(state, &reading.calls));
            }
        }
    }
}

impl DoubleReads {
    fn note_test(&mut self, seen: &mut Observation, readings: &mut [Reading], executed: &Executed) {
        let tested = Plan::new(seen.context.stepper.solver.arena(), [executed.top]).variables;
        for reading in readings {
            if !tested.contains(&reading.variable) {
                continue;
            }
            reading.is_tested = true;
            // A test of both readings compares them on purpose.
            if let Some(first) = reading.earlier.take().filter(|it| !tested.contains(&it.variable))
                && !self.add_disagreement(seen, &first, reading)
            {
                reading.earlier = Some(first);
            }
        }
    }

    /// False if the two readings cannot disagree on this path.
    fn add_disagreement(
        &mut self,
        seen: &mut Observation,
        first: &Reading,
        second: &Reading,
    ) -> bool {
        let program = seen.context.program;
        let shared = shared_calls(&first.calls, &second.calls);
        // One warning serves a whole function, however many of its tests read again.
        let function = program.function_at(second.calls[shared]).map_or(0, |it| it.index);
        let group = (function, InputName::new(program, second.function, &second.selectors[..]));
        if self.reported.contains(&group) {
            return true;
        }
        let (solver, known) = (&mut seen.context.stepper.solver, &seen.path.state.trail.known);
        let [one, other] = [first, second].map(|it| known.variable(it.variable));
        // Best is a second reading that would have failed the first test.
        let condition = match other.allowed.without(&one.allowed).simplest() {
            Some(value) => solver.build.binary(Binary::I32Eq, second.value, (value as u32).into()),
            None if one.ties().is_empty() && other.ties().is_empty() => return false,
            None => solver.build.binary(Binary::I32Ne, first.value, second.value),
        };
        let Side::Possible(assumption) = solver.side(known, condition, true) else { return false };
        let mut witness = seen.path.clone();
        witness.state.trail.known.assume(assumption);
        let message = format!(
            "{} is read again in the decision that starts at {}, and the two readings can disagree; read it once into a variable",
            group.1,
            program.describe(first.calls[shared]),
        );
        self.reported.insert(group);
        seen.report(Self::KIND, second.calls[shared], message, witness);
        true
    }
}

impl Reading {
    /// `None` if the read is held at one value, or its pin depends on input.
    fn new(stepper: &Stepper, state: &State, executed: &Executed) -> Option<Self> {
        let (call, &value) = (executed.call.as_ref()?, state.stack.last()?);
        let &Op::Variable { index, .. } = stepper.solver.arena().op(value)? else { return None };
        let primitive = call.binding.primitive;
        let selectors = call.arguments.iter().take(primitive.spec().selectors.into());
        Some(Self {
            function: call.function,
            selectors: selectors.map(|it| Some(it.bits()? as i32)).collect::<Option<_>>()?,
            calls: calls_to(state, executed.pc),
            value,
            variable: index,
            is_tested: false,
            earlier: None,
        })
    }
}
