//! One decision that reads a sensor twice, so that its tests can contradict each other.
//!
//! Two reads make one decision if the first is tested before the second is made, the second is
//! tested too, no output or delay comes between, and no loop holds one without the other. That
//! leaves alone polling, averaging, debouncing, and a reading per round.

use whatif_primitives::Primitive;
use whatif_program::Program;
use whatif_vm::numeric::Binary;

use super::check::{Faults, Suspect};
use super::code::{Loops, callers};
use super::hunt::Walker;
use super::step::{Executed, is_in_handler};
use crate::expr::{Op, Plan, Value};
use crate::machine::{Fingerprint, Halt, State, Stepper};
use crate::solve::Side;
use crate::{FindingKind, label};

#[derive(Clone)]
struct Reading {
    primitive: Primitive,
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

impl Readings {
    pub fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0.len());
        for reading in self.0.iter().flat_map(|last| [Some(last), last.earlier.as_deref()]) {
            fingerprint.add(reading.map(|it| (&it.selectors, &it.calls, it.is_tested)));
            reading.map(|reading| fingerprint.add_value(reading.value));
        }
    }
}

/// Whether a read measures something that is there, rather than taking the next of a series.
fn is_sensor(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(
        primitive,
        AnalogRead
            | DigitalRead
            | ArduinoAnalogRead
            | ArduinoDigitalRead
            | ColorSensor
            | ColourSensor
            | NxtTouchSensor
            | Ev3TouchSensor
            | ReadUartSensor
            | Capacitance
    )
}

/// How many outer calls two reads share.
fn shared_calls(first: &[u32], second: &[u32]) -> usize {
    first.iter().zip(second).take_while(|(one, other)| one == other).count()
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

impl Faults {
    pub(super) fn watch_readings(
        &mut self,
        program: &Program,
        stepper: &mut Stepper,
        walker: &mut Walker,
        executed: &Executed,
    ) {
        let (state, readings) = (&walker.state, &mut walker.notes.readings.0);
        match executed.primitive() {
            Some(primitive) if is_sensor(primitive) && !is_in_handler(state) => {
                let Some(mut reading) = Reading::new(stepper, state, executed) else { return };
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
                    self.note_test(program, stepper, walker, executed);
                }
                if executed.has_looped(&walker.state) {
                    let round = walker.state.pc..=executed.pc;
                    let is_outside = |it: &Reading| !it.calls.iter().any(|pc| round.contains(pc));
                    walker.notes.readings.0.retain(is_outside);
                }
            }
        }
    }

    fn note_test(
        &mut self,
        program: &Program,
        stepper: &mut Stepper,
        walker: &mut Walker,
        executed: &Executed,
    ) {
        let tested = Plan::new(stepper.solver.arena(), [executed.top]).variables;
        for index in 0..walker.notes.readings.0.len() {
            let reading = &mut walker.notes.readings.0[index];
            if !tested.contains(&reading.variable) {
                continue;
            }
            reading.is_tested = true;
            // A test of both readings compares them on purpose.
            if let Some(first) = reading.earlier.take().filter(|it| !tested.contains(&it.variable))
            {
                let second = reading.clone();
                if !self.add_disagreement(program, stepper, walker, &first, &second) {
                    walker.notes.readings.0[index].earlier = Some(first);
                }
            }
        }
    }

    /// False if the two readings cannot disagree on this path.
    fn add_disagreement(
        &mut self,
        program: &Program,
        stepper: &mut Stepper,
        walker: &Walker,
        first: &Reading,
        second: &Reading,
    ) -> bool {
        let shared = shared_calls(&first.calls, &second.calls);
        // One warning serves a whole function, however many of its tests read again.
        let function = program.function_at(second.calls[shared]).map_or(0, |it| it.index);
        let group = (function, second.function, second.selectors.clone());
        if self.doubled.contains(&group) {
            return true;
        }
        let (solver, known) = (&mut stepper.solver, &walker.state.trail.known);
        let [one, other] = [first, second].map(|it| known.variable(it.variable));
        // Best is a second reading that would have failed the first test.
        let condition = match other.allowed.without(&one.allowed).simplest() {
            Some(value) => solver.build.binary(Binary::I32Eq, second.value, (value as u32).into()),
            None if one.ties().is_empty() && other.ties().is_empty() => return false,
            None => solver.build.binary(Binary::I32Ne, first.value, second.value),
        };
        let Side::Possible(assumption) = solver.side(known, condition, true) else { return false };
        let mut witness = walker.clone();
        witness.state.trail.known.assume(assumption);
        let message = format!(
            "{} is read again in the decision that starts at {}, and the two readings can disagree; read it once into a variable",
            label(program, second.primitive, second.function, &second.selectors),
            program.describe(first.calls[shared]),
        );
        let suspect = Suspect::new(FindingKind::DoubleRead, message, &witness, Halt::Bound);
        self.doubled.insert(group);
        self.add(program, second.calls[shared], suspect);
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
            primitive,
            function: call.function,
            selectors: selectors.map(|it| Some(it.bits()? as i32)).collect::<Option<_>>()?,
            calls: callers(state).into_iter().rev().chain([executed.pc]).collect(),
            value,
            variable: index,
            is_tested: false,
            earlier: None,
        })
    }
}
