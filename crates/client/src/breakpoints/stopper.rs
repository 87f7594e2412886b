//! Finds the moments at which a breakpoint holds or a step ends, as the mirror runs forward.

use std::sync::Arc;

use whatif_program::EvalError;
use whatif_vm::{Module, Origin};

use super::bind::{Checks, Trigger};
use super::{Bound, Goal};
use crate::history::{FrameView, History, Mirror, NodeId};

#[derive(Clone)]
pub(crate) enum StopCause {
    Goal,
    Hit(Hit),
}

/// One time that a breakpoint holds.
#[derive(Clone)]
pub(crate) struct Hit {
    /// The breakpoint's index among the stopper's breakpoints.
    pub index: usize,
    pub bound: Arc<Bound>,
    /// For a watchpoint, the nodes just before and just after the write.
    pub write: Option<(NodeId, NodeId)>,
    /// The line to log instead of stopping.
    pub log: Option<String>,
    /// Why the condition has no value. The program then stops, as if the condition held.
    pub fault: Option<EvalError>,
}

/// A watched value, just before an instruction that may write it.
#[derive(Clone, Default)]
struct Sample {
    /// The node and the count at which it was taken.
    taken: Option<(NodeId, u64)>,
    bytes: Vec<u8>,
}

#[derive(Clone)]
pub(crate) struct Stopper {
    pub breakpoints: Arc<[Arc<Bound>]>,
    /// The instructions at which there may be something to find, ascending.
    pub candidates: Arc<[u32]>,
    flags: Arc<Module>,
    goal: Arc<Goal>,
    samples: Vec<Sample>,
    scratch: Vec<u8>,
    /// The depth and pc at which the handler that runs will give back control.
    interrupted: Option<(usize, u32)>,
}

impl Stopper {
    pub fn new(history: &History, goal: &Goal, breakpoints: Vec<Arc<Bound>>) -> Self {
        let mut candidates: Vec<u32> = goal.pcs().collect();
        for bound in &breakpoints {
            match &bound.trigger {
                Trigger::Arrival(places) => candidates.extend(places.iter().map(|&(pc, _)| pc)),
                Trigger::Change(watch, _) => {
                    candidates.extend(watch.writers.iter().flat_map(|&pc| [pc, pc + 1]));
                }
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        let mut flags = Arc::clone(history.program.module());
        for &pc in &candidates {
            Arc::make_mut(&mut flags).set_breakpoint(pc, true);
        }
        Self {
            samples: vec![Sample::default(); breakpoints.len()],
            breakpoints: breakpoints.into(),
            candidates: candidates.into(),
            flags,
            goal: Arc::new(goal.clone()),
            scratch: Vec::new(),
            interrupted: None,
        }
    }

    pub fn flags(&self) -> &Module {
        &self.flags
    }

    pub fn has_no_goal(&self) -> bool {
        self.goal.pcs().next().is_none()
    }

    pub fn is_candidate(&self, pc: u32) -> bool {
        self.candidates.binary_search(&pc).is_ok()
    }

    /// Also flags the user's lines that no known path reaches, for [`cover`](Self::cover).
    pub fn flag_uncovered(&mut self, history: &History) {
        let (program, covered) = (&history.program, history.covered.lock());
        for pc in
            program.line_starts().filter(|&pc| !covered[pc as usize] && program.is_user_code(pc))
        {
            Arc::make_mut(&mut self.flags).set_breakpoint(pc, true);
        }
    }

    /// Notes that the mirror's instruction is reached, so that it costs nothing the next time.
    pub fn cover(&mut self, mirror: &Mirror) {
        let pc = mirror.guest.machine.pc();
        mirror.history.cover(pc);
        if self.flags.has_breakpoint(pc) && !self.is_candidate(pc) {
            Arc::make_mut(&mut self.flags).set_breakpoint(pc, false);
        }
    }

    /// Starts looking at a node, without finding anything there.
    pub fn begin(&mut self, mirror: &Mirror) {
        self.samples.iter_mut().for_each(|sample| sample.taken = None);
        self.interrupted = None;
        self.examine(mirror, &mut drop);
        self.interrupted = interrupted_place(mirror);
    }

    pub fn examine(&mut self, mirror: &Mirror, found: &mut dyn FnMut(StopCause)) {
        let (guest, program) = (&mirror.guest, &mirror.history.program);
        let (pc, frames) = (guest.machine.pc(), guest.machine.frames());
        // Coming back from a handler is not a second arrival.
        let is_arrival = self.interrupted.take_if(|place| *place == (frames.len(), pc)).is_none();
        if frames.last().is_some_and(|frame| frame.origin == Origin::Interrupt) {
            self.interrupted = interrupted_place(mirror);
        }
        for (index, (bound, sample)) in self.breakpoints.iter().zip(&mut self.samples).enumerate() {
            let mut check = |checks: &Checks, view: &FrameView, write| {
                let outcome = checks.condition.as_ref().map_or(Ok(1), |term| term.evaluate(view));
                if outcome != Ok(0) {
                    let log = checks.message.as_ref().map(|m| program.format_message(m, view));
                    let bound = Arc::clone(bound);
                    found(StopCause::Hit(Hit { index, bound, write, log, fault: outcome.err() }));
                }
            };
            match &bound.trigger {
                Trigger::Arrival(places) => {
                    if is_arrival && let Ok(place) = places.binary_search_by_key(&pc, |p| p.0) {
                        check(
                            &places[place].1,
                            &FrameView::innermost(guest, program.module()),
                            None,
                        );
                    }
                }
                Trigger::Change(watch, checks) => {
                    let taken = sample.taken.take().filter(|&(_, at)| at + 1 == mirror.count());
                    let Some(view) = watch.view(guest, program.module()) else { continue };
                    if let Some((before, _)) = taken {
                        watch.sample(&view, &mut self.scratch);
                        if self.scratch != sample.bytes {
                            check(checks, &view, Some((before, mirror.node())));
                        }
                    }
                    if watch.writers.binary_search(&pc).is_ok() {
                        watch.sample(&view, &mut sample.bytes);
                        sample.taken = Some((mirror.node(), mirror.count()));
                    }
                }
            }
        }
        if self.goal.is_exit(pc, frames.len())
            || is_arrival && self.goal.is_arrival(pc, frames.len())
        {
            found(StopCause::Goal);
        }
    }
}

fn interrupted_place(mirror: &Mirror) -> Option<(usize, u32)> {
    let frames = mirror.guest.machine.frames();
    let handler = frames.iter().position(|frame| frame.origin == Origin::Interrupt)?;
    Some((handler, frames[handler].return_pc))
}
