//! The place of the kind `rule`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct Rules;

impl Detector for Rules {
    const KIND: FindingKind =
        FindingKind { severity: Severity::Fault, name: "rule", description: "", fix: "" };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
