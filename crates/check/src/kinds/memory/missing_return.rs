//! A function that runs off its end, where its result is used.

use super::access::Inspection;
use crate::finding::{FindingKind, Severity};
use crate::shadow::Unset;
use crate::suspicion::Suspicion;

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "missing_return",
    description: "missing results",
    fix: "End every way through the function with a `return` of a value.",
};

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    /// The next instruction uses the result.
    pub(super) fn report_missing_return(&mut self, result: &Unset) {
        let (program, user) = (self.namer().program, self.trial.user_pc());
        let suspicion = Suspicion {
            kind: KIND,
            pc: result.load_pc,
            condition: result.condition,
            is_fatal: false,
        };
        self.trial.test(suspicion, |_| {
            let function =
                program.function_at(result.load_pc).map_or("", |function| &function.name);
            format!(
                "`{function}` ends here without returning a value, and {} uses its result",
                program.describe(user)
            )
        });
    }
}
