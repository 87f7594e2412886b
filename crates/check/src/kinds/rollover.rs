//! The place of the kind `rollover`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct Rollovers;

impl Detector for Rollovers {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Warning, name: "rollover", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
