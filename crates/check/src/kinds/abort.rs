//! A call of `abort`, a failed assertion or a panic.

use whatif_explore::Error;
use whatif_vm::Trap;

use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};

#[derive(Clone)]
pub(super) struct Aborts;

impl Detector for Aborts {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "abort",
        description: "failed assertions",
        fix: "Find out why the condition can be false with these inputs, and handle that case.",
    };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
        let words = whatif_explore::last_words(seen.context.program, &seen.path.state);
        if trap == Trap::Aborted
            && !words.is_some_and(|it| whatif_primitives::Abort::is_no_failure(&it))
        {
            seen.report_trap(Self::KIND, trap);
        }
    }
}
