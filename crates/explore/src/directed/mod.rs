//! Drives states from one meeting point to the next, shallowest first, on behalf of a [`Goal`].

mod concrete;
mod deep;
mod follower;
mod frontier;
mod goal;
mod handlers;
mod interrupts;
mod lanes;
mod moves;
mod steered;
mod step;

use std::collections::BTreeMap;
use std::time::Duration;

use whatif_primitives::{Binding, Primitive};
use whatif_vm::{Instr, Status};

pub use self::concrete::ConcreteRun;
pub use self::deep::{DeepLimits, DeepReport};
use self::deep::{Merit, Samples};
pub use self::follower::{Bookmark, Follower, FollowerStop, Reads};
pub use self::frontier::Spent;
use self::frontier::{Frontier, Novelty, Waiting};
pub use self::goal::{Context, Goal, Notes, SymbolicPath};
pub use self::handlers::{Handlers, can_have_handlers, may_have_handlers};
pub use self::interrupts::{Access, CLOCK, Cells, FIRST_GLOBAL, Footprint, PINS, global};
pub use self::moves::Moves;
pub use self::step::{Executed, PrimitiveCall};
use crate::limits::{Holdings, REPORT_EVERY};
use crate::machine::{Fingerprint, Halt, State};
use crate::search::{Driver, Progress, Search};

/// A state goes back to the frontier after this many steps, so that none starves the others.
const LONGEST_STRETCH: u64 = 1 << 16;
/// So many forks are followed at once to their next meeting point. The rest wait their turn.
const MOST_FORKS_IN_TURN: usize = 64;
const MOST_STATES_SAMPLED: usize = 1000;
// These are in steps, as all work is.
const WORK_OF_SOLVING: u64 = 500;
const WORK_OF_PARKING: u64 = 200;
/// A search is shared among threads only after so much work, and with more states than these.
const WORK_ALONE: u64 = 10_000_000;
const FEW_STATES: usize = 16;

/// A path, and what the goal remembers of it.
#[derive(Clone)]
struct NotedPath<N> {
    path: SymbolicPath,
    notes: N,
}

pub struct DirectedSearch<'a, G: Goal> {
    pub context: Context<'a>,
    pub goal: G,
    pub handlers: Handlers,
    /// The least of each bound used by a path that a bound has ended.
    pub at_bound: Option<Spent>,
    /// Whether the bound on instructions has ended a path before one call of `loop` was done.
    pub is_first_round_too_long: bool,
    /// The least of each bound used by a path that was left with a gap.
    left: Option<Spent>,
    has_begun: bool,
    may_have_handlers: bool,
    first_notes: G::Notes,
    most_interrupts: u32,
    /// The forks and interrupts that the last step has given rise to.
    forks: Vec<NotedPath<G::Notes>>,
    driver: &'a Driver<'a>,
    frontier: Frontier<G::Notes>,
    /// The states that are about to join it, each with its promise.
    parked: Vec<(Waiting<G::Notes>, Option<u32>)>,
    novelty: Novelty,
    status: Status,
    reads_clock: bool,
    loop_entry: Option<u32>,
    paths: u64,
    samples: Samples,
}

impl<'a, G: Goal> DirectedSearch<'a, G> {
    pub fn new(
        search: &Search<'a>,
        driver: &'a Driver<'a>,
        goal: G,
        first_notes: G::Notes,
    ) -> Self {
        let (program, start) = (search.program, State::new(search.start, driver.setting.depth));
        let context = Context::new(driver, start);
        let imports_clock = program.imports().any(|(_, import)| import.primitive.spec().is_clock());
        Self {
            reads_clock: imports_clock || goal.looks_at_clock(),
            context,
            goal,
            handlers: Handlers::default(),
            at_bound: None,
            is_first_round_too_long: false,
            left: None,
            has_begun: false,
            may_have_handlers: may_have_handlers(search),
            first_notes,
            most_interrupts: search.bounds.interrupts,
            forks: Vec::new(),
            driver,
            frontier: Frontier::default(),
            parked: Vec::new(),
            novelty: Novelty::default(),
            status: search.start.machine.status(),

            loop_entry: program.function_named("loop").map(|function| function.pcs.start),
            paths: 0,
            samples: Samples::default(),
        }
    }

    fn first_path(&self) -> NotedPath<G::Notes> {
        let path = SymbolicPath { state: self.context.start.clone(), interrupts: Vec::new() };
        NotedPath { path, notes: self.first_notes.clone() }
    }

    /// Goes on until nothing is left, the goal is met, the budget is used up, or the work in all comes
    /// to `most_work`. In the last case it can be called again.
    pub fn run(&mut self, most_work: u64) {
        self.run_until(most_work, Duration::MAX);
    }

    /// The same, but it also leaves off once so much of the time-out has gone by.
    pub fn run_until(&mut self, most_work: u64, most_time: Duration) {
        if !std::mem::replace(&mut self.has_begun, true) {
            match self.status {
                Status::Running => self.begin(),
                Status::Finished => self.end(self.first_path(), Halt::Finished),
                Status::Trapped(trap) => self.end(self.first_path(), Halt::Trap(trap)),
            }
        }
        let (budget, mut last_report) = (self.driver.setting.budget, Duration::ZERO);
        let mut lanes = None;
        while !self.goal.is_met() && self.context.work < most_work {
            if lanes.is_none() && self.context.work > WORK_ALONE && self.frontier.len() > FEW_STATES
            {
                lanes = self.lanes();
            }
            let goes_on = match &mut lanes {
                Some(lanes) => self.take_turns_in(lanes),
                None => self.take_next_turn(),
            };
            if !goes_on {
                break;
            }
            if self.context.footprint.has_grown && !self.goal.is_met() {
                // Points that were passed over may matter after all.
                lanes.take().into_iter().for_each(|lanes| self.close(lanes));
                self.context.footprint.has_grown = false;
                self.begin();
            }
            if budget.elapsed() > most_time {
                break;
            }
            if budget.elapsed() > last_report + REPORT_EVERY {
                last_report = budget.elapsed();
                let pending = self.frontier.len() as u64;
                (self.driver.progress)(Progress { paths: self.paths, pending });
            }
        }
        lanes.into_iter().for_each(|lanes| self.close(lanes));
    }

    /// Follows the state whose turn it is. Says whether the search can go on.
    fn take_next_turn(&mut self) -> bool {
        let Some(Waiting { noted, spent, .. }) = self.frontier.pop() else { return false };
        let gaps = self.driver.setting.budget.gap_count();
        let must_stop = self.check_limits();
        if !must_stop {
            self.take_turn(*noted);
            self.queue_parked();
        }
        if must_stop || self.driver.setting.budget.gap_count() != gaps {
            self.leave(spent);
        }
        !must_stop
    }

    /// The least of each bound used by a path that was not followed to its end.
    pub fn unfinished(&self) -> Option<Spent> {
        self.left.into_iter().chain(self.frontier.shallowest()).reduce(Spent::least)
    }

    /// The user's instruction at which the most states wait that have not finished one call of `loop`.
    pub fn first_round_bottleneck(&self) -> Option<u32> {
        let (mut counts, program) = (BTreeMap::<u32, usize>::new(), self.context.program);
        let early = self.frontier.iter().filter(|waiting| waiting.spent.loops < 2);
        for path in early.take(MOST_STATES_SAMPLED).map(|waiting| &waiting.noted.path) {
            *counts.entry(path.user_pc(program, path.state.pc)).or_default() += 1;
        }
        counts.into_iter().max_by_key(|&(_, count)| count).map(|(pc, _)| pc)
    }

    fn begin(&mut self) {
        (self.frontier, self.novelty, self.left, self.at_bound, self.context.work, self.paths) =
            Default::default();
        let gaps = self.driver.setting.budget.gap_count();
        self.goal.restart();
        let start = self.first_path();
        self.goal.on_entry(&mut self.context, &start.path, &start.notes);
        self.fire(&start);
        if self.driver.setting.budget.gap_count() != gaps {
            self.leave(Spent::default());
        }
        self.park(start, true);
        std::mem::take(&mut self.forks).into_iter().for_each(|other| self.park(other, true));
        self.queue_parked();
    }

    /// Says whether the search must stop.
    fn check_limits(&self) -> bool {
        if self.paths >= self.driver.max_paths {
            self.driver.stop_at_cap();
        }
        let (held, expressions) = (self.goal.holdings(), self.driver.arena.len());
        let bytes = held.bytes + self.frontier.bytes;
        self.driver.setting.budget.account(Holdings { bytes, expressions, ..held });
        self.driver.setting.budget.must_stop()
    }

    fn leave(&mut self, spent: Spent) {
        self.left = Some(self.left.map_or(spent, |other| other.least(spent)));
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
        let last = noted.path.state.instructions + LONGEST_STRETCH;
        while noted.path.state.instructions < last {
            let NotedPath { path, notes } = &mut noted;
            let moves = self.context.take_moves(&mut self.goal, &mut path.state, notes, last);
            if moves == 0
                && let Err(halt) = self.step(&mut noted)
            {
                return self.end(noted, halt);
            }
            let was_slow = self.context.stepper.take_was_busy();
            self.context.work += if was_slow { WORK_OF_SOLVING } else { moves.max(1) };
            if is_at_meeting_point(&self.context, self.loop_entry, &noted.path.state)
                || self.goal.is_met()
                || self.forks.len() > MOST_FORKS_IN_TURN
                || was_slow && self.driver.setting.budget.must_stop()
            {
                break;
            }
        }
        self.park(noted, true);
    }

    /// A fork is in the middle of an instruction, and so may not be merged.
    fn park(&mut self, noted: NotedPath<G::Notes>, may_merge: bool) {
        let NotedPath { path: SymbolicPath { state, .. }, notes } = &noted;
        // A handler may lead anywhere, and one that is never entered has to be known of.
        let distance = self.goal.distance(state).or(self.may_have_handlers.then_some(u32::MAX));
        let Some(distance) = distance else { return };
        self.context.work += WORK_OF_PARKING + u64::from(state.reads);
        let mut is_novel = false;
        let fingerprint = (may_merge && G::MERGES_STATES).then(|| {
            let mut fingerprint =
                Fingerprint::new(&self.context.stepper.solver, &state.trail.known);
            fingerprint.add_state(state, self.reads_clock, |group, bytes| {
                self.context.work += bytes.len() as u64 / 8;
                is_novel |= self.novelty.note(group, bytes);
            });
            notes.add_to(&mut fingerprint);
            fingerprint.finish()
        });
        if may_merge && G::MERGES_STATES {
            let merit = match std::mem::take(&mut self.context.stepper.has_new_code) {
                true => Some(Merit::NewCode),
                false if is_novel => Some(Merit::NewValue),
                false => self.loop_entry.is_none_or(|pc| pc == state.pc).then_some(Merit::Short),
            };
            merit.inspect(|&merit| self.samples.offer(state, merit));
        }
        let spent = self.spent(&noted.path);
        let waiting =
            Waiting { weight: state.weight(), noted: Box::new(noted), spent, fingerprint };
        self.parked.push((waiting, is_novel.then_some(distance)));
    }

    /// Drops the parked states that a frontier has followed the like of.
    fn drop_known(&mut self, frontier: &Frontier<G::Notes>) {
        self.parked.retain_mut(|(waiting, _)| {
            !frontier.is_redundant(waiting) || {
                waiting.fingerprint = None;
                self.goal.goes_on_when_known(&waiting.noted.path.state, &mut waiting.noted.notes)
            }
        });
    }

    fn queue_parked(&mut self) {
        let mut frontier = std::mem::take(&mut self.frontier);
        self.drop_known(&frontier);
        self.parked.drain(..).for_each(|(waiting, promise)| frontier.push(waiting, promise));
        self.frontier = frontier;
    }

    fn spent(&self, SymbolicPath { state, interrupts }: &SymbolicPath) -> Spent {
        Spent {
            reads: state.reads,
            loops: state.loops,
            interrupts: interrupts.len() as u32,
            instructions: state.instructions - self.context.start.instructions,
        }
    }

    fn end(&mut self, NotedPath { path, notes }: NotedPath<G::Notes>, halt: Halt) {
        self.paths += 1;
        if std::mem::take(&mut self.context.stepper.has_new_code) && G::MERGES_STATES {
            self.samples.offer(&path.state, Merit::NewCode);
        }
        if halt == Halt::Bound {
            let spent = self.spent(&path);
            self.at_bound = Some(self.at_bound.map_or(spent, |other| other.least(spent)));
            self.is_first_round_too_long |= spent.loops < 2
                && path.state.instructions >= self.driver.setting.depth.last_instruction;
        }
        if self.paths > self.driver.max_paths && !G::MERGES_STATES {
            return self.driver.stop_at_cap();
        }
        self.goal.on_end(&mut self.context, path, &notes, halt);
    }
}

/// Where states are compared: between rounds of work, when little is under way.
#[inline]
fn is_at_meeting_point(context: &Context, loop_entry: Option<u32>, state: &State) -> bool {
    Some(state.pc) == loop_entry
        || matches!(context.code[state.pc as usize], Instr::Call(function)
        if context.program.binding(function).is_some_and(|Binding { primitive, .. }| {
            primitive.spec().is_input() || primitive == Primitive::Delay
        }))
}
