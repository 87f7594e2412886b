//! Steps and runs, in both directions.

use std::sync::Arc;

use whatif_check::Sighting;

use super::forward::RunLimit;
use super::{Engine, Fault, Outcome};
use crate::breakpoints::{Direction, Goal, Hit};
use crate::history::{Moment, NoObserver, NodeId, stack_frames};
use crate::session::{Event, Reason, Stop};
use crate::{Result, refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Instructions(u64),
    /// To the start of a line of the user's code, in whichever function.
    Step,
    StepIntoLibrary,
    /// Like `Step`, but over calls.
    Next,
    /// Out of a frame's call: to just after it, or backward to just before it.
    Finish {
        frame: usize,
    },
    Continue,
}

impl Engine {
    pub fn resume(&mut self, motion: Motion, direction: Direction) -> Result<Stop> {
        let (origin, count) = (self.mirror.node(), self.mirror.count());
        let outcome = match self.make_motion(motion, direction) {
            Ok(outcome) => outcome,
            Err(error) => return self.fail(error, origin),
        };
        let is_in_library =
            !self.mirror.history.program.is_user_code(self.mirror.guest.machine.pc());
        self.is_visiting_library = is_in_library
            && matches!(outcome, Outcome::Goal)
            && (self.is_visiting_library || motion == Motion::StepIntoLibrary);
        let (reason, description) = match outcome {
            Outcome::Hits(hits) => self.describe_hits(&hits, direction),
            Outcome::Fault(Fault { sighting, .. }) => {
                let Sighting { kind, message, pc, .. } = sighting;
                let place = self.mirror.history.program.describe(pc);
                let description = format!("Fault at {place}: {message}");
                (Reason::Fault { kind: kind.name.to_owned(), message }, description)
            }
            Outcome::Paused => (Reason::Paused, "Paused".to_owned()),
            Outcome::Arrived
                if direction == Direction::Backward
                    && motion != Motion::Instructions(count - self.mirror.count()) =>
            {
                (Reason::StartOfHistory, "Reached the start of history".to_owned())
            }
            Outcome::Arrived | Outcome::Goal => (Reason::Step, String::new()),
        };
        Ok(self.conclude(reason, description))
    }

    fn make_motion(&mut self, motion: Motion, direction: Direction) -> Result<Outcome> {
        let program = Arc::clone(&self.mirror.history.program);
        let is_at_entry = self.shared.published.lock().status.stop.reason == Reason::Entry;
        if is_at_entry
            && direction == Direction::Forward
            && let Some(hits) = self.look_at_entry()?
            && motion == Motion::Continue
        {
            return Ok(hits);
        }
        // A program may start just ahead of its first line's own start, and is shown as being there.
        let shown = |engine: &Self| {
            let machine = &engine.mirror.guest.machine;
            (program.position(machine.pc()).map(|at| (at.file, at.line)), machine.frames().len())
        };
        let is_before_first_line = self.mirror.node() == NodeId::ROOT
            && !program.is_line_start(self.mirror.guest.machine.pc());
        let is_by_line = matches!(motion, Motion::Step | Motion::StepIntoLibrary | Motion::Next);
        let before = shown(self);
        match self.make_one_motion(motion, direction)? {
            Outcome::Goal if is_before_first_line && is_by_line && shown(self) == before => {
                self.make_one_motion(motion, direction)
            }
            outcome => Ok(outcome),
        }
    }

    fn make_one_motion(&mut self, motion: Motion, direction: Direction) -> Result<Outcome> {
        let program = Arc::clone(&self.mirror.history.program);
        let goal = match motion {
            Motion::Instructions(steps) => return self.step_instructions(steps, direction),
            Motion::Next => return self.next(direction),
            Motion::Continue => Goal::default(),
            Motion::Step => Goal::any_line(&program, false),
            Motion::StepIntoLibrary => Goal::any_line(&program, true),
            Motion::Finish { frame } => return self.finish(frame, direction),
        };
        self.run_to_goal(&goal, direction)
    }

    fn run_to_goal(&mut self, goal: &Goal, direction: Direction) -> Result<Outcome> {
        match direction {
            Direction::Forward => {
                self.forward(goal, RunLimit { limit: None, takes_interrupts: true })
            }
            Direction::Backward => self.backward(goal, NodeId::ROOT),
        }
    }

    fn step_instructions(&mut self, steps: u64, direction: Direction) -> Result<Outcome> {
        let (node, count) = (self.mirror.node(), self.mirror.count());
        if steps == 0 {
            return Ok(Outcome::Goal);
        }
        if direction == Direction::Forward {
            let run_limit =
                RunLimit { limit: Some(count.saturating_add(steps)), takes_interrupts: false };
            return self.forward(&Goal::default(), run_limit);
        }
        let floor = {
            let tree = self.mirror.history.tree.read();
            match count.checked_sub(steps).filter(|&count| count >= tree.run(0).start) {
                Some(count) => tree.node_at(&tree.route(node), count),
                None => NodeId::ROOT,
            }
        };
        self.backward(&Goal::default(), floor)
    }

    /// Out of the user's outermost call, such as `loop`, it goes on to their next line.
    fn finish(&mut self, frame: usize, direction: Direction) -> Result<Outcome> {
        let program = Arc::clone(&self.mirror.history.program);
        let Some(left) = stack_frames(&self.mirror.guest, &program).nth(frame) else {
            return match frame {
                0 => self.run_to_goal(&Goal::default(), direction),
                _ => Err(refusal!("there is no frame {frame}; `backtrace` lists them")),
            };
        };
        let goal = Goal::out_of(&self.mirror.guest, &program, &left, direction);
        let outcome = self.run_to_goal(&goal, direction)?;
        let is_in_user_call = stack_frames(&self.mirror.guest, &program).any(|frame| frame.is_user);
        match outcome {
            Outcome::Goal if left.is_user && !is_in_user_call => {
                self.run_to_goal(&Goal::any_line(&program, false), direction)
            }
            outcome => Ok(outcome),
        }
    }

    /// Leaving a function lands in the middle of its caller's line, from where the step goes on.
    fn next(&mut self, direction: Direction) -> Result<Outcome> {
        let program = Arc::clone(&self.mirror.history.program);
        loop {
            let guest = &self.mirror.guest;
            let frame = stack_frames(guest, &program).find(|frame| {
                frame.is_user || self.is_visiting_library && frame.position.is_some()
            });
            let goal = match frame {
                Some(frame) => Goal::line_of(guest, &program, &frame, direction),
                None => Goal::any_line(&program, false),
            };
            let outcome = self.run_to_goal(&goal, direction)?;
            let pc = self.mirror.guest.machine.pc();
            let is_at_line =
                program.is_line_start(pc) && (self.is_visiting_library || program.is_user_code(pc));
            if is_at_line || !matches!(outcome, Outcome::Goal) {
                return Ok(outcome);
            }
        }
    }

    fn describe_hits(&mut self, hits: &[Hit], direction: Direction) -> (Reason, String) {
        let lines: Vec<_> = hits.iter().map(|hit| self.describe_hit(hit, direction)).collect();
        let mut settings = self.shared.settings.lock();
        for Hit { bound, .. } in hits {
            if bound.is_temporary {
                settings.breakpoints.remove(bound.id);
            } else if let Ok(entry) = settings.breakpoints.entry(bound.id) {
                entry.breakpoint.times_hit += 1;
            }
        }
        drop(settings);
        self.shared.emit(Event::SettingsChanged);
        let ids = hits.iter().map(|hit| hit.bound.id).collect();
        let is_watch = hits.iter().any(|hit| hit.write.is_some());
        (if is_watch { Reason::Watchpoint(ids) } else { Reason::Breakpoint(ids) }, lines.join("\n"))
    }

    fn describe_hit(&self, hit: &Hit, direction: Direction) -> String {
        let id = hit.bound.id;
        let fault = hit.fault.map(|fault| format!(" (its condition has no value: {fault})"));
        let fault = fault.unwrap_or_default();
        let Some((before, after)) = hit.write else { return format!("Breakpoint {id}{fault}") };
        let [old, new] = [before, after].map(|node| {
            let mut mirror = self.mirror.clone();
            let arrived = mirror.seek(node, &mut NoObserver).ok();
            arrived.and_then(|_| hit.bound.watched_value(&Moment(mirror))).unwrap_or_default()
        });
        let mut settings = self.shared.settings.lock();
        let name =
            settings.breakpoints.entry(id).map_or("it", |entry| &entry.breakpoint.description);
        let verb = if direction == Direction::Forward { "changed" } else { "is about to change" };
        format!("Watchpoint {id}: {name} {verb} from {old} to {new}{fault}")
    }
}
