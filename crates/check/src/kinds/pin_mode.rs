//! The place of the kind `pin_mode`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct PinModes;

impl Detector for PinModes {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Warning, name: "pin_mode", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
