//! Entering a loop, going round it, and leaving it.

use std::cell::RefCell;
use std::rc::Rc;

use whatif_vm::Instr;

use super::layout::{mix, place_name};
use super::notes::{FoldNotes, values_of};
use super::outline::Reason;
use super::path::{ActiveLoop, FoldedPath, ForkSide, LoopRun, Origin};
use super::search::FoldingSearch;
use super::settings::Mode;
use super::survey::Survey;
use crate::Set;
use crate::directed::Goal;

/// A loop that reads nothing, such as one over a text, is followed exactly for so many rounds.
const ROUNDS_WITHOUT_READS: u32 = 70;
/// In a quick search, that holds only until they have cost the solver this much.
const WORK_OF_QUICK_ROUNDS: u64 = 300_000;
/// Only a rough proof leaves off before so many, however costly they are.
const ROUNDS_OF_SHORT_LOOP: u64 = 10;
/// A rough proof sums up any loop that has had so many rounds, and has cost this much.
const MOST_ROUGH_ROUNDS: u64 = 300;
const WORK_OF_ROUGH_ROUNDS: u64 = 100_000;
/// A goal may see so many rounds that bring nothing new. One that loses track would ask for ever.
const MOST_WATCHED_ROUNDS: u32 = 4;
/// After so many rounds a loop counts as a wait, though no path has left it.
const LONGEST_COUNTED_LOOP: u64 = 20_000;
/// A wait that goes by no input is followed for so many rounds, in case it ends by itself.
const LONGEST_PLAIN_WAIT: u64 = 200_000;

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    /// The loop is in the innermost of `depth` frames.
    pub(super) fn enter_loop(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        index: usize,
        depth: usize,
    ) {
        self.take_in_ended(path);
        let it = &self.layout.loops.all()[index];
        let (name, head) = (place_name(path.state(), depth, it.head), it.head);
        let calls_loop = |pc: u32| {
            let bound = self.context.stepper.setting.depth.loops.as_ref();
            bound.is_some_and(|bound| self.context.code[pc as usize] == Instr::Call(bound.function))
        };
        // The user has said how many rounds of this one to follow.
        if self.counts_loops && it.is_endless() && it.pcs().any(calls_loop) {
            return;
        }
        if it.is_endless() {
            self.waits.insert(name);
        }
        let run = LoopRun {
            index,
            depth,
            name,
            state: path.state().clone(),
            work: self.work(),
            solver_work: self.context.stepper.solver.work(),
            note_values: values_of(&mut path.notes),
            forks: path.forks.clone(),
            outline: path.outline.clone(),
            fork: self.new_fork(path, head),
            progress: RefCell::default(),
        };
        self.context.work += 20 + path.origins.len() as u64 / 4;
        path.loops.push(ActiveLoop {
            run: Rc::new(run),
            rounds: 0,
            open_rounds: 0,
            is_round_open: false,
            has_read: false,
            watched_rounds: 0,
            longest_text: 0,
            text_rounds: 0,
            round_starts: [usize::MAX, path.outline.len()],
            forks_told: 0,
        });
    }

    pub(super) fn is_wait(&self, run: &LoopRun) -> bool {
        self.waits.contains(&run.name)
    }

    fn is_too_costly(&self, active: &ActiveLoop) -> bool {
        self.is_rough()
            && active.rounds >= MOST_ROUGH_ROUNDS
            && self.work() > active.run.work + WORK_OF_ROUGH_ROUNDS
    }

    /// Whether a loop is told as one step, and not round by round.
    pub(super) fn is_step(&self, run: &LoopRun) -> bool {
        self.is_wait(run) || self.outliner.as_ref().is_some_and(|it| it.repeats.contains(&run.name))
    }

    /// Takes paths out of their innermost loop, which no path is left in.
    pub(super) fn leave_loop(&mut self, paths: &mut [FoldedPath<G::Notes>]) {
        let mut choices = rustc_hash::FxHashMap::default();
        for path in paths {
            let Some(active) = path.loops.pop() else { continue };
            let (run, progress) = (&active.run, &mut active.run.progress.borrow_mut());
            let (is_wait, is_step) = (self.is_wait(run), self.is_step(run));
            let reason = Reason::of_forks(&path.forks.after(run.forks.len()));
            if let Some(outliner) = self.outliner.as_mut().filter(|_| is_step) {
                outliner.leave_step(&self.layout, path, &active);
            }
            if is_step && progress.has_forked || progress.has_ended_path {
                let (origin, side) = choices
                    .entry(run.fork.time)
                    .or_insert_with(|| (Origin::choice(progress.exits as usize), 0));
                // Rounds are told apart by a variable of their own, since their inputs are gone.
                if active.has_read && progress.exits > 1 && is_wait {
                    path.add_variable(Rc::clone(origin), Set::between(*side, *side));
                    path.outline.forget_values();
                    path.blurred_at = self.tick();
                }
                let is_shown = self.layout.is_users(self.layout.loops.all()[run.index].last);
                let reason = if is_shown || !is_wait { reason } else { Reason::unknown() };
                path.forks = run.forks.clone();
                path.forks.push(ForkSide {
                    fork: Rc::clone(&run.fork),
                    side: *side as u32,
                    condition: None,
                    reason,
                });
                *side += 1;
            }
        }
    }

    /// Gives the paths that start the next round. All have come to the end of one.
    pub(super) fn go_round(
        &mut self,
        paths: Vec<FoldedPath<G::Notes>>,
    ) -> Vec<FoldedPath<G::Notes>> {
        let mut by_run: Vec<(Rc<LoopRun>, Vec<_>)> = Vec::new();
        let mut places = rustc_hash::FxHashMap::default();
        for path in paths {
            let Some(ActiveLoop { run, .. }) = path.loops.last() else { continue };
            let place = *places.entry(run.fork.time).or_insert(by_run.len());
            by_run.extend((place == by_run.len()).then(|| (Rc::clone(run), Vec::new())));
            by_run[place].1.push(path);
        }
        by_run.into_iter().flat_map(|(run, paths)| self.go_round_run(&run, paths)).collect()
    }

    fn go_round_run(
        &mut self,
        run: &LoopRun,
        paths: Vec<FoldedPath<G::Notes>>,
    ) -> Vec<FoldedPath<G::Notes>> {
        let is_ended_by_input = {
            let progress = run.progress.borrow();
            progress.has_forked && progress.has_way_out
        };
        let is_long = paths[0]
            .loops
            .last()
            .is_some_and(|it| it.rounds >= LONGEST_COUNTED_LOOP || self.is_too_costly(it));
        if is_ended_by_input || is_long {
            self.waits.insert(run.name);
        }
        let mut paths = self.join_group(paths, self.is_step(run));
        if !self.is_step(run)
            && let Some(outliner) = &mut self.outliner
        {
            paths.iter_mut().for_each(|path| outliner.end_round(path));
        }
        paths.iter_mut().filter_map(|path| path.loops.last_mut()).for_each(|it| it.rounds += 1);
        if !self.is_step(run) {
            return paths;
        }
        if let Some(outliner) = &mut self.outliner {
            outliner.end_round_of_step(&self.layout, &mut paths, run);
        }
        let last = self.outliner.is_some().then(|| paths[0].clone());
        let mut next = match self.is_wait(run) {
            true => paths.into_iter().flat_map(|path| self.next_round(path, run)).collect(),
            false => paths,
        };
        for (side, path) in (0..).zip(&mut next) {
            path.forks = run.forks.clone();
            let fork = Rc::clone(&run.fork);
            path.forks.push(ForkSide { fork, side, condition: None, reason: Reason::default() });
        }
        if let Some(last) = last.filter(|_| next.is_empty() && !run.progress.borrow().has_way_out) {
            self.end_outline(last, None);
        }
        next
    }

    /// What goes round a wait in place of a path.
    fn next_round(
        &mut self,
        mut path: FoldedPath<G::Notes>,
        run: &LoopRun,
    ) -> Vec<FoldedPath<G::Notes>> {
        let is_endless = self.layout.loops.all()[run.index].is_endless();
        let text = self.text_length(&path);
        let Some(active) = path.loops.last_mut() else { return Vec::new() };
        let is_too_costly = self.is_too_costly(active);
        let is_open = std::mem::take(&mut active.is_round_open)
            || is_too_costly
            || is_endless
            || active.rounds > LONGEST_PLAIN_WAIT;
        if !is_open {
            return self.next_plain_round(path, run).into_iter().collect();
        }
        let adds_text = active.has_read && text > active.longest_text;
        active.longest_text = active.longest_text.max(text);
        active.text_rounds += u32::from(adds_text);
        active.open_rounds += u32::from(!adds_text || is_endless);
        // The core's loops are short, and nothing would keep their writes in place once summed up.
        let is_slow = is_too_costly
            || self.settings.is_quick
                && !self.layout.is_cores(run.index)
                && (self.is_rough() || active.rounds > ROUNDS_OF_SHORT_LOOP)
                && self.context.stepper.solver.work() > run.solver_work + WORK_OF_QUICK_ROUNDS;
        let spared =
            if active.has_read || is_endless || is_slow { 0 } else { ROUNDS_WITHOUT_READS };
        let (rounds, is_text_too_long) = (
            active.open_rounds.saturating_sub(spared),
            active.text_rounds > self.settings.most_text + 1,
        );
        if is_text_too_long {
            self.outcome.has_cut_text = true;
            self.lost_at = self.tick();
            return Vec::new();
        }
        let is_watched = self.goal.goes_on_when_known(&path.path.state, &mut path.notes);
        match self.settings.mode {
            Mode::Proof(_) if rounds == 0 && spared > 0 => vec![path],
            Mode::Proof(precision) => {
                self.lost_at = self.tick();
                let watched = is_watched.then(|| path.clone()).and_then(|mut path| {
                    let active = path.loops.last_mut()?;
                    active.watched_rounds += 1;
                    (active.watched_rounds <= MOST_WATCHED_ROUNDS).then_some(path)
                });
                let summaries = self.summarise(path, run, precision);
                if summaries.is_empty() { watched.into_iter().collect() } else { summaries }
            }
            Mode::Examples { rounds: most } => {
                let survey = self.survey(&mut path);
                self.fix_past_inputs(&mut path, run, &survey);
                // Rounds that look alike may differ in time, so a longer search follows more of them.
                let is_known =
                    self.has_been_here(&mut path, run, &survey, true) && rounds >= most / 8;
                if rounds > most || is_known && !is_watched {
                    self.outcome.cut_at.get_or_insert(self.shown_pc(&path, run));
                    self.lost_at = self.tick();
                    return Vec::new();
                }
                vec![path]
            }
        }
    }

    /// A round in which input had no say only ends the path if it brings back an earlier state.
    fn next_plain_round(
        &mut self,
        mut path: FoldedPath<G::Notes>,
        run: &LoopRun,
    ) -> Option<FoldedPath<G::Notes>> {
        /// Most loops are over by then, and need not be compared at all.
        const FIRST_COMPARED: u64 = 64;
        let rounds = path.loops.last().map_or(0, |it| it.rounds);
        if rounds < FIRST_COMPARED {
            return Some(path);
        }
        let survey = self.survey(&mut path);
        let name = path
            .state()
            .trail
            .known
            .variables
            .iter()
            .fold(0, |name, it| mix(name, it.value as u64));
        let is_known = self.has_been_here(
            &mut path,
            run,
            &Survey { shape: mix(survey.shape, name), ..survey },
            rounds.is_power_of_two(),
        );
        if !is_known || self.goal.goes_on_when_known(&path.path.state, &mut path.notes) {
            return Some(path);
        }
        self.lost_at = self.tick();
        if run.progress.borrow().has_way_out {
            self.end_outline(path, None);
        }
        None
    }

    fn has_been_here(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        run: &LoopRun,
        survey: &Survey,
        remembers: bool,
    ) -> bool {
        let (hash, seen) = (self.changes(path, run, survey).1, &mut run.progress.borrow_mut().seen);
        if remembers { !seen.insert(hash) } else { seen.contains(&hash) }
    }

    /// How many characters a path's `String`s hold together.
    fn text_length(&mut self, path: &FoldedPath<G::Notes>) -> u64 {
        let (word, build) = (self.layout.word as usize, &mut self.context.stepper.solver.build);
        let length = |&at: &u32| path.state().memory.load(build, at as usize + word, word).bits();
        path.strings.iter().filter_map(length).sum()
    }

    /// The user's instruction that stands for a loop.
    fn shown_pc(&self, path: &FoldedPath<G::Notes>, run: &LoopRun) -> u32 {
        let program = self.context.program;
        path.path.user_pc(program, self.layout.loops.all()[run.index].shown_pc(program))
    }
}
