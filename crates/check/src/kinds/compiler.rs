//! The place of the kind `compiler`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct CompilerWarnings;

impl Detector for CompilerWarnings {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Warning, name: "compiler", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
