//! Which findings the user wants to hear of, and how much each counts.

use whatif_explore::Error;
use whatif_program::Program;

use crate::finding::{FindingKind, Severity};
use crate::options::CheckOptions;

pub(crate) struct Policy {
    allowed: Vec<FindingKind>,
    denied: Vec<FindingKind>,
}

impl Policy {
    pub fn new(_: &Program, options: &CheckOptions) -> Result<Self, Error> {
        let (allowed, denied) = options.kinds()?;
        Ok(Self { allowed, denied })
    }

    /// Whether a kind is wanted nowhere.
    pub fn allows(&self, kind: FindingKind) -> bool {
        self.allowed.iter().any(|it| it.name == kind.name)
    }

    /// How much a finding at the user's `pc` counts, or `None` if it is not wanted there.
    pub fn severity(&self, kind: FindingKind, _pc: u32) -> Option<Severity> {
        let is_denied = self.denied.iter().any(|it| it.name == kind.name);
        (!self.allows(kind)).then_some(if is_denied { Severity::Fault } else { kind.severity })
    }
}
