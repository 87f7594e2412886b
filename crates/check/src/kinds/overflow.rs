//! A sum, difference or product of signed numbers that its type cannot hold.

use whatif_explore::directed::Executed;
use whatif_explore::expr::{Builder, Interval, Plan, Value};
use whatif_explore::machine::{ArrivalKind, State};
use whatif_explore::solve::Solver;
use whatif_program::text::grouped;
use whatif_program::{Mark, Program};
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Unary};

use super::marks::{ArithmeticKind, Marked};
use crate::finding::{FindingKind, Severity};
use crate::intervals::is_like_the_time;
use crate::source_text::operation_at;
use crate::suspicion::{Trial, bounds_on_path};

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "overflow",
    description: "signed overflow",
    fix: "Work it out in a wider type, as in `a * 1000L` on an Uno or `(long long)a * b`, or limit the values first with `constrain`.",
};

pub(super) type Overflows = Marked<Overflow>;

#[derive(Clone)]
pub(super) struct Overflow;

impl ArithmeticKind for Overflow {
    const KIND: FindingKind = KIND;

    fn is_its_mark(mark: Mark) -> bool {
        matches!(mark, Mark::Signed { .. } | Mark::ConstantOverflow)
    }

    fn inspect(trial: &mut Trial, mark: Mark, next: &Executed) {
        let suspicion = |condition| Self::suspicion(next, condition);

        let state = &trial.seen.path.state;
        let (Mark::Signed { bits }, Instr::Binary(operation), Some(&[left, right])) =
            (mark, next.instr, state.stack.last_chunk())
        else {
            return trial.test(suspicion(Value::Bits(1)), |_| {
                "signed overflow: these constants give more than their type holds".into()
            });
        };
        let Some(sum) = Sum::new(trial.build(), operation, bits, left, right) else { return };
        let solver = &trial.seen.context.stepper.solver;
        if sum.fits(|value| solver.arena().bounds(value, sum.is_wide))
        || sum.fits(|value| bounds_on_path(solver, &state.trail.known, value, sum.is_wide))
        // Times are meant to wrap, and the search for rollovers judges what comes of that.
        || sum.operator != '*' && sum.operands.iter().any(|&value| comes_from_clock(solver, state, value) || is_like_the_time(trial.seen.context.program, state, value))
        {
            return;
        }
        let (condition, program) = (sum.overflows(trial.build()), trial.seen.context.program);
        trial.test(suspicion(condition), |example| {
            let [left, right] = sum
                .operands
                .map(|value| i128::from(Interval::of_bits(example.bits(value), sum.is_wide).low));
            let (result, [least, most]) = (sum.exactly(left, right), signed_limits(bits));
            let limit = if result < 0 {
                format!("less than {}", grouped(least))
            } else {
                format!("more than {}", grouped(most))
            };
            let [left, right, result] = [left, right, result].map(grouped);
            format!(
                "signed overflow{}: {left} {} {right} is {result}, and {bits} bits hold no {limit}",
                in_operation(program, next.pc),
                sum.operator
            )
        });
    }
}

/// As in `` in `seconds * 1000` ``, or nothing where the operation lies in a macro.
pub(super) fn in_operation(program: &Program, pc: u32) -> String {
    operation_at(program, pc).map(|text| format!(" in `{text}`")).unwrap_or_default()
}

/// The least and the greatest signed number of so many bits.
pub(super) fn signed_limits(bits: u8) -> [i128; 2] {
    [-(1 << (bits - 1)), (1 << (bits - 1)) - 1]
}

/// An operation as the source has it.
struct Sum {
    operator: char,
    /// With their signs extended to 32 bits, or to 64 if `is_wide`.
    operands: [Value; 2],
    bits: u8,
    is_wide: bool,
}

impl Sum {
    fn new(
        build: &mut Builder,
        operation: Binary,
        bits: u8,
        left: Value,
        right: Value,
    ) -> Option<Self> {
        use Binary::*;
        let (operator, right) = match operation {
            I32Add | I64Add => ('+', right),
            I32Sub | I64Sub => ('-', right),
            I32Mul | I64Mul => ('*', right),
            _ => ('*', Value::Bits(1 << right.bits().filter(|&count| count + 1 < bits.into())?)),
        };
        let is_wide = whatif_explore::expr::is_wide(operation.operand_type());
        let operands = match (bits, is_wide) {
            (16, false) => [left, right].map(|value| build.unary(Unary::I32Extend16S, value)),
            (32, false) | (64, true) => [left, right],
            _ => return None,
        };
        Some(Self { operator, operands, bits, is_wide })
    }

    fn exactly(&self, left: i128, right: i128) -> i128 {
        match self.operator {
            '+' => left + right,
            '-' => left - right,
            _ => left * right,
        }
    }

    /// Whether bounds on the operands rule an overflow out.
    fn fits(&self, bounds: impl Fn(Value) -> Interval) -> bool {
        let ([left, right], [least, most]) =
            (self.operands.map(|it| bounds(it).signed()), signed_limits(self.bits));
        left.iter().all(|&left| {
            right.iter().all(|&right| (least..=most).contains(&self.exactly(left, right)))
        })
    }

    fn overflows(&self, build: &mut Builder) -> Value {
        use Binary::*;
        let [left, right] = self
            .operands
            .map(|it| if self.is_wide { it } else { build.unary(Unary::I64ExtendI32S, it) });
        let operation = match self.operator {
            '+' => I64Add,
            '-' => I64Sub,
            _ => I64Mul,
        };
        let result = build.binary(operation, left, right);
        let mut apply = |operation, left, right| build.binary(operation, left, right);
        if !self.is_wide {
            let [least, most] = signed_limits(self.bits).map(|limit| Value::Bits(limit as u64));
            let (is_low, is_high) = (apply(I64LtS, result, least), apply(I64GtS, result, most));
            return apply(I32Or, is_low, is_high);
        } else if operation != I64Mul {
            // Taking away a negative number, like adding a positive one, must not make less.
            let has_shrunk = apply(I64LtS, result, left);
            let should_shrink =
                apply(if operation == I64Add { I64LtS } else { I64GtS }, right, Value::ZERO);
            return apply(I32Ne, has_shrunk, should_shrink);
        }
        // Dividing again undoes a product that fits. By -1 the division itself may not fit.
        let (is_zero, is_minus_one) =
            (apply(I64Eq, right, Value::ZERO), apply(I64Eq, right, Value::Bits(u64::MAX)));
        let (is_special, is_least) =
            (apply(I32Or, is_zero, is_minus_one), apply(I64Eq, left, Value::Bits(1 << 63)));
        let negates_least = apply(I32And, is_minus_one, is_least);
        let divisor = build.select(is_special, Value::Bits(1), right);
        let quotient = build.binary(I64DivS, result, divisor);
        let differs = build.binary(I64Ne, quotient, left);
        build.select(is_special, negates_least, differs)
    }
}

fn comes_from_clock(solver: &Solver, state: &State, value: Value) -> bool {
    let variables = Plan::new(solver.arena(), [value]).variables;
    let is_its_time = |kind: &ArrivalKind| matches!(kind, ArrivalKind::Read { variable, wraps: true, .. } if variables.contains(variable));
    !variables.is_empty()
        && state.trail.arrivals.iter().rev().any(|arrival| is_its_time(&arrival.kind))
}
