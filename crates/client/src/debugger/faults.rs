//! Stopping at faults, and what a run so far tells a check.

use std::sync::atomic::Ordering::Relaxed;

use whatif_check::{CheckOptions, RunNotes, Watcher};
use whatif_explore::directed::Reads;
use whatif_program::{Domains, Rule};

use super::Debugger;
use crate::Result;
use crate::engine::LONGEST_CATCH_UP;
use crate::history::NodeId;
use crate::session::{Event, FindingAt, Reason};

/// A pause is looked for after so many instructions.
const SLICE: u64 = 1 << 18;

impl Debugger {
    /// Whether running forward stops just before a fault that does not trap.
    pub fn set_stops_at_faults(&self, stops: bool) {
        self.shared.published.lock().status.stops_at_faults = stops;
        // This makes a running command look at the setting again.
        self.shared.settings.lock().breakpoints.version += 1;
        self.shared.emit(Event::SettingsChanged);
    }

    /// Those of the `whatif.toml`, or of the trace that was opened.
    pub fn domains(&self) -> Domains {
        self.shared.settings.lock().domains.clone()
    }

    /// What the last check found at a node, or else the fault that the program has stopped at there.
    pub fn findings_at(&self, node: NodeId) -> Vec<FindingAt> {
        let report = self.report();
        let found = report.iter().flat_map(|report| &report.findings).filter(|it| it.node == node);
        let mut found: Vec<_> = found.cloned().collect();
        let stop = self.status().stop;
        if let (Reason::Fault { kind, message }, true) =
            (stop.reason, found.is_empty() && stop.node == node)
        {
            let rules = self.configured_checks().map(|it| it.rules).unwrap_or_default();
            let title = stop.description.trim_start_matches("Fault at ").to_owned();
            found.push(FindingAt { node, rule: broken_rule(&rules, &kind, &message), kind, title });
        }
        found
    }

    /// What watching the run from the program's start to a node tells, unless that is too far.
    pub(super) fn notes_at(
        &self,
        node: NodeId,
        options: &CheckOptions,
    ) -> Result<Option<RunNotes>> {
        let history = self.history();
        let (route, end) = {
            let tree = history.tree.read();
            (tree.route(node), tree.count(node))
        };
        if history.root.machine.instructions() > 0 || !(1..=LONGEST_CATCH_UP).contains(&end) {
            return Ok(None);
        }
        let mut watcher = Watcher::new(&history.program, &history.root, options, Reads::Concrete)?;
        let pass_to = |watcher: &mut Watcher, count: u64| {
            let stops = (watcher.count()..count).step_by(SLICE as usize).chain([count]);
            stops.into_iter().all(|stop| !self.shared.pause.load(Relaxed) && watcher.pass_to(stop))
        };
        let mut records = route.runs_after(0).map(|run| history.tree.read().record(run));
        let has_arrived = records.all(|it| pass_to(&mut watcher, it.at) && watcher.pass(&it))
            && pass_to(&mut watcher, end);
        Ok(has_arrived.then(|| watcher.into_notes()))
    }
}

/// The condition of the rule that a finding's message quotes.
pub(super) fn broken_rule(rules: &[Rule], kind: &str, message: &str) -> Option<String> {
    let conditions = rules.iter().map(|rule| rule.condition.trim()).filter(|_| kind == "rule");
    let quoted = |condition: &&str| message.find(&format!("`{condition}`")).unwrap_or(usize::MAX);
    conditions.min_by_key(quoted).map(str::to_owned)
}
