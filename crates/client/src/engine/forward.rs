//! Running forward: first along the way that the user came back, then live.

use whatif_primitives::{Call, Input};
use whatif_vm::Module;

use super::faults::{Readiness, Watch};
use super::report::Reporter;
use super::{Engine, Outcome};
use crate::Result;
use crate::breakpoints::{Goal, Hit, StopCause, Stopper};
use crate::history::{Flow, GO, Happening, Mirror, NoObserver, NodeId, Observer, stop_if};
use crate::session::{Activity, Reason};

/// Decides where a forward run stops.
#[derive(Clone)]
pub(super) struct StopDecider {
    pub stopper: Stopper,
    /// For each breakpoint, how often it has held since the root.
    hits: Vec<u64>,
    pub verdict: Option<Outcome>,
}

impl StopDecider {
    pub fn look(&mut self, mirror: &Mirror, log: &mut dyn FnMut(u32, String)) -> Flow {
        let (mut stops, mut is_goal): (Vec<Hit>, bool) = (Vec::new(), false);
        self.stopper.examine(mirror, &mut |finding| match finding {
            StopCause::Goal => is_goal = true,
            StopCause::Hit(mut hit) => {
                self.hits[hit.index] += 1;
                if hit.bound.rule.is_none_or(|rule| rule.admits(self.hits[hit.index])) {
                    match hit.log.take() {
                        Some(line) => log(hit.bound.id, line),
                        None => stops.push(hit),
                    }
                }
            }
        });
        if !stops.is_empty() {
            self.verdict = Some(Outcome::Hits(stops));
        } else if is_goal {
            self.verdict = Some(Outcome::Goal);
        }
        stop_if(self.verdict.is_some())
    }
}

/// Watches the mirror run forward for real, so that prints and logs are shown.
pub(super) struct Runner {
    pub decider: StopDecider,
    pub reporter: Reporter,
    /// The version of the breakpoints that the decider was made from.
    version: u64,
    /// Whether the mirror follows the board, and so must take all that the board has done.
    pub is_live: bool,
    /// Whether a mock has kept a recorded read from being made again.
    has_forked: bool,
    /// It is there if the run stops at faults.
    pub watch: Option<Box<Watch>>,
}

impl Runner {
    /// Whether the user has paused, or has changed the breakpoints.
    pub fn must_stop(&self) -> bool {
        let shared = &self.reporter.shared;
        shared.is_pausing() || shared.settings.lock().breakpoints.version != self.version
    }
}

impl Observer for Runner {
    fn flags(&self) -> Option<&Module> {
        Some(self.decider.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        self.decider.stopper.cover(mirror);
        self.decider.look(mirror, &mut |id, line| self.reporter.log(id, line))
    }

    fn furthest(&mut self, count: u64) -> Option<u64> {
        self.watch.as_mut().map(|watch| watch.lead(count))
    }

    fn before_read(&mut self, mirror: &Mirror, call: &Call, input: &Input) -> Flow {
        let settings = self.reporter.shared.settings.lock();
        self.has_forked = settings.mocks.overrule(&mirror.history.program, call, input);
        stop_if(self.has_forked)
    }

    fn happened(&mut self, node: NodeId, count: u64, happening: Happening) -> Flow {
        self.reporter.print(happening);
        self.watch.as_mut().map_or(GO, |watch| watch.take(node, count, happening))
    }

    fn now_and_then(&mut self, mirror: &Mirror) -> Flow {
        self.reporter.show(mirror);
        stop_if(!self.is_live && self.must_stop())
    }
}

/// How far a forward run may go.
#[derive(Clone, Copy)]
pub(super) struct RunLimit {
    /// The count to stop at.
    pub limit: Option<u64>,
    /// Whether the board may deliver interrupts of its own.
    pub takes_interrupts: bool,
}

impl Engine {
    /// `None` if the user paused while hits were being counted.
    fn runner(&self, goal: &Goal) -> Result<Option<Runner>> {
        let (breakpoints, version) = {
            let settings = self.shared.settings.lock();
            (settings.breakpoints.active(), settings.breakpoints.version)
        };
        let (history, node) = (&self.mirror.history, self.mirror.node());
        let hits = self.hit_counts.at(history, &breakpoints, node, &self.shared.pause)?;
        Ok(hits.map(|hits| {
            let mut stopper = Stopper::new(history, goal, breakpoints);
            stopper.flag_uncovered(history);
            stopper.begin(&self.mirror);
            Runner {
                decider: StopDecider { stopper, hits, verdict: None },
                reporter: Reporter::new(&self.shared, Activity::Running),
                version,
                is_live: false,
                has_forked: false,
                watch: None,
            }
        }))
    }

    /// What holds at the very first instruction, which nothing has run to.
    pub(super) fn look_at_entry(&mut self) -> Result<Option<Outcome>> {
        let Some(mut runner) = self.runner(&Goal::default())? else { return Ok(None) };
        runner.decider.hits.fill(0);
        let _ = runner.look(&self.mirror);
        Ok(runner.decider.verdict)
    }

    pub(super) fn forward(&mut self, goal: &Goal, run_limit: RunLimit) -> Result<Outcome> {
        // Each round has the breakpoints as they are when it starts.
        loop {
            if self.mirror.has_ended() || run_limit.limit == Some(self.mirror.count()) {
                return Ok(Outcome::Arrived);
            }
            let runner = self.runner(goal)?.filter(|_| !self.shared.is_pausing());
            let Some(mut runner) = runner else { return Ok(Outcome::Paused) };
            let (stops_at_faults, has_slid) = {
                let status = &self.shared.published.lock().status;
                (
                    status.stops_at_faults,
                    status.stop.reason == Reason::Slide && status.stop.node == self.mirror.node(),
                )
            };
            if stops_at_faults {
                match self.faults.begin(&self.mirror, &mut runner.reporter, has_slid) {
                    Readiness::Ready(watch) => runner.watch = Some(watch),
                    Readiness::Unwatched => {}
                    Readiness::Paused => return Ok(Outcome::Paused),
                }
            }
            runner.reporter.start_prints(std::mem::take(&mut self.prints), &self.mirror);
            if self.retrace(&mut runner, run_limit)?.is_continue() {
                self.run_live(&mut runner, run_limit)?;
            }
            self.prints = runner.reporter.end_prints(&self.mirror);
            let StopDecider { stopper, hits, verdict } = runner.decider;
            self.hit_counts.remember(&stopper.breakpoints, self.mirror.node(), &hits);
            let end = |watch| self.faults.end(watch, &self.mirror, verdict.is_some());
            if let Some(fault) = runner.watch.and_then(end) {
                let _ = self.mirror.seek(fault.node, &mut NoObserver)?;
                return Ok(Outcome::Fault(fault));
            }
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
        }
    }

    /// Replays the way ahead on the mirror alone. Goes on only if there is more to run live.
    fn retrace(&mut self, runner: &mut Runner, run_limit: RunLimit) -> Result<Flow> {
        let route = {
            let tree = self.mirror.history.tree.read();
            let ahead = tree.route(self.way_ahead);
            match run_limit.limit {
                Some(limit) => tree.route(tree.node_at(&ahead, limit)),
                None => ahead,
            }
        };
        let flow = self.mirror.follow(&route, runner)?;
        if runner.has_forked {
            self.way_ahead = self.mirror.node();
            return Ok(GO);
        }
        let has_arrived = self.mirror.has_ended() || run_limit.limit == Some(self.mirror.count());
        Ok(stop_if(flow.is_break() || has_arrived))
    }
}
