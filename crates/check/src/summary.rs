//! The lines that end a check's report.

use whatif_program::text::counted;

use crate::check::Checked;
use crate::finding::Severity;
use crate::lines::LinesReached;

/// More kinds than this are counted, since nobody would read the list.
const MOST_KINDS_NAMED: usize = 5;

impl Checked {
    /// What was found and how far that can be trusted, one sentence a line.
    pub fn summary(&self) -> String {
        let mut lines = vec![self.looked_for_sentence()];
        lines.extend(self.unreported.sentences());
        lines.extend(self.lines.as_ref().map(LinesReached::sentence));
        lines.push(self.verdict.summary(self.conclusion()));
        lines.join("\n")
    }

    /// The summary's last line.
    pub fn conclusion(&self) -> String {
        let faults = match self.findings.len() {
            0 => "No faults".to_owned(),
            count => counted(count, "fault"),
        };
        let extent = match self.verdict.complete {
            true => format!("{}.", self.verdict.extent()),
            false if self.findings.is_empty() => "found, but there may be some.".to_owned(),
            false => "found, and there may be more.".to_owned(),
        };
        let warnings = self.warnings.len();
        let warnings = (warnings > 0).then(|| format!("{}.", counted(warnings, "warning")));
        let parts = [faults, extent].into_iter().chain(warnings).chain(self.unreported.count());
        parts.collect::<Vec<_>>().join(" ")
    }

    fn looked_for_sentence(&self) -> String {
        let kinds = &self.looked_for;
        let faults = kinds.iter().filter(|kind| kind.severity == Severity::Fault).count();
        let list = match kinds.len() {
            0 => "nothing".to_owned(),
            1..=MOST_KINDS_NAMED => {
                kinds.iter().map(|kind| kind.description).collect::<Vec<_>>().join(", ")
            }
            all => format!(
                "{} of fault and {} of warning; `whatif check --help` describes them",
                counted(faults, "kind"),
                all - faults
            ),
        };
        format!("Looked for: {list}.")
    }
}
