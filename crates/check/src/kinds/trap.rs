//! An instruction that traps, as a division by zero does.

use whatif_program::Program;
use whatif_vm::Trap;

use super::detector::{Detector, Observation};
use crate::finding::{FindingKind, Severity};

pub(super) struct Traps;

impl Detector for Traps {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "trap",
        description: "traps such as a division by zero",
    };
    type Notes = ();

    fn new(_: &Program) -> Self {
        Self
    }

    fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
        if trap != Trap::Aborted {
            seen.report_trap(Self::KIND, trap);
        }
    }
}
