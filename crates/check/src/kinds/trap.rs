//! An instruction that traps, as a division by zero does.

use whatif_explore::Error;
use whatif_vm::Trap;

use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};

#[derive(Clone)]
pub(super) struct Traps;

impl Detector for Traps {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "trap",
        description: "traps such as a division by zero",
        fix: "Test the value first, as in `if (count > 0)`.",
    };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
        if trap != Trap::Aborted {
            seen.report_trap(Self::KIND, trap);
        }
    }
}
