//! Which findings the user wants to hear of, and how much each counts.

use whatif_explore::Error;
use whatif_program::Program;

use crate::finding::{FindingKind, Severity};
use crate::options::CheckOptions;

pub(crate) struct Policy {
    allowed: Vec<String>,
    denied: Vec<String>,
}

impl Policy {
    pub fn new(_: &Program, options: &CheckOptions) -> Result<Self, Error> {
        Ok(Self { allowed: options.allowed.clone(), denied: options.denied.clone() })
    }

    /// Whether a kind is wanted nowhere.
    pub fn allows(&self, kind: FindingKind) -> bool {
        self.allowed.iter().any(|name| name == kind.name)
    }

    /// How much a finding at the user's `pc` counts, or `None` if it is not wanted there.
    pub fn severity(&self, kind: FindingKind, _pc: u32) -> Option<Severity> {
        let is_denied = self.denied.iter().any(|name| name == kind.name);
        (!self.allows(kind)).then_some(if is_denied { Severity::Fault } else { kind.severity })
    }
}
