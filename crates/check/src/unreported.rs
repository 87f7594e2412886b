//! What the user has asked not to hear of, which a verdict must still own up to.

use serde::Serialize;
use whatif_program::Program;
use whatif_program::text::{counted, grouped};

use crate::finding::FindingKind;
use crate::policy::Policy;

/// Lines past this many are only counted in the text.
const MOST_NAMED: usize = 6;

#[derive(Clone, Debug, Serialize)]
pub struct Unreported {
    pub allowed_kinds: Vec<FindingKind>,
    /// Each as `FILE:LINE`.
    pub silenced_lines: Vec<String>,
    /// How many findings were dropped for their kind, and how many for a comment.
    pub allowed: usize,
    pub silenced: usize,
}

impl Unreported {
    /// `dropped` has the kind of each finding that the policy did not want.
    pub(crate) fn new(program: &Program, policy: &Policy, dropped: &[FindingKind]) -> Self {
        let mut allowed_kinds = policy.allowed().to_vec();
        allowed_kinds.sort_unstable();
        allowed_kinds.dedup();
        let allowed = dropped.iter().filter(|&&kind| policy.allows(kind)).count();
        Self {
            allowed_kinds,
            silenced_lines: policy.silenced_lines().map(|at| program.position_text(at)).collect(),
            allowed,
            silenced: dropped.len() - allowed,
        }
    }

    /// The kinds and the places that are left out, a sentence each.
    pub(crate) fn sentences(&self) -> impl Iterator<Item = String> {
        let kinds: Vec<_> = self.allowed_kinds.iter().map(|kind| kind.name).collect();
        let mut lines = self.silenced_lines.clone();
        if let Some(more @ 2..) = lines.len().checked_sub(MOST_NAMED) {
            lines.splice(MOST_NAMED.., [format!("and {more} more")]);
        }
        [("Allowed", kinds.join(", ")), ("Silenced by a comment", lines.join(", "))]
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(title, list)| format!("{title}: {list}."))
    }

    /// As in `2 findings allowed, and 1 silenced.`
    pub(crate) fn count(&self) -> Option<String> {
        Some(match (self.allowed, self.silenced) {
            (0, 0) => return None,
            (allowed, 0) => format!("{} allowed.", counted(allowed, "finding")),
            (0, silenced) => format!("{} silenced.", counted(silenced, "finding")),
            (allowed, silenced) => {
                format!(
                    "{} allowed, and {} silenced.",
                    counted(allowed, "finding"),
                    grouped(silenced)
                )
            }
        })
    }
}
