//! A user's condition, on a state that may depend on input.

use whatif_program::{EvalError, Term, TextReader};
use whatif_vm::Trap;
use whatif_vm::numeric::{Binary, Unary};

use super::{Frame, State, Stepper};
use crate::Set;
use crate::expr::{Interval, Value, is_wide};
use crate::solve::Side;

const TRUE: Value = Value::Bits(1);
/// The most characters that are read of a string whose length depends on input.
const LONGEST_UNCERTAIN_TEXT: u32 = 4096;
/// The most operations on input that the strings of one condition may take.
const MOST_TEXT_OPERATIONS: u32 = 500_000;
const TOO_MUCH_TEXT: &str = "too much of a string depends on input; test a part of it";

/// What a term needs beyond the state, and what it has looked at.
pub struct Surroundings<'a> {
    /// The value on each output pin that has one.
    pub pins: &'a [(u8, Value)],
    /// The first and last address of each load.
    pub loads: Vec<[i64; 2]>,
    pub globals: Vec<u32>,
    /// The frame whose locals it names, counted outwards from the innermost.
    pub frame: usize,
}

impl<'a> Surroundings<'a> {
    pub fn new(pins: &'a [(u8, Value)]) -> Self {
        Self { pins, loads: Vec::new(), globals: Vec::new(), frame: 0 }
    }
}

/// What a condition comes to. Where it has no value it is neither true nor false.
pub struct Outcome {
    /// Nonzero where the condition has a value and holds.
    pub holds: Value,
    /// Each way to have no value: a value that is nonzero where it happens, and the reason.
    pub failures: Vec<(Value, String)>,
}

impl Stepper<'_> {
    /// Evaluates a condition at the state's earliest time, without forking or changing the state.
    pub fn condition(&mut self, state: &State, term: &Term, around: &mut Surroundings) -> Outcome {
        Evaluator::new(self, state, around, None).outcome(term)
    }

    /// Whether a condition could hold, or have no value, if any amount of time had passed. The
    /// clocks wrap, so each can then show any value.
    pub fn may_hold_later(
        &mut self,
        state: &State,
        term: &Term,
        around: &mut Surroundings,
    ) -> bool {
        let (mut later, any) = (state.clone(), Interval::all(false));
        let clocks = [(); 2].map(|()| {
            let index = later.trail.known.add_variable(Set::between(any.low, any.high), 0);
            self.solver.build.variable(index, any, false)
        });
        let outcome = Evaluator::new(self, &later, around, Some(clocks)).outcome(term);
        let failures = outcome.failures.into_iter().map(|(happens, _)| happens);
        [outcome.holds].into_iter().chain(failures).any(|condition| {
            !matches!(self.solver.side(&later.trail.known, condition, true), Side::Impossible)
        })
    }
}

struct Evaluator<'e, 's, 'p> {
    stepper: &'e mut Stepper<'s>,
    state: &'e State,
    around: &'e mut Surroundings<'p>,
    /// The values of `millis()` and `micros()`, if they are not those of the state's clock.
    clocks: Option<[Value; 2]>,
    /// Nonzero where the term in hand is evaluated: `&&`, `||` and `?:` have led to it, and all
    /// before it had a value.
    is_live: Value,
    failures: Vec<(Value, String)>,
    text_operations: u32,
}

impl<'e, 's, 'p> Evaluator<'e, 's, 'p> {
    fn new(
        stepper: &'e mut Stepper<'s>,
        state: &'e State,
        around: &'e mut Surroundings<'p>,
        clocks: Option<[Value; 2]>,
    ) -> Self {
        let failures = Vec::new();
        Self { stepper, state, around, clocks, is_live: TRUE, failures, text_operations: 0 }
    }

    fn outcome(mut self, term: &Term) -> Outcome {
        let value = self.term(term);
        Outcome { holds: self.both(self.is_live, value), failures: self.failures }
    }

    fn both(&mut self, first: Value, second: Value) -> Value {
        self.stepper.solver.build.select(first, second, Value::ZERO)
    }

    fn apply(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        self.stepper.solver.build.binary(operation, left, right)
    }

    /// Records that there is no value where `condition` is nonzero.
    fn fail_if(&mut self, condition: Value, reason: impl ToString) {
        let happens = self.both(self.is_live, condition);
        if happens != Value::ZERO {
            self.failures.push((happens, reason.to_string()));
            self.is_live = self.stepper.solver.build.select(condition, Value::ZERO, self.is_live);
        }
    }

    fn fail(&mut self, reason: impl ToString) -> Value {
        self.fail_if(TRUE, reason);
        Value::ZERO
    }

    fn term(&mut self, term: &Term) -> Value {
        if self.has_failed() {
            return Value::ZERO;
        }
        let state = self.state;
        match term {
            &Term::Const(bits) => Value::Bits(bits),
            &Term::Local(index) => self.slot(0, index),
            &Term::Operand(index) => {
                let functions = self.stepper.setting.module.functions();
                let function = self.frame().and_then(|it| functions.get(it.function as usize));
                self.slot(function.map_or(0, |function| function.locals.into()), index)
            }
            &Term::Global(index) => {
                self.around.globals.push(index);
                let value = state.globals.get(index as usize).copied();
                value.unwrap_or_else(|| self.fail(EvalError::Unavailable))
            }
            Term::Load { address, bytes } => {
                let address = self.term(address);
                self.load(address, *bytes, TRUE)
            }
            Term::Pin(pin) => {
                let (pin, build) = (self.term(pin), &mut self.stepper.solver.build);
                self.around.pins.iter().fold(Value::ZERO, |other, &(number, value)| {
                    let is_it = build.binary(Binary::I32Eq, pin, u32::from(number).into());
                    build.select(is_it, value, other)
                })
            }
            Term::Millis => self.clocks.map_or_else(|| self.time_in(1000), |[millis, _]| millis),
            Term::Micros => self.clocks.map_or_else(|| self.time_in(1), |[_, micros]| micros),
            Term::Text(query) => query.answer(self),
            Term::Unary(operation, operand) => {
                let operand = self.term(operand);
                self.stepper.solver.build.unary(*operation, operand)
            }
            Term::Binary(operation, left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                self.check_division(*operation, left, right);
                self.apply(*operation, left, right)
            }
            Term::And(left, right) => self.either(left, right, &Term::Const(0)),
            Term::Or(left, right) => self.either(left, &Term::Const(1), right),
            Term::Select(condition, yes, no) => self.either(condition, yes, no),
            Term::Fail(EvalError::Null) => {
                self.fail("null pointer; test it first, as in `p && p->x > 3`")
            }
            Term::Fail(EvalError::IndexOutOfRange) => {
                self.fail("index out of range; test it first, as in `i < a.length && a[i] > 3`")
            }
            Term::Fail(error) => self.fail(error),
        }
    }

    fn frame(&self) -> Option<&Frame> {
        self.state.frames.iter().nth_back(self.around.frame)
    }

    /// The frame's slot at `index`, counted from its slot `first`.
    fn slot(&mut self, first: usize, index: u32) -> Value {
        let at = self.frame().map(|frame| frame.base + first + index as usize);
        let value = at.and_then(|at| self.state.stack.get(at)).copied();
        value.unwrap_or_else(|| self.fail(EvalError::Unavailable))
    }

    /// The earliest time in units of so many microseconds, wrapped to 32 bits.
    fn time_in(&mut self, unit: u64) -> Value {
        let time = self.apply(Binary::I64DivU, self.state.earliest_time(), Value::Bits(unit));
        self.stepper.solver.build.unary(Unary::I32WrapI64, time)
    }

    fn check_division(&mut self, operation: Binary, left: Value, right: Value) {
        if operation.apply(1, 0).is_ok() {
            return;
        }
        let (equal, ones) = match is_wide(operation.operand_type()) {
            true => (Binary::I64Eq, u64::MAX),
            false => (Binary::I32Eq, u32::MAX.into()),
        };
        let is_zero = self.apply(equal, right, Value::ZERO);
        self.fail_if(
            is_zero,
            format_args!("{}; test first, as in `n && sum / n > 3`", Trap::DivideByZero),
        );
        if matches!(operation, Binary::I32DivS | Binary::I64DivS) {
            let is_least = self.apply(equal, left, Value::Bits(ones / 2 + 1));
            let is_minus_one = self.apply(equal, right, Value::Bits(ones));
            let overflows = self.both(is_least, is_minus_one);
            self.fail_if(overflows, Trap::IntegerOverflow);
        }
    }

    /// A side's failures count only where that side is chosen.
    fn either(&mut self, condition: &Term, yes: &Term, no: &Term) -> Value {
        let condition = self.term(condition);
        let (before, failures) = (self.is_live, self.failures.len());
        self.is_live = self.both(condition, before);
        let (yes, is_yes_live) = (self.term(yes), self.is_live);
        self.is_live = self.stepper.solver.build.select(condition, Value::ZERO, before);
        let no = self.term(no);
        let build = &mut self.stepper.solver.build;
        self.is_live = match self.failures.len() == failures {
            true => before,
            false => build.select(condition, is_yes_live, self.is_live),
        };
        build.select(condition, yes, no)
    }

    /// The addresses that a load can have where it is needed, all of which lie in memory.
    fn places(&mut self, address: Value, last: u64, is_needed: Value) -> Vec<u32> {
        if let Value::Bits(at) = address {
            return if at <= last { vec![at as u32] } else { Vec::new() };
        }
        let happens = self.both(self.is_live, is_needed);
        let mut inside = self.state.clone();
        match self.stepper.solver.side(&inside.trail.known, happens, true) {
            Side::Possible(assumption) => inside.trail.known.assume(assumption),
            Side::Impossible => return Vec::new(),
            Side::Unknown(reason) => {
                self.fail_if(is_needed, format_args!("an address was left undecided: {reason}"));
                return Vec::new();
            }
        }
        let places = self.stepper.places(&mut inside, address, [0, last]);
        // An address with too many values is held at one, which says nothing of the others.
        if let [only] = places[..] {
            let is_elsewhere = self.apply(Binary::I32Ne, address, only.into());
            let is_missed = self.both(is_needed, is_elsewhere);
            self.fail_if(
                is_missed,
                "an address has too many possible values; test its index first",
            );
        }
        places
    }

    /// Counts a result that depends on input against the limit for strings.
    fn counted(&mut self, result: Value) -> Value {
        self.text_operations += u32::from(result.bits().is_none());
        if self.text_operations > MOST_TEXT_OPERATIONS { self.fail(TOO_MUCH_TEXT) } else { result }
    }
}

impl TextReader for Evaluator<'_, '_, '_> {
    type Number = Value;

    fn known(&self, number: Value) -> Option<u32> {
        number.bits().map(|bits| bits as u32)
    }

    fn evaluate(&mut self, term: &Term) -> Value {
        self.term(term)
    }

    fn load(&mut self, address: Value, bytes: u8, is_needed: Value) -> Value {
        if is_needed == Value::ZERO || self.has_failed() {
            return Value::ZERO;
        }
        let (state, length) = (self.state, usize::from(bytes).min(8));
        let size = self.stepper.memory_size(state);
        let fits = self.stepper.fits(address, Value::Bits(length as u64), size);
        let is_outside = self.stepper.solver.build.select(fits, Value::ZERO, is_needed);
        self.fail_if(is_outside, "an address is outside memory; test the pointer or index first");
        let last = self.stepper.most(size).saturating_sub(length as u64);
        let places = self.places(address, last, is_needed);
        let spans = places.iter().map(|&at| [at.into(), i64::from(at) + length as i64 - 1]);
        self.around.loads.extend(spans);
        let build = &mut self.stepper.solver.build;
        let load = |at: u32| (at, state.memory.load(build, at as usize, length));
        let entries: Vec<_> = places.into_iter().map(load).collect();
        self.stepper.choose(address, &entries)
    }

    fn binary(&mut self, operation: Binary, a: Value, b: Value) -> Value {
        let result = self.apply(operation, a, b);
        self.counted(result)
    }

    fn select(&mut self, test: Value, yes: Value, no: Value) -> Value {
        let result = self.stepper.solver.build.select(test, yes, no);
        self.counted(result)
    }

    fn may_continue(&mut self, index: u32, condition: Value) -> bool {
        if let Value::Bits(bits) = condition {
            return bits != 0;
        } else if index >= LONGEST_UNCERTAIN_TEXT {
            self.fail_if(condition, TOO_MUCH_TEXT);
            return false;
        } else if index < 8 || !index.is_power_of_two() {
            // Reading a little too far costs less than asking the solver at every character.
            return true;
        }
        let (goes_on, known) = (self.both(self.is_live, condition), &self.state.trail.known);
        !matches!(self.stepper.solver.side(known, goes_on, true), Side::Impossible)
    }

    fn has_failed(&self) -> bool {
        self.is_live == Value::ZERO
    }
}
