//! A call of `abort`, a failed assertion or a panic.

use whatif_program::Program;
use whatif_vm::Trap;

use super::detector::{Detector, Observation};
use crate::finding::{FindingKind, Severity};

pub(super) struct Aborts;

impl Detector for Aborts {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Fault, name: "abort", description: "failed assertions" };
    type Notes = ();

    fn new(_: &Program) -> Self {
        Self
    }

    fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
        if trap == Trap::Aborted {
            seen.report_trap(Self::KIND, trap);
        }
    }
}
