//! Moves paths on in the order of the code, so that those which can meet do.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_vm::{Instr, Status};

use super::inputs::Example;
use super::layout::{Layout, Meeting, Phase, Position, here, place_name, position};
use super::notes::FoldNotes;
use super::outline::Outliner;
use super::path::{FoldedPath, Fork, Place};
use super::settings::{Mode, Outcome, Precision, Settings};
use super::split::Heat;
use super::summary::Holder;
use super::survey::Usage;
use crate::directed::{Context, Executed, Goal, SymbolicPath};
use crate::limits::Holdings;
use crate::machine::{Halt, State};
use crate::search::{Driver, Search};

/// With more paths than this side by side, folding does not pay.
const MOST_WAITING: usize = 30_000;
const STEPS_BETWEEN_LOOKS: u64 = 4096;

/// What a path does when its turn comes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// It is in the middle of an instruction, and cannot be joined.
    GoOn,
    Join,
    GoRound,
    Leave,
}

pub struct FoldingSearch<'a, G: Goal> {
    pub context: Context<'a>,
    pub goal: G,
    pub outcome: Outcome,
    /// Runs that have each executed something which none had before.
    pub first_runs: Vec<Example>,
    pub(super) settings: Settings,
    pub(super) layout: Layout<'a>,
    pub(super) usage: Usage,
    pub(super) outliner: Option<Outliner>,
    /// The names of the loops that are waits.
    pub(super) waits: FxHashSet<u64>,
    /// What each loose value has been compared with.
    pub(super) limits: FxHashMap<Holder, BTreeSet<i64>>,
    /// When a path last ended, or was dropped.
    pub(super) lost_at: u64,
    /// Whether the calls of `loop` are bounded.
    pub(super) counts_loops: bool,
    pub(super) reads_clock: bool,
    pub(super) reads_both_clocks: bool,
    pub(super) has_summaries: bool,
    /// Whether to give up once an interrupt could come.
    pub needs_no_handlers: bool,
    pub(super) heat: Heat,
    waiting: BTreeMap<(Position, Stage), Vec<FoldedPath<G::Notes>>>,
    waiting_count: usize,
    time: u64,
    status: Status,
}

impl<'a, G: Goal<Notes: FoldNotes>> FoldingSearch<'a, G> {
    pub fn new(search: &Search<'a>, driver: &Driver<'a>, goal: G, settings: Settings) -> Self {
        let (program, depth) = (search.program, driver.setting.depth);
        let mut context = Context::new(driver, State::new(search.start, depth));
        context.stepper.solver.assumes_possible = matches!(settings.mode, Mode::Proof(_));
        context.stepper.solver.is_quick = settings.is_quick;
        context.stepper.solver.is_rough = settings.mode == Mode::Proof(Precision::Rough);
        let units =
            program.imports().filter_map(|(_, import)| import.primitive.spec().clock_unit());
        let units: BTreeSet<u64> = units.collect();
        Self {
            layout: Layout::new(program, &context.code),
            context,
            reads_clock: !units.is_empty() || goal.looks_at_clock(),
            reads_both_clocks: units.len() > 1,
            goal,
            outcome: Outcome::default(),
            first_runs: Vec::new(),
            settings,
            usage: Usage::default(),
            outliner: None,
            waits: FxHashSet::default(),
            limits: FxHashMap::default(),
            lost_at: 0,
            has_summaries: false,
            needs_no_handlers: false,
            heat: Heat::default(),
            counts_loops: depth.loops.as_ref().is_some_and(|bound| bound.most_calls < u32::MAX),
            waiting: BTreeMap::new(),
            waiting_count: 0,
            time: 0,
            status: search.start.machine.status(),
        }
    }

    /// The work so far, in steps.
    pub fn work(&self) -> u64 {
        self.context.work + self.context.stepper.solver.work()
    }

    #[inline]
    pub(super) fn is_rough(&self) -> bool {
        self.context.stepper.solver.is_rough
    }

    /// Follows every path, unless the goal is met or the outcome says otherwise.
    pub fn run(&mut self, notes: G::Notes) {
        let mut first = FoldedPath {
            path: SymbolicPath { state: self.context.start.clone(), interrupts: Vec::new() },
            notes,
            origins: Vec::new(),
            forks: Default::default(),
            loops: Vec::new(),
            outline: Default::default(),
            strings: Vec::new(),
            meeting_depth: 0,
            blurred_at: 0,
            renumbered_at: 0,
            came_from: 0,
        };
        match self.status {
            Status::Finished => return self.end(first, Halt::Finished),
            Status::Trapped(trap) => return self.end(first, Halt::Trap(trap)),
            Status::Running => {}
        }
        self.outcome.has_handlers = !first.state().world.subscriptions.is_empty();
        self.note_stack(first.state());
        self.goal.on_entry(&mut self.context, &first.path, &first.notes);
        let returns = first.state().frames[1..].iter().map(|it| it.return_pc.wrapping_sub(1));
        let pcs: Vec<u32> = returns.chain([first.state().pc]).collect();
        for (depth, pc) in (1..).zip(pcs) {
            let around: Vec<usize> = self.layout.loops.enclosing(pc).map(|it| it.0).collect();
            for index in around.into_iter().rev() {
                if self.layout.is_in_loop(index, pc) {
                    self.enter_loop(&mut first, index, depth);
                }
            }
        }
        self.follow(first);
        while !self.goal.is_met() && !self.waiting.is_empty() && !self.is_spent() {
            self.take_turn();
        }
        self.check_clock();
    }

    /// A clock that goes in steps cannot be wound back.
    fn check_clock(&mut self) {
        if self.has_summaries && self.context.stepper.setting.restrictions.chip.has_read_in_steps()
        {
            self.give_up("a timer's interrupts come by the clock");
        }
    }

    fn take_turn(&mut self) {
        let Some(((_, stage), mut paths)) = self.waiting.pop_first() else { return };
        self.waiting_count -= paths.len();
        if stage == Stage::Leave {
            self.leave_loop(&mut paths);
        }
        if let Some(depth) = paths.first().and_then(|it| self.layout.measuring_depth(it.state())) {
            // A length that depended on input would make the shape of the heap depend on it too.
            for mut path in paths.extract_if(.., |_| stage == Stage::Leave) {
                path.meeting_depth = depth;
                self.queue((here(path.state()), Stage::GoOn), path);
            }
        }
        let mut paths = match stage {
            Stage::GoOn => paths,
            Stage::GoRound => self.go_round(paths),
            Stage::Join | Stage::Leave => self.join_group(paths, false),
        };
        if self.is_rough() && stage != Stage::GoOn {
            paths.iter_mut().for_each(|path| self.forget_past_inputs(path));
        }
        // The others are queued first, so that the last knows whom it has to wait for.
        let last = paths.pop_if(|_| stage != Stage::Leave);
        for mut path in paths {
            let stop = (stage == Stage::Leave).then(|| self.after_branch(&mut path)).flatten();
            let stop = stop.unwrap_or_else(|| {
                (here(path.state()), if stage == Stage::Leave { Stage::Join } else { Stage::GoOn })
            });
            self.queue(stop, path);
        }
        last.into_iter().for_each(|path| self.follow(path));
    }

    fn note_new_code(&mut self, state: &State) {
        if std::mem::take(&mut self.context.stepper.has_new_code)
            && self.outliner.is_none()
            && matches!(self.settings.mode, Mode::Examples { .. })
        {
            self.first_runs.push(Example::of(state));
        }
    }

    pub(super) fn queue(&mut self, stop: (Position, Stage), path: FoldedPath<G::Notes>) {
        self.waiting.entry(stop).or_default().push(path);
        self.waiting_count += 1;
        self.context.work += 30;
    }

    /// Gives a time later than any before.
    pub(super) fn tick(&mut self) -> u64 {
        self.time += 1;
        self.time
    }

    pub(super) fn give_up(&mut self, reason: &'static str) {
        self.outcome.failure.get_or_insert(reason);
    }

    /// Ask only while there is work left.
    pub(super) fn is_spent(&mut self) -> bool {
        let (budget, expressions) =
            (self.context.stepper.setting.budget, self.context.stepper.solver.arena().len());
        budget.account(Holdings { expressions, ..Holdings::default() });
        self.check_clock();
        if self.work() > self.settings.most_work {
            self.give_up("folding took too much work");
        } else if self.outcome.has_handlers && self.needs_no_handlers {
            self.give_up("no interrupt is tried");
        } else if self.waiting_count > MOST_WAITING {
            self.give_up("too many paths could not be joined");
        } else if budget.must_stop() {
            self.give_up(crate::limits::HAS_ENDED);
        }
        self.outcome.failure.is_some()
    }

    pub(super) fn new_fork(&mut self, path: &FoldedPath<G::Notes>, pc: u32) -> Rc<Fork> {
        let (state, outline_len) = (path.state(), path.outline.len());
        let place = self
            .outliner
            .as_ref()
            .map(|_| (Place::of(state, pc), place_name(state, state.frames.len(), pc)));
        Rc::new(Fork { time: self.tick(), outline_len, place })
    }

    /// Steps a path until it has to wait for others, or ends.
    fn follow(&mut self, mut path: FoldedPath<G::Notes>) {
        let mut next_look = self.context.work + STEPS_BETWEEN_LOOKS;
        loop {
            let (state, notes) = (&mut path.path.state, &mut path.notes);
            self.context.work += self.context.take_moves(&mut self.goal, state, notes, u64::MAX);
            let executed = Executed::next(&self.context, path.state());
            if let Err(halt) = self.step(&mut path, &executed) {
                return self.end(path, halt);
            }
            if self.goal.is_met() {
                return;
            }
            let stop = match executed.instr {
                Instr::Nop => self.after_nop(&mut path, &executed),
                instr if instr.is_branch() => {
                    self.note_way(&mut path, &executed);
                    self.after_branch(&mut path).or_else(|| self.meeting(&mut path, &executed))
                }
                _ => None,
            };
            match stop {
                // A path that is alone in its loop need not queue to go round.
                Some((_, Stage::GoRound)) if self.goes_round_alone(&mut path) => {}
                Some(stop) => {
                    self.note_new_code(path.state());
                    return self.queue(stop, path);
                }
                None => {}
            }
            if self.context.work >= next_look {
                next_look = self.context.work + STEPS_BETWEEN_LOOKS;
                if self.is_spent() {
                    return;
                }
            }
        }
    }

    fn goes_round_alone(&mut self, path: &mut FoldedPath<G::Notes>) -> bool {
        let is_plain = path.loops.last().is_some_and(|it| {
            it.rounds < 64 && !it.run.progress.borrow().has_forked && !self.is_step(&it.run)
        });
        if is_plain {
            self.outliner.iter_mut().for_each(|outliner| outliner.end_round(path));
            path.loops.last_mut().into_iter().for_each(|it| it.rounds += 1);
        }
        is_plain
    }

    fn after_nop(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        executed: &Executed,
    ) -> Option<(Position, Stage)> {
        let (pc, depth) = (path.state().pc, path.state().frames.len());
        if let Some(index) = self.layout.loops.starting_at(pc) {
            self.enter_loop(path, index, depth);
            return None;
        }
        self.note_way(path, executed);
        self.meeting(path, executed)
    }

    fn note_way(&self, path: &mut FoldedPath<G::Notes>, executed: &Executed) {
        let is_meeting = self.layout.meetings[path.state().pc as usize] == Meeting::BeforeTest;
        if is_meeting
            || executed.instr != Instr::Nop && !self.layout.is_joint_test[executed.pc as usize]
        {
            path.came_from = executed.pc;
        }
    }

    /// Where a path has to wait, if it has just left its loop or come to the end of a round.
    fn after_branch(&mut self, path: &mut FoldedPath<G::Notes>) -> Option<(Position, Stage)> {
        loop {
            let (state, run) = (path.state(), &path.loops.last()?.run);
            let (depth, it) = (state.frames.len(), &self.layout.loops.all()[run.index]);
            let (head, last) = (it.head, it.last);
            if depth > run.depth
                || depth == run.depth && self.layout.is_in_loop(run.index, state.pc)
            {
                let goes_round = depth == run.depth && state.pc == head;
                return goes_round
                    .then(|| (position(state, depth, last, Phase::GoingRound), Stage::GoRound));
            }
            let mut progress = run.progress.borrow_mut();
            (progress.exits, progress.has_way_out) = (progress.exits + 1, true);
            if progress.has_forked {
                // Whether the loop is a wait is known only once no path is left in it.
                return Some((position(&run.state, run.depth, last, Phase::Leaving), Stage::Leave));
            }
            drop(progress);
            self.leave_loop(std::slice::from_mut(path));
        }
    }

    /// Where a path has to wait, if others may yet come to where it is.
    fn meeting(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        executed: &Executed,
    ) -> Option<(Position, Stage)> {
        let (state, depth) = (&path.path.state, path.path.state.frames.len());
        path.meeting_depth = path.meeting_depth.min(depth);
        let is_meeting =
            self.layout.meetings[state.pc as usize] == Meeting::Join || depth < executed.depth;
        let (first, _) =
            self.waiting.first_key_value().filter(|_| is_meeting && depth <= path.meeting_depth)?;
        Some(here(state)).filter(|own| first.0 <= *own).map(|own| (own, Stage::Join))
    }

    fn end(&mut self, path: FoldedPath<G::Notes>, halt: Halt) {
        self.note_new_code(path.state());
        self.lost_at = self.tick();
        self.outcome.has_met_bound |= halt == Halt::Bound;
        let is_too_long =
            path.state().instructions >= self.context.stepper.setting.depth.last_instruction;
        if halt == Halt::Bound && is_too_long && (self.outcome.has_folded || self.has_summaries) {
            self.give_up("a path came to the limit on instructions");
        }
        if self.outliner.is_some() {
            self.end_outline(path, Some(halt));
        } else {
            self.goal.on_end(&mut self.context, path.path, &path.notes, halt);
        }
    }

    /// Has a path take over the outlines of those that parted from it and have ended.
    pub(super) fn take_in_ended(&mut self, path: &mut FoldedPath<G::Notes>) {
        // Within a loop, it might lose them with the rest of its round.
        if let Some(outliner) = self.outliner.as_mut().filter(|_| path.loops.is_empty()) {
            outliner.take_in_ended(path);
        }
    }

    /// With no `halt`, the path stays in its innermost loop for ever.
    pub(super) fn end_outline(&mut self, path: FoldedPath<G::Notes>, halt: Option<Halt>) {
        if let Some(outliner) = self.outliner.as_mut().filter(|_| halt != Some(Halt::Abandoned)) {
            outliner.end_path((&self.layout, &self.waits), path, halt);
        }
    }

    /// The user's call that a library is serving, or has just returned from.
    pub(super) fn running_site(&self, state: &State) -> Option<u64> {
        let before = state.pc.checked_sub(1).map(|pc| self.context.code[pc as usize]);
        match (self.layout.is_users(state.pc), before) {
            (false, _) => self.layout.site(state, state.pc),
            (true, Some(Instr::Call(_) | Instr::CallIndirect { .. })) => {
                self.layout.site(state, state.pc - 1)
            }
            _ => None,
        }
    }
}
