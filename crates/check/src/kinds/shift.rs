//! A shift by a negative count, or by as many bits as its type has.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_program::Mark;
use whatif_program::text::grouped;
use whatif_vm::numeric::Binary;

use super::marks::{ArithmeticKind, Marked};
use super::overflow::in_operation;
use crate::finding::{FindingKind, Severity};
use crate::suspicion::Trial;

const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "shift",
    description: "shifts by too much",
    fix: "Keep the count below the width of the type, or shift a wider value, as in `1ULL << n`.",
};

pub(super) type Shifts = Marked<Shift>;

#[derive(Clone)]
pub(super) struct Shift;

impl ArithmeticKind for Shift {
    const KIND: FindingKind = KIND;

    fn is_its_mark(mark: Mark) -> bool {
        matches!(mark, Mark::Shift { .. } | Mark::ConstantShift)
    }

    fn inspect(trial: &mut Trial, mark: Mark, next: &Executed) {
        let suspicion = |condition| Self::suspicion(next, condition);

        let Mark::Shift { bits } = mark else {
            return trial.test(suspicion(Value::Bits(1)), |_| {
            "shift by too much: the count is negative, or no less than the bits of the value".into()
        });
        };
        // The count of a narrow shift has stray bits above its own.
        let count =
            trial.build().binary(Binary::I64And, next.top, Value::Bits(u64::MAX >> (64 - bits)));
        let condition = trial.build().binary(Binary::I64GeU, count, Value::Bits(bits.into()));
        let program = trial.seen.context.program;
        trial.test(suspicion(condition), |example| {
            // A count is an `int`, even where the value is wider.
            let unused = 64 - bits.min(32);
            let count = (example.bits(count) << unused) as i64 >> unused;
            format!(
                "shift by too much{}: the count is {}, and a value of {bits} bits takes 0 to {}",
                in_operation(program, next.pc),
                grouped(count),
                bits - 1
            )
        });
    }
}
