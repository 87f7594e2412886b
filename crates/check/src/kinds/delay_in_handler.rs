//! The place of the kind `delay_in_handler`, which is not looked for yet.

use whatif_explore::{Bounds, Error};

use super::detector::{Detector, Setup};
use crate::finding::{FindingKind, Severity};

pub(super) struct DelaysInHandlers;

impl Detector for DelaysInHandlers {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "delay_in_handler",
        description: "",
        fix: "",
    };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, _: &Bounds) -> bool {
        false
    }
}
