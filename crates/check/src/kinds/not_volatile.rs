//! The place of the kind `not_volatile`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct NotVolatile;

impl Detector for NotVolatile {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Warning, name: "not_volatile", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
