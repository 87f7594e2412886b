//! A float that is converted to an integer type which cannot hold it.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_program::Mark;
use whatif_program::text::grouped;
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Type, Unary};

use super::marks::{ArithmeticKind, Marked};
use super::overflow::signed_limits;
use crate::finding::{FindingKind, Severity};
use crate::suspicion::Trial;

const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "float_to_integer",
    description: "floats too large for their integer",
    fix: "Limit the float first with `constrain`, and test it with `isnan` if it can come from a failed reading or from 0 / 0.",
};

pub(super) type FloatsToIntegers = Marked<FloatToInteger>;

#[derive(Clone)]
pub(super) struct FloatToInteger;

impl ArithmeticKind for FloatToInteger {
    const KIND: FindingKind = KIND;

    fn is_its_mark(mark: Mark) -> bool {
        matches!(mark, Mark::ToInteger { .. } | Mark::ConstantToInteger)
    }

    fn inspect(trial: &mut Trial, mark: Mark, next: &Executed) {
        let suspicion = |condition| Self::suspicion(next, condition);

        let (Mark::ToInteger { bits, is_signed }, Instr::Unary(operation)) = (mark, next.instr)
        else {
            return trial.test(suspicion(Value::Bits(1)), |_| {
                "a constant float does not fit the integer that it is converted to".into()
            });
        };
        let [least, most] = if is_signed { signed_limits(bits) } else { [0, (1 << bits) - 1] };
        // The fraction is dropped, so all that lies strictly between these fits.
        let (below, above) =
            ((least as f64 - 1.0).min((least as f64).next_down()), (most + 1) as f64);
        let (is_single, build) = (operation.operand_type() == Type::F32, trial.build());
        let number = if is_single { build.unary(Unary::F64PromoteF32, next.top) } else { next.top };
        let is_high_enough = build.binary(Binary::F64Gt, number, Value::Bits(below.to_bits()));
        let is_low_enough = build.binary(Binary::F64Lt, number, Value::Bits(above.to_bits()));
        let fits = build.binary(Binary::I32And, is_high_enough, is_low_enough);
        let condition = build.not(fits);
        trial.test(suspicion(condition), |example| {
            let text = match f64::from_bits(example.bits(number)) {
                number if number.is_infinite() => {
                    format!("{}infinity", if number < 0.0 { "-" } else { "" })
                }
                number if is_single => format!("{:?}", number as f32),
                number => format!("{number:?}"),
            };
            format!(
                "a float does not fit its integer: it is {text}, and the integer holds {} to {}",
                grouped(least),
                grouped(most)
            )
        });
    }
}
