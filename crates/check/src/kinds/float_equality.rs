//! A float that is tested for being equal to a constant, and misses it by a rounding error.

use rustc_hash::FxHashSet;
use whatif_explore::Error;
use whatif_explore::directed::Executed;
use whatif_program::Program;
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};

/// A thousand additions to a `float` stay within this share of the exact sum.
const ROUNDING: f64 = 2e-5;
/// How far before a comparison its constant is looked for.
const LONGEST_LOOK: u32 = 8;

/// The pcs of the comparisons that have been judged.
#[derive(Clone)]
pub(super) struct FloatEqualities(FxHashSet<u32>);

impl Detector for FloatEqualities {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "float_equality",
        description: "floats that miss a test for equality by a rounding error",
        fix: "Test with `>=` or `<=`, or allow a margin, as in `fabs(x - 1.0) < 0.001`.",
    };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self(FxHashSet::default()))
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, _: &(), next: &Executed) -> Sequel {
        match next.instr {
            Instr::Binary(Binary::F32Eq | Binary::F32Ne) => self.judge(seen, next.pc, false),
            Instr::Binary(Binary::F64Eq | Binary::F64Ne) => self.judge(seen, next.pc, true),
            _ => {}
        }
        Sequel::GoOn
    }
}

impl FloatEqualities {
    fn judge(&mut self, seen: &mut Observation, pc: u32, is_wide: bool) {
        let operands = seen.path.state.stack.last_chunk().map(|pair| pair.map(|it| it.bits()));
        let Some([Some(left), Some(right)]) = operands else { return };
        let number =
            |bits| if is_wide { f64::from_bits(bits) } else { f32::from_bits(bits as u32).into() };
        let (program, miss) = (seen.context.program, (number(left) - number(right)).abs());
        let Some([value, constant]) =
            [[left, right], [right, left]].into_iter().find(|&[_, constant]| {
                // No share of zero is a margin, so a countdown is measured against 1.
                let scale = if number(constant) == 0.0 { 0.05 } else { number(constant).abs() };
                let is_near = miss > 0.0 && miss <= ROUNDING * scale && miss < 0.01;
                is_near && is_constant_before(program, pc, constant)
            })
        else {
            return;
        };
        if program.is_user_code(pc)
            && !guards_a_division(program, pc, number(constant))
            && self.0.insert(pc)
        {
            let [value, constant] = [value, constant].map(number);
            // A `float` is shown with its own digits, even where it is compared as a `double`.
            let [value, constant] = match [value as f32, constant as f32] {
                [one, other] if one != other => [one, other].map(|it| format!("{it:?}")),
                _ => [value, constant].map(|it| format!("{it:?}")),
            };
            let message = format!("rounding makes this {value}, which is not equal to {constant}");
            seen.report(Self::KIND, pc, message, seen.path.clone());
        }
    }
}

fn is_constant_before(program: &Program, pc: u32, bits: u64) -> bool {
    (pc.saturating_sub(LONGEST_LOOK)..pc)
        .any(|pc| program.module().instr(pc) == Some(Instr::Const(bits)))
}

/// Whether a test for zero may be there to protect a division, where only an exact zero matters.
fn guards_a_division(program: &Program, pc: u32, constant: f64) -> bool {
    let divides = |pc| {
        matches!(program.module().instr(pc), Some(Instr::Binary(Binary::F32Div | Binary::F64Div)))
    };
    constant == 0.0 && program.function_at(pc).is_some_and(|it| (pc..it.pcs.end).any(divides))
}
