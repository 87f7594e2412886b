//! The mirror: a second copy of the program, on the host, that is fed by the trace.

use std::sync::Arc;

use whatif_primitives::{Call, Cause, Guest, Pause, Primitive, Record};
use whatif_vm::{ImportCall, Status, Stop};

use super::{
    Flow, GO, Happening, History, NodeId, Observer, Route, RunEnding, RunKind, STOP, stop_if,
    user_pc,
};
use crate::{Error, Result};

/// How much work passes between two calls of [`Observer::now_and_then`].
const SLICE: u64 = 1 << 16;
/// Replaying a read or an interrupt takes about as long as this many instructions.
const WORK_OF_INPUT: u64 = 64;
/// Room past a slice's end, which lets the machine stay in fused code.
const SLACK: u64 = 1 << 32;

/// For each primitive whose effect cannot be undone, the count just after its last call.
#[derive(Clone, Default)]
pub(crate) struct Lasting(Vec<(Primitive, u64)>);

impl Lasting {
    fn note(&mut self, primitive: Primitive, count: u64) {
        if !primitive.spec().is_lasting {
            return;
        }
        match self.0.iter_mut().find(|(other, _)| *other == primitive) {
            Some((_, last)) => *last = count,
            None => self.0.push((primitive, count)),
        }
    }

    /// The primitives that were called after this count.
    pub fn after(&self, count: u64) -> impl Iterator<Item = Primitive> + use<'_> {
        self.0.iter().filter(move |&&(_, last)| last > count).map(|&(primitive, _)| primitive)
    }
}

/// Why the mirror stopped running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MirrorStop {
    Arrived,
    /// The next instruction is a read.
    Read,
    Ended,
    /// The observer said so.
    Stopped,
}

#[derive(Clone)]
pub(crate) struct Mirror {
    pub history: Arc<History>,
    pub guest: Guest,
    pub lasting: Lasting,
    run: u32,
    run_start: u64,
    /// The reads and interrupts since the root.
    depth: u32,
    /// The work from one checkpoint to the next.
    spacing: u64,
    /// The work done when the observer last had its turn.
    work_at_turn: u64,
}

impl Mirror {
    pub fn at_root(history: &Arc<History>) -> Self {
        Self {
            history: Arc::clone(history),
            guest: history.root.clone(),
            lasting: Lasting::default(),
            run: 0,
            run_start: history.root.machine.instructions(),
            depth: 0,
            spacing: history.checkpoints.lock().policy.spacing.max(1),
            work_at_turn: 0,
        }
    }

    /// A copy that runs ahead of the tree, and so leaves no checkpoints.
    pub fn copy_to_look_ahead(&self) -> Self {
        Self { spacing: u64::MAX, ..self.clone() }
    }

    pub fn node(&self) -> NodeId {
        NodeId { run: self.run, offset: self.count() - self.run_start }
    }

    pub fn count(&self) -> u64 {
        self.guest.machine.instructions()
    }

    pub fn has_ended(&self) -> bool {
        self.guest.machine.status() != Status::Running
    }

    /// About how many instructions' worth of time it takes to get here from the root.
    pub fn work(&self) -> u64 {
        self.history.since_root(self.count()).saturating_add(u64::from(self.depth) * WORK_OF_INPUT)
    }

    /// A checkpoint compares all of memory, which must stay small beside the work between two.
    pub fn checkpoint_spacing(&self) -> u64 {
        self.spacing.saturating_mul((self.guest.machine.memory().len() as u64 >> 20).max(1))
    }

    pub fn divergence(&self) -> Error {
        Error::Diverged(self.history.since_root(self.count()))
    }

    /// Goes to any node, by way of the nearest checkpoint.
    pub fn seek(&mut self, node: NodeId, observer: &mut dyn Observer) -> Result<Flow> {
        let history = Arc::clone(&self.history);
        let tree = history.tree.read();
        let route = tree.route(node);
        let is_on_the_way = tree.passes(&route, self.node());
        let checkpoint = history.checkpoints.lock().nearest(&tree, &route);
        let place = checkpoint.as_ref().map(|checkpoint| {
            let run = checkpoint.node.run;
            (run, tree.run(run).start, tree.depth(run))
        });
        drop(tree);
        match checkpoint.zip(place) {
            Some((checkpoint, _)) if is_on_the_way && checkpoint.node <= self.node() => {}
            Some((checkpoint, place)) => {
                let restored = checkpoint.restore(history.program.module(), &mut self.guest);
                restored.map_err(|_| self.divergence())?;
                (self.run, self.run_start, self.depth) = place;
                self.lasting.clone_from(&checkpoint.lasting);
                self.work_at_turn = self.work();
            }
            None if is_on_the_way => {}
            None => *self = Self::at_root(&history),
        }
        self.follow(&route, observer)
    }

    /// Replays the rest of a route that the mirror is on.
    pub fn follow(&mut self, route: &Route, observer: &mut dyn Observer) -> Result<Flow> {
        for run in route.runs_after(self.run) {
            let record = self.history.tree.read().record(run);
            if self.approach(&record, observer)?.is_break()
                || self.is_refused(&record.cause, observer)
                || self.enter(run, &record.cause, observer)?.is_break()
            {
                return Ok(STOP);
            }
        }
        self.reach(self.run_start + route.end.offset, observer)
    }

    fn is_refused(&self, cause: &Cause, observer: &mut dyn Observer) -> bool {
        let Cause::Read(input) = cause else { return false };
        let call = self.guest.call(self.history.program.module());
        call.is_some_and(|call| observer.before_read(self, &call, input).is_break())
    }

    /// Runs to just before a read or an interrupt.
    pub fn approach(&mut self, record: &Record, observer: &mut dyn Observer) -> Result<Flow> {
        if let Cause::Interrupt(_) = record.cause {
            return self.reach(record.at, observer);
        }
        match self.run_until(record.at.saturating_add(1), SLACK, observer) {
            MirrorStop::Stopped => Ok(STOP),
            MirrorStop::Read if self.count() == record.at => Ok(GO),
            _ => Err(self.divergence()),
        }
    }

    /// Runs to a count that no read lies before.
    pub fn reach(&mut self, count: u64, observer: &mut dyn Observer) -> Result<Flow> {
        match self.run_to(count, observer) {
            MirrorStop::Stopped => Ok(STOP),
            _ if self.count() == count => Ok(GO),
            _ => Err(self.divergence()),
        }
    }

    /// Runs to a count, the next read or the program's end.
    pub fn run_to(&mut self, count: u64, observer: &mut dyn Observer) -> MirrorStop {
        self.run_until(count, 0, observer)
    }

    fn run_until(&mut self, count: u64, mut slack: u64, observer: &mut dyn Observer) -> MirrorStop {
        loop {
            let mut left = count.saturating_sub(self.count()).min(SLACK);
            if left > 0
                && let Some(last) = observer.furthest(self.count() + left.min(SLICE))
            {
                (left, slack) = (last.saturating_sub(self.count()), 0);
                if left == 0 {
                    return MirrorStop::Stopped;
                }
            }
            let module = observer.flags().unwrap_or(self.history.program.module());
            let at_least = left.min(SLICE).min(self.spacing);
            let (mut flow, is_flagged) =
                match self.guest.machine.run_slice(module, at_least, left + slack) {
                    Stop::Finished | Stop::Trapped(_) => return MirrorStop::Ended,
                    Stop::Budget if left == 0 => return MirrorStop::Arrived,
                    Stop::Budget => (GO, false),
                    Stop::Breakpoint => (GO, true),
                    Stop::Import(_) => match self.perform(observer) {
                        Some(flow) => (flow, self.is_flagged(observer)),
                        None => return MirrorStop::Read,
                    },
                };
            if is_flagged && observer.look(self).is_break() {
                flow = STOP;
            }
            if flow.is_break() || self.give_turn(observer).is_break() {
                return MirrorStop::Stopped;
            }
        }
    }

    fn is_flagged(&self, observer: &dyn Observer) -> bool {
        observer.flags().is_some_and(|flags| self.guest.is_at_breakpoint(flags))
    }

    /// Makes the call that is next, unless it is a read.
    fn perform(&mut self, observer: &mut dyn Observer) -> Option<Flow> {
        let (count, node) = (self.count() + 1, self.node());
        let node = NodeId { offset: node.offset + 1, ..node };
        let mut flow = GO;
        let pause =
            self.guest.run_slice(self.history.program.module(), 1, 1, &mut |call, action| {
                self.lasting.note(call.primitive, count);
                flow = observer.happened(node, count, Happening::Output(call, action));
                GO
            });
        (!matches!(pause, Pause::Input(_))).then_some(flow)
    }

    fn give_turn(&mut self, observer: &mut dyn Observer) -> Flow {
        let (work, before) = (self.work(), self.work_at_turn);
        if work - before < SLICE.min(self.spacing) {
            return GO;
        }
        self.work_at_turn = work;
        let spacing = self.checkpoint_spacing();
        if work / spacing != before / spacing {
            let mut checkpoints = self.history.checkpoints.lock();
            checkpoints.offer(self.node(), work / spacing, &self.guest, &self.lasting);
        }
        observer.now_and_then(self)
    }

    fn pending_read(&self) -> Result<(ImportCall, Call<'_>)> {
        let machine = &self.guest.machine;
        let import = machine.import_call(self.history.program.module());
        let read = import.and_then(|import| Some((import, Call::new(machine, import)?)));
        read.ok_or_else(|| self.divergence())
    }

    /// Makes the read, or enters the interrupt, that starts a run.
    pub fn enter(&mut self, run: u32, cause: &Cause, observer: &mut dyn Observer) -> Result<Flow> {
        let node = NodeId::start_of(run);
        let flow = match cause {
            Cause::Read(input) => {
                let count = self.count() + 1;
                let (import, call) = self.pending_read()?;
                let flow = observer.happened(node, count, Happening::Read(&call, input));
                self.lasting.note(call.primitive, count);
                self.guest.supply(import, input);
                flow
            }
            Cause::Interrupt(event) => {
                let entered = self.guest.interrupt(self.history.program.module(), event);
                entered.map_err(|_| self.divergence())?;
                observer.happened(node, self.count(), Happening::Interrupt(event))
            }
        };
        (self.run, self.run_start, self.depth) = (run, self.count(), self.depth + 1);
        let wants_look = matches!(cause, Cause::Interrupt(_)) || self.is_flagged(observer);
        let has_seen_enough = wants_look && observer.look(self).is_break();
        Ok(stop_if(has_seen_enough || flow.is_break() || self.give_turn(observer).is_break()))
    }

    /// The run that starts with what happens next, which is added to the tree unless it is known.
    /// `origin` is the kind that an interrupt gets.
    pub fn branch(&self, cause: &Cause, origin: RunKind, is_visit: bool) -> Result<u32> {
        let mut tree = self.history.tree.write();
        let run = match cause {
            Cause::Read(input) => {
                let site = tree.site_index(
                    user_pc(&self.guest, &self.history.program),
                    &self.pending_read()?.1,
                );
                tree.add_read(self.run, self.count(), site, input)
            }
            Cause::Interrupt(event) => tree.add_interrupt(self.run, self.count(), origin, event),
        };
        tree.run_mut(run).is_visited |= is_visit;
        Ok(run)
    }

    /// Tells the tree how far the current run is now known to go.
    pub fn extend_tree(&self) {
        let ending = match self.guest.machine.status() {
            Status::Running => RunEnding::Open,
            Status::Finished => RunEnding::Finished,
            Status::Trapped(_) => RunEnding::Trapped,
        };
        self.history.tree.write().extend(self.run, self.count(), ending);
    }
}
