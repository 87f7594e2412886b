//! Drives states from one meeting point to the next, shallowest first.

use std::time::Duration;

use whatif_primitives::{Binding, Primitive};
use whatif_program::Program;
use whatif_vm::{Instr, Status};

use super::check::Faults;
use super::code::binding;
use super::double_read::Readings;
use super::frontier::{Frontier, Spent, Waiting};
use super::interrupts::{Fired, Footprint};
use super::race::Loads;
use super::reach::{Pins, Target};
use crate::machine::{Fingerprint, Halt, State, Stepper};
use crate::search::{Driver, Harvest, MOST_BYTES, MOST_EXPRESSIONS, Path, REPORT_EVERY};
use crate::solve::Solver;
use crate::{Progress, Search};

/// A state goes back to the frontier after this many steps, so that none starves the others.
const LONGEST_STRETCH: u32 = 1 << 16;
/// So many forks are followed at once to their next meeting point. The rest wait their turn.
const MOST_FORKS_IN_TURN: usize = 64;
// Work is counted in steps, so that the depth that it buys is the same on every machine.
const WORK_OF_SOLVING: u64 = 500;
const WORK_OF_PARKING: u64 = 200;

/// A state, and what the analyses remember of its path.
#[derive(Clone)]
pub(super) struct Walker {
    pub state: State,
    pub notes: Notes,
}

#[derive(Clone, Default)]
pub(super) struct Notes {
    pub fired: Vec<Fired>,
    pub readings: Readings,
    pub loads: Loads,
    pub pins: Pins,
}

pub(super) enum Goal {
    Faults(Faults),
    Target(Box<Target>),
    /// Every path, and so no merging.
    Paths(Vec<Path>),
}

pub(super) struct Hunt<'a> {
    pub program: &'a Program,
    pub stepper: Stepper<'a>,
    pub goal: Goal,
    pub start: Walker,
    pub most_interrupts: u32,
    pub footprint: Footprint,
    /// States that the last step has given rise to.
    pub offspring: Vec<Walker>,
    pub has_subscriptions: bool,
    pub has_met_bound: bool,
    /// The least of each bound used by a path that was not followed to its end.
    pub unfinished: Option<Spent>,
    pub work: u64,
    driver: &'a Driver<'a>,
    frontier: Frontier,
    status: Status,
    reads_clock: bool,
    loop_entry: Option<u32>,
    paths: u64,
}

/// As [`Driver::run`], with interrupts.
pub(crate) fn all_paths(search: &Search, driver: &Driver, start: State) -> Harvest {
    let mut hunt = Hunt::new(search, driver, Goal::Paths(Vec::new()));
    hunt.start.state = start;
    hunt.run(u64::MAX);
    let paths = if let Goal::Paths(paths) = hunt.goal { paths } else { Vec::new() };
    Harvest { paths, covered: hunt.stepper.covered }
}

impl<'a> Hunt<'a> {
    pub fn new(search: &Search<'a>, driver: &'a Driver<'a>, goal: Goal) -> Self {
        let (program, setting) = (search.program, driver.setting);
        let mut imports = (0..).map_while(|function| binding(setting.module, function));
        let pins = match &goal {
            Goal::Target(target) if target.looks_at_pins => Pins::of(search.start),
            _ => Pins::default(),
        };
        Self {
            program,
            stepper: Stepper::new(setting, Solver::new(driver.arena, driver.solver, setting.watch)),
            goal,
            start: Walker {
                state: State::new(search.start, setting.depth),
                notes: Notes { pins, ..Notes::default() },
            },
            most_interrupts: search.bounds.interrupts,
            footprint: Footprint::new(program),
            offspring: Vec::new(),
            has_subscriptions: !search.start.world.subscriptions.is_empty(),
            has_met_bound: false,
            unfinished: None,
            work: 0,
            driver,
            frontier: Frontier::default(),
            status: search.start.machine.status(),
            reads_clock: imports.any(|import| import.primitive.spec().is_clock()),
            loop_entry: program.function_named("loop").map(|function| function.pcs.start),
            paths: 0,
        }
    }

    /// Goes on until nothing is left, the goal is met, `most_work` is done or the watch says stop.
    pub fn run(&mut self, most_work: u64) {
        match self.status {
            Status::Running => self.begin(),
            Status::Finished => return self.end(self.start.clone(), Halt::Finished),
            Status::Trapped(trap) => return self.end(self.start.clone(), Halt::Trap(trap)),
        }
        let (watch, mut last_report) = (self.driver.setting.watch, Duration::ZERO);
        while !self.has_arrived()
            && let Some(Waiting { walker, spent, .. }) = self.frontier.pop()
        {
            let gaps = watch.note_count();
            if self.work >= most_work || self.must_stop() {
                self.leave(spent);
                break;
            }
            self.take_turn(walker);
            if watch.note_count() != gaps {
                self.leave(spent);
            }
            if std::mem::take(&mut self.footprint.has_grown) && !self.has_arrived() {
                // Points that were passed over may matter after all.
                self.begin();
            }
            if watch.elapsed() > last_report + REPORT_EVERY {
                last_report = watch.elapsed();
                let pending = self.frontier.len() as u64;
                (self.driver.progress)(Progress { paths: self.paths, pending });
            }
        }
        self.frontier.shallowest().into_iter().for_each(|spent| self.leave(spent));
    }

    fn begin(&mut self) {
        (self.frontier, self.unfinished, self.work, self.paths) = Default::default();
        if let Goal::Paths(paths) = &mut self.goal {
            paths.clear();
        }
        let start = self.start.clone();
        self.look(&start, true);
        self.fire(&start);
        self.park(start, true);
        std::mem::take(&mut self.offspring).into_iter().for_each(|other| self.park(other, true));
    }

    fn has_arrived(&self) -> bool {
        matches!(&self.goal, Goal::Target(target) if target.found.is_some())
    }

    fn must_stop(&self) -> bool {
        let kept = match &self.goal {
            Goal::Paths(paths) => paths.last().map_or(0, |last| paths.len() * last.trail.weight()),
            _ => 0,
        };
        if self.paths >= self.driver.max_paths {
            self.driver.stop_at_cap();
        } else if self.frontier.bytes + kept > MOST_BYTES
            || self.driver.arena.len() > MOST_EXPRESSIONS
        {
            self.driver.stop_at_size();
        }
        self.driver.setting.watch.is_over()
    }

    fn leave(&mut self, spent: Spent) {
        self.unfinished = Some(self.unfinished.map_or(spent, |other| other.least(spent)));
    }

    fn take_turn(&mut self, first: Walker) {
        let mut pending = vec![first];
        let mut forks = 0;
        while let Some(walker) = pending.pop() {
            self.follow(walker);
            for other in std::mem::take(&mut self.offspring) {
                forks += 1;
                if forks <= MOST_FORKS_IN_TURN && !self.has_arrived() {
                    pending.push(other);
                } else {
                    self.park(other, false);
                }
            }
        }
    }

    fn follow(&mut self, mut walker: Walker) {
        for _ in 0..LONGEST_STRETCH {
            if let Err(halt) = self.step(&mut walker) {
                return self.end(walker, halt);
            }
            let was_slow = self.stepper.has_been_busy();
            self.work += if was_slow { WORK_OF_SOLVING } else { 1 };
            if self.is_at_meeting_point(&walker.state)
                || self.has_arrived()
                || self.offspring.len() > MOST_FORKS_IN_TURN
                || was_slow && self.driver.setting.watch.is_over()
            {
                break;
            }
        }
        self.park(walker, true);
    }

    /// Where states are compared: between rounds of work, when little is under way.
    fn is_at_meeting_point(&self, state: &State) -> bool {
        let module = self.driver.setting.module;
        Some(state.pc) == self.loop_entry
            || matches!(module.instr(state.pc), Some(Instr::Call(function))
            if binding(module, function).is_some_and(|Binding { primitive, .. }| {
                primitive.spec().is_input() || primitive == Primitive::Delay
            }))
    }

    /// A fork is in the middle of an instruction, and so may not be merged.
    fn park(&mut self, walker: Walker, may_merge: bool) {
        let Walker { state, notes } = &walker;
        let distance = match &self.goal {
            Goal::Target(target) => target.distance(state, self.most_interrupts > 0),
            _ => Some(0),
        };
        let Some(distance) = distance else { return };
        self.work += WORK_OF_PARKING + u64::from(state.reads);
        let mut is_novel = false;
        let fingerprint = (may_merge && !matches!(self.goal, Goal::Paths(_))).then(|| {
            let mut fingerprint = Fingerprint::new(&self.stepper.solver, &state.trail.known);
            fingerprint.add_state(state, self.reads_clock, |group, bytes| {
                self.work += bytes.len() as u64 / 8;
                is_novel |= self.frontier.novelty.note(group, bytes);
            });
            notes.readings.add_to(&mut fingerprint);
            notes.loads.add_to(&mut fingerprint);
            notes.pins.add_to(&mut fingerprint);
            fingerprint.finish()
        });
        let spent = Spent {
            reads: state.reads,
            loops: state.loops,
            interrupts: notes.fired.len() as u32,
            instructions: state.instructions - self.start.state.instructions,
        };
        self.frontier.push(Waiting { walker, spent, fingerprint }, is_novel.then_some(distance));
    }

    fn end(&mut self, mut walker: Walker, halt: Halt) {
        self.paths += 1;
        self.has_met_bound |= halt == Halt::Bound;
        match (&mut self.goal, halt) {
            (Goal::Faults(faults), Halt::Trap(trap)) => {
                faults.add_trap(self.program, &walker, trap)
            }
            (Goal::Paths(_), _) if self.paths > self.driver.max_paths => self.driver.stop_at_cap(),
            (Goal::Paths(paths), Halt::Finished | Halt::Bound | Halt::Trap(_)) => {
                if let Halt::Trap(trap) = halt {
                    walker.state.note_trap(trap);
                }
                let State { trail, instructions, .. } = walker.state;
                paths.push(Path { trail, halt, instructions });
            }
            _ => {}
        }
    }
}
