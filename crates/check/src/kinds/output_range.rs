//! The place of the kind `output_range`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct OutputRanges;

impl Detector for OutputRanges {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Warning, name: "output_range", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
