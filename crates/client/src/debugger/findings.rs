//! Questions to the explorer whose answers become nodes of the tree.

use std::sync::Arc;

use whatif_check::{CheckOptions, Checked, Destination, Finding, Reached, Witness};
use whatif_explore::{Bounds, Run};
use whatif_program::Config;

use super::Debugger;
use super::faults::broken_rule;
use crate::Result;
use crate::history::NodeId;
use crate::session::{Event, FindingAt, Question, Report, ReportItem, Severity, Story};

const LONGEST_SEQUEL: u64 = 100_000;

impl Debugger {
    /// What the `whatif.toml` beside the program asks of a check. An edit to it counts at once.
    pub fn configured_checks(&self) -> Result<CheckOptions> {
        let config = self.program().path().map(Config::beside).transpose()?;
        Ok(CheckOptions::configured(config.unwrap_or_default())?)
    }

    /// Looks for faults from a node, or the current one. The report has an item for each finding, and
    /// then for each warning. A pause gives what has been found so far. The options are added to
    /// the [configured ones](Self::configured_checks).
    pub fn check(
        &self,
        from: Option<NodeId>,
        bounds: &Bounds,
        options: &CheckOptions,
    ) -> Result<(Checked, Arc<Report>)> {
        let options = &self.configured_checks()?.with(options);
        let (from, checked) = self.search(from, bounds, |from, search| {
            Ok((from, whatif_check::check_after(search, options, self.notes_at(from, options)?)?))
        })?;
        let program = self.program();
        let item = |finding: &Finding| {
            Ok(ReportItem {
                severity: finding.kind.severity.into(),
                title: format!("{}: {}", finding.place(&program), finding.message),
                detail: finding.detail(),
                position: finding.position.or_else(|| program.user_position(finding.pc)),
                node: self.add_witness(from, &finding.witness)?,
            })
        };
        let all = checked.findings.iter().chain(&checked.warnings);
        let items: Vec<_> = all.clone().map(item).collect::<Result<_>>()?;
        let story = |(finding, item): (&Finding, &ReportItem)| Story {
            kind: finding.kind.name.to_owned(),
            message: finding.message.clone(),
            fix: finding.fix.to_owned(),
            ..self.story(from, item, &finding.witness)
        };
        let stories: Arc<[Story]> = all.clone().zip(&items).map(story).collect();
        // Only the findings are added to the tree, but every run has reached its lines.
        self.history().cover_all(&checked.covered);
        self.shared.emit(Event::TreeChanged);
        let findings = all.zip(&items).filter_map(|(finding, item)| {
            let (kind, title) = (finding.kind.name.to_owned(), item.title.clone());
            let rule = broken_rule(&options.rules, &kind, &finding.message);
            Some(FindingAt { node: item.node?, kind, rule, title })
        });
        let findings = findings.collect();
        let report = Report::new(Question::Check, from, checked.summary(), items);
        let (complete, last_check) = (checked.verdict.complete, Some(Arc::clone(&stories)));
        Ok((checked, self.publish(Report { complete, findings, stories, last_check, ..report })))
    }

    /// Looks for a way from a node to a destination, which is then the report's one item.
    pub fn reach(
        &self,
        from: Option<NodeId>,
        bounds: &Bounds,
        destination: &Destination,
    ) -> Result<(Reached, Arc<Report>)> {
        let (from, reached) = self.search(from, bounds, |from, search| {
            Ok((from, whatif_check::reach(search, destination)?))
        })?;
        let item = self.add_witness(from, &reached.witness)?.map(|node| ReportItem {
            severity: Severity::Success,
            title: reached.destination.clone(),
            detail: reached.witness.story.to_string(),
            position: None,
            node: Some(node),
        });
        let stories = item.iter().map(|item| self.story(from, item, &reached.witness)).collect();
        let report = Report::new(Question::Reach, from, reached.summary(), Vec::from_iter(item));
        let complete = reached.verdict.complete;
        Ok((reached, self.publish(Report { complete, stories, ..report })))
    }

    fn add_witness(&self, from: NodeId, witness: &Witness) -> Result<Option<NodeId>> {
        let records = witness.runs.iter().filter_map(Run::record);
        let Some(last) = witness.runs.last() else { return Ok(None) };
        let node = self.add_path(from, records, last.instructions)?;
        // The tree goes on to the next read, to show what comes of it.
        let mut guest = self.preview(node)?.guest().clone();
        guest.run(self.program().module(), LONGEST_SEQUEL);
        self.add_path(node, [], guest.machine.instructions())?;
        Ok(Some(node))
    }
}
