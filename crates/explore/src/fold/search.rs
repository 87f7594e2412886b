//! Moves paths on in the order of the code, so that those which can meet do.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_primitives::Role as PrimitiveRole;
use whatif_vm::{Instr, Status};

use super::inputs::{Example, Form};
use super::layout::{Layout, Meeting, Phase, Position, Role, here, place_name, position};
use super::notes::FoldNotes;
use super::outline::Outliner;
use super::path::{FoldedPath, Fork, Origin, Place, ReadSite, Source};
use super::split::Heat;
use super::summary::Holder;
use super::survey::Usage;
use crate::directed::{Context, Executed, Goal, SymbolicPath};
use crate::expr::Value;
use crate::limits::Holdings;
use crate::machine::{ArrivalKind, Halt, State};
use crate::search::{Driver, Search};
use crate::solve::Meaning;

/// With more paths than this side by side, folding does not pay.
const MOST_WAITING: usize = 30_000;
const STEPS_BETWEEN_LOOKS: u64 = 4096;
/// In steps, as all work is.
const WORK_OF_DECIDING: u64 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Follows each wait for up to so many rounds.
    Examples {
        rounds: u32,
    },
    Proof(Precision),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Each variable of the program has a set of values, whatever the others are.
    Coarse,
    /// Variables with few values keep how they go together.
    Fine,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub mode: Mode,
    pub most_work: u64,
    /// Whether it does without the SMT solver and the longest tries, and takes `shortcuts`.
    pub is_quick: bool,
    /// How many times a wait may add to a `String`.
    pub most_text: u32,
    /// Whether a proof may take it that no wait lasts a whole wrap of the clock.
    pub assumes_short_waits: bool,
    /// Whether a proof may take it that what counts up or down in ones never outgrows 32 bits.
    pub assumes_small_counts: bool,
}

/// What a search has left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// Why it has stopped early, if the budget does not say.
    pub failure: Option<&'static str>,
    /// The first wait of which it has left out some rounds.
    pub cut_at: Option<u32>,
    pub has_cut_text: bool,
    pub has_folded: bool,
    pub has_assumed_small_counts: bool,
    pub has_met_bound: bool,
    /// Whether an interrupt could have come at some moment. None is tried.
    pub has_handlers: bool,
}

/// What a path does when its turn comes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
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
        self.context.work + self.context.stepper.solver.work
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
        // A clock that goes in steps cannot be wound back.
        if self.has_summaries
            && self.context.stepper.setting.restrictions.chip.assumption().is_some()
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
        let mut paths = match stage {
            Stage::GoOn => paths,
            Stage::GoRound => self.go_round(paths),
            Stage::Join | Stage::Leave => self.join_group(paths, false),
        };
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

    fn queue(&mut self, stop: (Position, Stage), path: FoldedPath<G::Notes>) {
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

    #[inline(always)]
    fn step(&mut self, path: &mut FoldedPath<G::Notes>, executed: &Executed) -> Result<(), Halt> {
        let State { pc, instructions, loops, .. } = *path.state();
        if self.context.stepper.setting.depth.ends_before(pc, instructions, loops) {
            return Err(Halt::Bound);
        }
        let mut changed = None;
        if let Some(condition) = self.costly_condition(&path.state().stack, executed) {
            let was_quick = std::mem::replace(&mut self.context.stepper.solver.is_quick, true);

            self.split_for(path, executed, condition);
            self.context.stepper.solver.is_quick = was_quick;
            changed = Some(Executed::next(&self.context, path.state()));
        }
        let executed = changed.as_ref().unwrap_or(executed);
        self.goal.before_step(&mut self.context, &mut path.path, &path.notes, executed)?;
        self.observe(path, executed);
        let solver = &self.context.stepper.solver;
        let (guesses, unanswered) = (solver.guesses, solver.unanswered);

        let outcome = self.context.stepper.step_decoded(&mut path.path.state, executed.instr);
        self.context.work += 1;
        if self.context.stepper.take_was_busy() {
            self.context.work += WORK_OF_DECIDING + path.origins.len() as u64;
            self.queue_forks(path, executed, self.context.stepper.solver.guesses != guesses);
        }
        outcome?;
        if matches!(
            executed.instr,
            Instr::Call(_) | Instr::CallIndirect { .. } | Instr::GlobalSet(_)
        ) {
            self.after_call(path, executed);
        }
        self.goal.on_step(&mut self.context, &mut path.path, &mut path.notes, executed, None);
        if let Some(&top) = path.state().stack.last().filter(|&&top| self.is_too_deep(top, false)) {
            let variable = self.stand_in(path, top);
            path.path.state.stack.last_mut().into_iter().for_each(|top| *top = variable);
        } else if self.context.stepper.solver.unanswered != unanswered
            && executed.is_conditional()
            && self.settings.is_quick
        {
            self.fix_inputs_of(path, executed.top);
        }
        Ok(())
    }

    /// Parts a path until the next instruction has no costly operand left.
    fn split_for(&mut self, path: &mut FoldedPath<G::Notes>, next: &Executed, first: Value) {
        self.heat.note_split(self.context.stepper.solver.arena(), path.state(), next);
        let mut condition = Some(first);
        while let Some(decided) = condition
            && let Ok(other) = self.split(path, decided)
        {
            // Within a library they would only be parted again at once.
            path.meeting_depth = self.layout.user_depth(path.state());
            if let Some(mut other) = other {
                other.meeting_depth = path.meeting_depth;
                path.loops.iter().for_each(|it| it.run.progress.borrow_mut().has_forked = true);
                self.queue((here(other.state()), Stage::GoOn), other);
            }
            condition =
                self.costly_condition(&path.state().stack, next).filter(|&it| it != decided);
        }
    }

    /// Takes note of what the next instruction shows.
    #[inline(always)]
    fn observe(&mut self, path: &FoldedPath<G::Notes>, next: &Executed) {
        match (next.instr, &path.state().stack[..]) {
            (Instr::Store { width, offset }, &[.., Value::Bits(address), _]) => {
                self.usage.note_store(address as usize + offset as usize, width.bytes())
            }
            (Instr::Binary(operation), [.., Value::Expr(_), _] | [.., Value::Expr(_)])
                if self.has_summaries =>
            {
                self.note_limits(path, operation)
            }
            _ => {}
        }
    }

    fn note_stack(&mut self, state: &State) {
        let top = self.layout.stack_pointer.and_then(|index| state.globals[index as usize].bits());
        top.into_iter().for_each(|top| self.usage.note_stack(top as u32));
    }

    /// Queues the other side of each decision that a step has made.
    fn queue_forks(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        executed: &Executed,
        is_guess: bool,
    ) {
        path.outline.forget_values();
        path.path.state.trail.choices.clear();
        if is_guess {
            path.blurred_at = self.tick();
        }
        for crate::machine::Fork { mut state, side, .. } in
            std::mem::take(&mut self.context.stepper.forks)
        {
            self.take_in_ended(path);
            path.meeting_depth = executed.depth;
            for active in &mut path.loops {
                active.is_round_open = true;
                active.run.progress.borrow_mut().has_forked = true;
            }
            state.trail.choices.clear();
            let condition = state.fork_condition().unwrap_or(Value::ZERO);
            let own = std::mem::replace(&mut path.path.state, state);
            let mut other = path.clone();
            path.path.state = own;
            let paths = if side { [&mut other, &mut *path] } else { [&mut *path, &mut other] };
            self.part(paths, (condition, usize::from(!side)), is_guess);
            self.queue((here(other.state()), Stage::GoOn), other);
        }
    }

    fn after_call(&mut self, path: &mut FoldedPath<G::Notes>, executed: &Executed) {
        let state = &mut path.path.state;
        if let Some(frame) = state.frames.last().filter(|_| state.frames.len() > executed.depth) {
            let role = self.layout.roles[frame.function as usize];
            let own =
                state.stack.get(frame.base).and_then(|first| first.bits()).map(|it| it as u32);
            match (role, own.map(|own| (own, path.strings.binary_search(&own)))) {
                (Role::StringMethod, Some((own, Err(at)))) => path.strings.insert(at, own),
                (Role::StringDestructor, Some((_, Ok(at)))) => _ = path.strings.remove(at),
                _ => {}
            }
        } else if matches!(executed.instr, Instr::GlobalSet(_)) {
            self.note_stack(state);
        } else if state.trail.known.variables.len() > path.origins.len() {
            self.note_read(path, executed);
        } else if let Some(spec) = executed.primitive().map(|it| it.spec()).filter(|it| !it.is_pure)
        {
            self.outcome.has_handlers |= !state.world.subscriptions.is_empty();
            let site = self
                .layout
                .site(state, executed.pc)
                .filter(|_| spec.role != PrimitiveRole::ControlsInterrupts);
            if let Some((outliner, site)) = self.outliner.as_ref().zip(site) {
                outliner.add_output(
                    path,
                    site,
                    path.path.user_pc(self.context.program, executed.pc),
                );
            }
        }
    }

    fn note_read(&mut self, path: &mut FoldedPath<G::Notes>, executed: &Executed) {
        let state = &mut path.path.state;
        let (Some(arrival), Some(call)) = (state.trail.arrivals.pop(), &executed.call) else {
            return self.give_up("an input chooses which primitive is called");
        };
        let ArrivalKind::Read { variable, bytes, wraps } = arrival.kind else { return };
        if matches!(self.settings.mode, Mode::Examples { .. }) {
            let is_message = state.trail.known.variable(variable).meaning == Meaning::Length;
            let form = if wraps {
                Form::Wrapped
            } else if is_message {
                Form::Message
            } else {
                Form::Plain
            };
            state.trail.merged.add_read(arrival.at, variable, bytes, form);
        }
        state.trail.arrivals.extend(wraps.then_some(arrival));
        let (primitive, stepper) = (call.binding.primitive, &mut self.context.stepper);
        let selectors = call.arguments.iter().take(primitive.spec().selectors.into());
        let selectors = selectors.map(|&it| stepper.evaluate(state, it) as i32).collect();
        let place =
            if self.outliner.is_some() { Place::of(state, executed.pc) } else { Place::default() };
        let mut source = Some(Source::Read(ReadSite {
            at: state.instructions - 1,
            place,
            primitive,
            function: call.function,
            selectors,
        }));
        let is_wide = primitive.spec().is_clock()
            || call.binding.shape.result() == Some(whatif_vm::numeric::Type::I64);
        for own in &state.trail.known.variables[variable as usize..] {
            let (is_wide, is_time) = (is_wide && source.is_some(), wraps);
            let source = source.take().unwrap_or(Source::Byte);
            path.origins.push(Rc::new(Origin {
                domain: own.allowed.clone(),
                is_wide,
                is_time,
                source,
            }));
        }
        self.outcome.has_handlers |= primitive.spec().role == PrimitiveRole::ControlsInterrupts;
        path.outline.forget_values();
        path.loops.iter_mut().for_each(|it| (it.has_read, it.is_round_open) = (true, true));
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
