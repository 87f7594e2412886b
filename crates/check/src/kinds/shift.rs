//! A shift by a negative count, or by as many bits as its type has.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_explore::{Bounds, Error};
use whatif_program::Mark;
use whatif_program::text::grouped;
use whatif_vm::numeric::Binary;

use super::detector::{Detector, Observation, Sequel, Setup};
use super::marks::UserMarks;
use super::overflow::in_operation;
use crate::finding::{FindingKind, Severity};
use crate::suspicion::{Suspicion, Trial};

const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "shift",
    description: "shifts by too much",
    fix: "Keep the count below the width of the type, or shift a wider value, as in `1ULL << n`.",
};

pub(super) struct Shifts(UserMarks);

impl Detector for Shifts {
    const KIND: FindingKind = KIND;
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self(UserMarks::new(setup.search.program, |mark| {
            matches!(mark, Mark::Shift { .. } | Mark::ConstantShift)
        })))
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.0.exist()
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, (): &(), next: &Executed) -> Sequel {
        if let Some(mark) = self.0.at(next.pc) {
            inspect(&mut Trial::new(seen), mark, next);
        }
        Sequel::GoOn
    }
}

fn inspect(trial: &mut Trial, mark: Mark, next: &Executed) {
    let suspicion = |condition| Suspicion { kind: KIND, pc: next.pc, condition, is_fatal: false };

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
