//! Running backward: the mirror scans ever earlier stretches, each of them forward.

use whatif_vm::Module;

use super::report::{ReplayProgress, Reporter};
use super::{Engine, Outcome};
use crate::Result;
use crate::breakpoints::{Goal, StopCause, Stopper};
use crate::history::{Flow, GO, Mirror, NoObserver, NodeId, Observer, STOP, stop_if};
use crate::session::{Activity, Shared};

/// The first stretch is short, since the line before is usually near.
const FIRST_WIDTH: u64 = 512;
const WIDEST: u64 = 1 << 22;

/// A finding, and the node at which a backward run meets it: for a write, the one before it.
type Placed = (NodeId, StopCause);

struct Scanner<'a> {
    stopper: Stopper,
    /// The node that the run started from, which is not met again.
    origin: NodeId,
    found: Vec<Placed>,
    shared: &'a Shared,
}

impl Observer for Scanner<'_> {
    fn flags(&self) -> Option<&Module> {
        Some(self.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        self.stopper.examine(mirror, &mut |finding| {
            let (place, is_sure_stop) = match &finding {
                StopCause::Goal => (mirror.node(), true),
                StopCause::Hit(hit) => (
                    hit.write.map_or(mirror.node(), |(before, _)| before),
                    hit.log.is_none() && hit.bound.rule.is_none(),
                ),
            };
            if is_sure_stop && place < self.origin {
                self.found.retain(|&(other, _)| other >= place);
            }
            self.found.push((place, finding));
        });
        GO
    }

    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(self.shared.is_pausing())
    }
}

impl Scanner<'_> {
    /// Goes back through the findings of one stretch, up to the first that stops the program.
    /// `hits` counts down from those at the stretch's end.
    fn find_stop(
        &mut self,
        hits: &mut [u64],
        reporter: &mut Reporter,
    ) -> Option<(NodeId, Outcome)> {
        self.found.reverse();
        self.found.retain(|(place, finding)| {
            let StopCause::Hit(hit) = finding else { return *place < self.origin };
            let number = hits[hit.index];
            hits[hit.index] = number.saturating_sub(1);
            *place < self.origin && hit.bound.rule.is_none_or(|rule| rule.admits(number))
        });
        self.found.sort_by_key(|&(place, _)| std::cmp::Reverse(place));
        let (mut stop, mut stops) = (None, Vec::new());
        for (place, finding) in self.found.drain(..) {
            match finding {
                _ if stop.is_some_and(|stop| place < stop) => break,
                StopCause::Hit(mut hit) => match hit.log.take() {
                    Some(line) => reporter.log(hit.bound.id, line),
                    None => {
                        stop = Some(place);
                        stops.push(hit);
                    }
                },
                StopCause::Goal => stop = Some(place),
            }
        }
        stops.reverse();
        Some((stop?, if stops.is_empty() { Outcome::Goal } else { Outcome::Hits(stops) }))
    }
}

impl Engine {
    /// Goes back to the last finding, or else to `floor`.
    pub(super) fn backward(&mut self, goal: &Goal, floor: NodeId) -> Result<Outcome> {
        let (shared, history) = (self.shared.clone(), self.mirror.history.clone());
        let mut reporter = Reporter::new(&shared, Activity::Reversing);
        let origin = self.mirror.node();
        let breakpoints = shared.settings.lock().breakpoints.active();
        let Some(mut hits) = self.hit_counts.at(&history, &breakpoints, origin, &shared.pause)?
        else {
            return Ok(Outcome::Paused);
        };
        let stopper = Stopper::new(&history, goal, breakpoints);
        let mut scanner = Scanner { stopper, origin, found: Vec::new(), shared: &shared };
        let route = history.tree.read().route(origin);
        let (all, least) = (self.mirror.count(), history.tree.read().count(floor));
        let widest = WIDEST.max(self.mirror.checkpoint_spacing());

        let (mut end, mut end_count, mut width) = (origin, all, FIRST_WIDTH);
        while end > floor && !scanner.stopper.candidates.is_empty() {
            self.hit_counts.remember(&scanner.stopper.breakpoints, end, &hits);
            let count = end_count.saturating_sub(width).max(least);
            let start =
                if count == least { floor } else { history.tree.read().node_at(&route, count) };
            if self.scan(&mut scanner, &mut reporter, [start, end], start == floor)?.is_break() {
                return self.mirror.seek(end, &mut NoObserver).map(|_| Outcome::Paused);
            }
            if let Some((node, outcome)) = scanner.find_stop(&mut hits, &mut reporter) {
                return self.mirror.seek(node, &mut NoObserver).map(|_| outcome);
            }
            (end, end_count, width) = (start, count, width.saturating_mul(8).min(widest));
            reporter.progress(|| {
                let text = format!("back at instruction {}", history.since_root(count));
                (text, Some((all - count) as f64 / (all - least).max(1) as f64))
            });
        }
        let mut progress =
            ReplayProgress { reporter: &mut reporter, count: least, shows_prints: false };
        // Replaying stops short of the floor if the user pauses, which is still further back.
        let flow = self.mirror.seek(floor, &mut progress)?;
        Ok(if flow.is_break() { Outcome::Paused } else { Outcome::Arrived })
    }

    fn scan(
        &mut self,
        scanner: &mut Scanner,
        reporter: &mut Reporter,
        [start, end]: [NodeId; 2],
        includes_start: bool,
    ) -> Result<Flow> {
        let (route, count) = {
            let tree = self.mirror.history.tree.read();
            (tree.route(end), tree.count(start))
        };
        let flow = self
            .mirror
            .seek(start, &mut ReplayProgress { reporter, count, shows_prints: false })?;
        if flow.is_break() || self.shared.is_pausing() {
            return Ok(STOP);
        }
        scanner.stopper.begin(&self.mirror);
        if includes_start {
            let _ = scanner.look(&self.mirror);
        }
        self.mirror.follow(&route, scanner)
    }
}
