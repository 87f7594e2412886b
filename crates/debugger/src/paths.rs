//! Adding a path to the tree without running it on the board.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_primitives::{Event, Input};
use whatif_vm::Module;

use crate::breakpoints::{Goal, Stopper};
use crate::error::{refusal, refuse};
use crate::history::{Flow, GO, Halt, History, Kind, MOST_RUNS, Mirror, Observer, stop_if};
use crate::sensor::SensorName;
use crate::target::{Cause, Record};
use crate::{Debugger, NodeId, Result};

/// A rerun lets the edited program take twice as long as the old one, and this much more.
const RERUN_ALLOWANCE: u64 = 1 << 20;

/// Moves a mirror down a new path, and notes the lines that it reaches.
struct Surveyor<'a> {
    stopper: Stopper,
    pause: &'a AtomicBool,
}

impl Observer for Surveyor<'_> {
    fn flags(&self) -> Option<&Module> {
        Some(self.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        self.stopper.cover(mirror);
        GO
    }

    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(self.pause.load(Relaxed))
    }
}

impl<'a> Surveyor<'a> {
    fn new(history: &History, pause: &'a AtomicBool) -> Self {
        let mut stopper = Stopper::new(history, &Goal::default(), Vec::new());
        stopper.flag_uncovered(history);
        Self { stopper, pause }
    }

    /// Adds a read or an interrupt where the mirror is, if the program could meet it there.
    fn add(&mut self, mirror: &mut Mirror, cause: &Cause) -> Result<Flow> {
        let program = &mirror.history.program;
        if mirror.history.tree.read().run_count() >= MOST_RUNS {
            refuse!(
                "the tree holds {MOST_RUNS} inputs, which is the limit; `reload` starts a new one"
            );
        }
        match cause {
            Cause::Read(input) => {
                let read = mirror.guest.next_read(program.module());
                let (_, call, domain) = read.ok_or_else(|| mirror.divergence())?;
                if !domain.admits(input) {
                    let (sensor, value) = (SensorName::of_call(program, &call), input.value);
                    refuse!(
                        "{sensor} cannot give {value} here, only {}..{}",
                        domain.min,
                        domain.max
                    );
                }
            }
            Cause::Interrupt(event) => {
                let entered = mirror.guest.clone().interrupt(program.module(), event);
                entered.map_err(|why| refusal!("the interrupt cannot fire here: {why}"))?;
            }
        }
        // The interrupts of a path are part of it, as those of a board are.
        let run = mirror.branch(cause, Kind::Interrupt, false)?;
        mirror.enter(run, cause, self)
    }
}

fn unless_paused(flow: Flow) -> Result<()> {
    flow.continue_value().ok_or_else(|| refusal!("adding the path was cancelled"))
}

impl Debugger {
    /// Adds the path that these reads and interrupts lead down, to the machine's count `until`,
    /// and returns its end. After an error, the part before it stays in the tree.
    pub(crate) fn add_path(
        &self,
        from: NodeId,
        records: impl IntoIterator<Item = Record>,
        until: u64,
    ) -> Result<NodeId> {
        let mut mirror = self.preview(from)?.0.clone();
        let surveyor = &mut Surveyor::new(&mirror.history, &self.shared.pause);
        let walk = || {
            for record in records {
                unless_paused(mirror.approach(&record, surveyor)?)?;
                unless_paused(surveyor.add(&mut mirror, &record.cause)?)?;
            }
            unless_paused(mirror.reach(until, surveyor)?)
        };
        let walked = walk();
        mirror.extend_tree();
        self.shared.emit(crate::Event::TreeChanged);
        walked.map(|()| mirror.node())
    }
}

/// The inputs of a branch, to be given to an edited program.
///
/// Each sensor keeps its own order, so that they still fit when the edit adds or drops a read of
/// another. An interrupt comes after as many reads, and then as many instructions, as it did.
pub(crate) struct Rerun {
    readings: HashMap<SensorName, VecDeque<Input>>,
    /// Each with the reads before it, and the instructions since the last read or interrupt.
    interrupts: VecDeque<(usize, u64, Event)>,
    total: usize,
    instructions: u64,
}

impl Rerun {
    pub fn new(history: &Arc<History>, end: NodeId) -> Self {
        let tree = history.tree.read();
        let instructions = history.since_root(tree.count(end));
        let (readings, interrupts) = Default::default();
        let mut rerun = Self { readings, interrupts, total: 0, instructions };
        for run in tree.route(end).runs_after(0) {
            match (tree.record(run).cause, tree.site(run)) {
                (Cause::Read(input), Some(site)) => {
                    let sensor = SensorName::of_site(&history.program, site);
                    rerun.readings.entry(sensor).or_default().push_back(input);
                }
                (Cause::Interrupt(event), _) => {
                    let offset = tree.departure_of(run).map_or(0, |node| node.offset);
                    rerun.interrupts.push_back((
                        rerun.total - rerun.interrupts.len(),
                        offset,
                        event,
                    ));
                }
                (Cause::Read(_), None) => {}
            }
            rerun.total += 1;
        }
        rerun
    }

    /// Runs a mirror as far as the inputs last, and says how that went.
    pub fn on(mut self, mirror: &mut Mirror, pause: &AtomicBool) -> Result<String> {
        let program = Arc::clone(&mirror.history.program);
        let mut surveyor = Surveyor::new(&mirror.history, pause);
        let limit = self.instructions.saturating_mul(2).saturating_add(RERUN_ALLOWANCE);
        let (mut reads, mut used, mut last_event) = (0, 0, 0);
        let ending = loop {
            let due = self.interrupts.front().filter(|&&(before, ..)| before <= reads);
            let due = due.map(|&(_, offset, _)| last_event + offset);
            let cause = match mirror.run_to(due.unwrap_or(limit).min(limit), &mut surveyor) {
                Halt::Stopped => refuse!("the reload was cancelled"),
                Halt::Ended => break "the program ended".to_owned(),
                Halt::Arrived if mirror.count() >= limit => {
                    break "the program ran on without reading".to_owned();
                }
                _ if due.is_some() => {
                    self.interrupts.pop_front().map(|(.., event)| Cause::Interrupt(event))
                }
                _ => None,
            };
            let cause = match (cause, mirror.guest.call(program.module())) {
                (Some(interrupt), _) => interrupt,
                (None, None) => return Err(mirror.divergence()),
                (None, Some(call)) => {
                    let sensor = SensorName::of_call(&program, &call);
                    let Some(input) = self.readings.get_mut(&sensor).and_then(VecDeque::pop_front)
                    else {
                        break format!("the program wants another reading of {sensor}");
                    };
                    reads += 1;
                    Cause::Read(input)
                }
            };
            match surveyor.add(mirror, &cause) {
                Ok(flow) => unless_paused(flow)?,
                Err(refusal) => break refusal.to_string(),
            }
            (used, last_event) = (used + 1, mirror.count());
        };
        mirror.extend_tree();
        Ok(format!("replayed {used} of {} inputs, and then {ending}", self.total))
    }
}
