//! Going to a node without running there: slides, restarts and injected interrupts.

use whatif_primitives::{Cause, Event, Role, Stream};

use super::Engine;
use super::report::{ReplayProgress, Reporter};
use crate::history::{Flow, Mirror, NoObserver, NodeId, RunKind};

use crate::session::{Activity, Reason, Stop};
use crate::{Result, refuse};

/// A slide shows what the program prints in at most this many instructions before its end.
const LONGEST_SHOWN: u64 = 1 << 24;

impl Engine {
    pub fn slide(&mut self, node: NodeId) -> Result<Stop> {
        self.mirror.history.check(node)?;
        let before = self.board.moment(&self.mirror);
        let arrival = self.replay_to(node);
        if !matches!(arrival, Ok(Flow::Continue(()))) {
            self.mirror.clone_from(&before.0);
            return arrival
                .map(|_| self.conclude(Reason::Paused, "The slide was cancelled".to_owned()));
        }
        self.take_branch(node);
        Ok(self.conclude(Reason::Slide, String::new()))
    }

    /// Moves the mirror, and shows what is printed past the point where the branches part.
    fn replay_to(&mut self, node: NodeId) -> Result<Flow> {
        let history = self.mirror.history.clone();
        let (route, fork, recent, count) = {
            let tree = history.tree.read();
            let (route, count) = (tree.route(node), tree.count(node));
            let recent = tree.node_at(&route, count.saturating_sub(LONGEST_SHOWN));
            (route, tree.common_ancestor(self.mirror.node(), node), recent, count)
        };
        let can_print = (history.program.imports())
            .any(|(_, it)| it.primitive.spec().role == Role::Writes(Stream::Console));
        let start = if can_print { fork.max(recent).min(node) } else { node };
        if can_print && start > fork && history.since_root(count) > LONGEST_SHOWN {
            self.shared.notice(format!(
                "only what the last {LONGEST_SHOWN} instructions printed is shown"
            ));
        }
        let mut reporter = Reporter::new(&self.shared, Activity::Sliding);
        let mut progress = ReplayProgress { reporter: &mut reporter, count, shows_prints: false };
        let flow = self.mirror.seek(start, &mut progress)?;
        if flow.is_break() {
            return Ok(flow);
        }
        progress.shows_prints = true;
        progress.reporter.start_prints(std::mem::take(&mut self.prints), &self.mirror);
        let flow = self.mirror.follow(&route, &mut progress)?;
        self.prints = reporter.end_prints(&self.mirror);
        Ok(flow)
    }

    /// Marks the way to a node as visited, and decides what running forward from it retraces.
    fn take_branch(&mut self, node: NodeId) {
        let mut tree = self.mirror.history.tree.write();
        let route = tree.route(node);
        for run in route.spans().rev().flat_map(Iterator::rev) {
            if std::mem::replace(&mut tree.run_mut(run).is_visited, true) {
                break;
            }
        }
        let is_on_branch = tree.leads_to(node, self.way_ahead);
        let end = tree.sole_future(if is_on_branch { self.way_ahead } else { node });
        self.way_ahead = tree.before_injections(&tree.route(end), node);
        drop(tree);
        if self.way_ahead.run != node.run {
            self.shared.settings.lock().mocks.renew();
        }
    }

    pub fn restart(&mut self) -> Stop {
        self.mirror = Mirror::at_root(&self.mirror.history);
        self.way_ahead = NodeId::ROOT;
        self.conclude(Reason::Entry, String::new())
    }

    /// Makes the next reads live, although the branch is known further.
    pub fn forget_way_ahead(&mut self) {
        self.way_ahead = self.mirror.node();
        self.shared.published.lock().status.branch_end = self.way_ahead;
        self.shared.emit(crate::session::Event::TreeChanged);
    }

    pub fn interrupt(&mut self, event: Event) -> Result<Stop> {
        let label = event.to_string();
        let module = self.mirror.history.program.module();
        if let Err(refusal) = self.mirror.guest.interrupt_entry(module, &event) {
            refuse!("the {label} cannot fire here: {refusal}");
        }
        let cause = Cause::Interrupt(event);
        let run = self.mirror.branch(&cause, RunKind::Injection, true)?;
        let _ = self.mirror.enter(run, &cause, &mut NoObserver)?;
        self.mirror.history.cover(self.mirror.guest.machine.pc());
        self.way_ahead = self.mirror.node();
        Ok(self.conclude(Reason::Interrupt, format!("Entered the handler of the {label}")))
    }
}
