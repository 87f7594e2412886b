//! Drives states from one meeting point to the next, shallowest first, on behalf of a [`Goal`].

mod frontier;
mod goal;
mod interrupts;
mod step;

use std::time::Duration;

use whatif_primitives::{Binding, Primitive};
use whatif_vm::{Instr, Status};

pub use self::frontier::Spent;
use self::frontier::{Frontier, Waiting};
pub use self::goal::{Context, Goal, Notes, SymbolicPath};
pub use self::interrupts::{Access, CLOCK, Cells, FIRST_GLOBAL, Footprint, PINS, global};
pub use self::step::{Executed, PrimitiveCall};
use crate::limits::{MOST_BYTES, MOST_EXPRESSIONS, REPORT_EVERY};
use crate::machine::{Fingerprint, Halt, State};
use crate::search::{Driver, Progress, Search};

/// A state goes back to the frontier after this many steps, so that none starves the others.
const LONGEST_STRETCH: u32 = 1 << 16;
/// So many forks are followed at once to their next meeting point. The rest wait their turn.
const MOST_FORKS_IN_TURN: usize = 64;
// These are in steps, as all work is.
const WORK_OF_SOLVING: u64 = 500;
const WORK_OF_PARKING: u64 = 200;

/// A path, and what the goal remembers of it.
#[derive(Clone)]
struct NotedPath<N> {
    path: SymbolicPath,
    notes: N,
}

pub struct DirectedSearch<'a, G: Goal> {
    pub context: Context<'a>,
    pub goal: G,
    pub has_subscriptions: bool,
    pub has_met_bound: bool,
    /// The least of each bound used by a path that was not followed to its end.
    pub unfinished: Option<Spent>,
    first_notes: G::Notes,
    most_interrupts: u32,
    /// The forks and interrupts that the last step has given rise to.
    forks: Vec<NotedPath<G::Notes>>,
    driver: &'a Driver<'a>,
    frontier: Frontier<G::Notes>,
    status: Status,
    reads_clock: bool,
    loop_entry: Option<u32>,
    paths: u64,
}

impl<'a, G: Goal> DirectedSearch<'a, G> {
    pub fn new(
        search: &Search<'a>,
        driver: &'a Driver<'a>,
        goal: G,
        first_notes: G::Notes,
    ) -> Self {
        let program = search.program;
        let context = Context {
            program,
            stepper: driver.stepper(),
            start: State::new(search.start, driver.setting.depth),
            footprint: Footprint::new(program),
            work: 0,
        };
        let imports_clock = program.imports().any(|(_, import)| import.primitive.spec().is_clock());
        Self {
            reads_clock: imports_clock || goal.looks_at_clock(),
            context,
            goal,
            has_subscriptions: !search.start.world.subscriptions.is_empty(),
            has_met_bound: false,
            unfinished: None,
            first_notes,
            most_interrupts: search.bounds.interrupts,
            forks: Vec::new(),
            driver,
            frontier: Frontier::default(),
            status: search.start.machine.status(),

            loop_entry: program.function_named("loop").map(|function| function.pcs.start),
            paths: 0,
        }
    }

    fn first_path(&self) -> NotedPath<G::Notes> {
        let path = SymbolicPath { state: self.context.start.clone(), interrupts: Vec::new() };
        NotedPath { path, notes: self.first_notes.clone() }
    }

    /// Goes on until nothing is left, the goal is met, `most_work` is done or the budget says stop.
    pub fn run(&mut self, most_work: u64) {
        match self.status {
            Status::Running => self.begin(),
            Status::Finished => return self.end(self.first_path(), Halt::Finished),
            Status::Trapped(trap) => return self.end(self.first_path(), Halt::Trap(trap)),
        }
        let (budget, mut last_report) = (self.driver.setting.budget, Duration::ZERO);
        while !self.goal.is_met()
            && let Some(Waiting { noted, spent, .. }) = self.frontier.pop()
        {
            let gaps = budget.gap_count();
            if self.context.work >= most_work || self.check_limits() {
                self.leave(spent);
                break;
            }
            self.take_turn(noted);
            if budget.gap_count() != gaps {
                self.leave(spent);
            }
            if std::mem::take(&mut self.context.footprint.has_grown) && !self.goal.is_met() {
                // Points that were passed over may matter after all.
                self.begin();
            }
            if budget.elapsed() > last_report + REPORT_EVERY {
                last_report = budget.elapsed();
                let pending = self.frontier.len() as u64;
                (self.driver.progress)(Progress { paths: self.paths, pending });
            }
        }
        self.frontier.shallowest().into_iter().for_each(|spent| self.leave(spent));
    }

    fn begin(&mut self) {
        (self.frontier, self.unfinished, self.context.work, self.paths) = Default::default();
        self.goal.restart();
        let start = self.first_path();
        self.goal.on_entry(&mut self.context, &start.path, &start.notes);
        self.fire(&start);
        self.park(start, true);
        std::mem::take(&mut self.forks).into_iter().for_each(|other| self.park(other, true));
    }

    /// Says whether the search must stop.
    fn check_limits(&self) -> bool {
        if self.paths >= self.driver.max_paths {
            self.driver.stop_at_cap();
        } else if self.frontier.bytes + self.goal.kept_bytes() > MOST_BYTES
            || self.driver.arena.len() > MOST_EXPRESSIONS
        {
            self.driver.stop_at_size();
        }
        self.driver.setting.budget.must_stop()
    }

    fn leave(&mut self, spent: Spent) {
        self.unfinished = Some(self.unfinished.map_or(spent, |other| other.least(spent)));
    }

    fn take_turn(&mut self, first: NotedPath<G::Notes>) {
        let mut pending = vec![first];
        let mut forks = 0;
        while let Some(noted) = pending.pop() {
            self.follow(noted);
            for other in std::mem::take(&mut self.forks) {
                forks += 1;
                if forks <= MOST_FORKS_IN_TURN && !self.goal.is_met() {
                    pending.push(other);
                } else {
                    self.park(other, false);
                }
            }
        }
    }

    fn follow(&mut self, mut noted: NotedPath<G::Notes>) {
        for _ in 0..LONGEST_STRETCH {
            if let Err(halt) = self.step(&mut noted) {
                return self.end(noted, halt);
            }
            let was_slow = self.context.stepper.take_was_busy();
            self.context.work += if was_slow { WORK_OF_SOLVING } else { 1 };
            if self.is_at_meeting_point(&noted.path.state)
                || self.goal.is_met()
                || self.forks.len() > MOST_FORKS_IN_TURN
                || was_slow && self.driver.setting.budget.must_stop()
            {
                break;
            }
        }
        self.park(noted, true);
    }

    /// Where states are compared: between rounds of work, when little is under way.
    fn is_at_meeting_point(&self, state: &State) -> bool {
        let module = self.driver.setting.module;
        Some(state.pc) == self.loop_entry
            || matches!(module.instr(state.pc), Some(Instr::Call(function))
            if self.context.program.binding(function).is_some_and(|Binding { primitive, .. }| {
                primitive.spec().is_input() || primitive == Primitive::Delay
            }))
    }

    /// A fork is in the middle of an instruction, and so may not be merged.
    fn park(&mut self, noted: NotedPath<G::Notes>, may_merge: bool) {
        let NotedPath { path: SymbolicPath { state, interrupts }, notes } = &noted;
        let Some(distance) = self.goal.distance(state) else { return };
        self.context.work += WORK_OF_PARKING + u64::from(state.reads);
        let mut is_novel = false;
        let fingerprint = (may_merge && G::MERGES_STATES).then(|| {
            let mut fingerprint =
                Fingerprint::new(&self.context.stepper.solver, &state.trail.known);
            fingerprint.add_state(state, self.reads_clock, |group, bytes| {
                self.context.work += bytes.len() as u64 / 8;
                is_novel |= self.frontier.novelty.note(group, bytes);
            });
            notes.add_to(&mut fingerprint);
            fingerprint.finish()
        });
        let spent = Spent {
            reads: state.reads,
            loops: state.loops,
            interrupts: interrupts.len() as u32,
            instructions: state.instructions - self.context.start.instructions,
        };
        self.frontier.push(Waiting { noted, spent, fingerprint }, is_novel.then_some(distance));
    }

    fn end(&mut self, NotedPath { path, .. }: NotedPath<G::Notes>, halt: Halt) {
        self.paths += 1;
        self.has_met_bound |= halt == Halt::Bound;
        if self.paths > self.driver.max_paths && !G::MERGES_STATES {
            return self.driver.stop_at_cap();
        }
        self.goal.on_end(&mut self.context, path, halt);
    }
}
