//! Takes one step of a folded path, and notes its forks, calls and reads.

use std::rc::Rc;

use whatif_primitives::Role as PrimitiveRole;
use whatif_vm::Instr;

use super::inputs::{Form, gives_typed_byte};
use super::layout::{Role, here};
use super::notes::FoldNotes;
use super::path::{FoldedPath, Origin, Place, ReadSite, Source};
use super::search::{FoldingSearch, Stage};
use super::settings::Mode;
use crate::directed::{Executed, Goal};
use crate::expr::Value;
use crate::machine::{ArrivalKind, Halt, State};
use crate::solve::Meaning;

/// In steps, as all work is.
const WORK_OF_DECIDING: u64 = 300;

impl<G: Goal<Notes: FoldNotes>> FoldingSearch<'_, G> {
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        executed: &Executed,
    ) -> Result<(), Halt> {
        let State { pc, instructions, loops, .. } = *path.state();
        if self.context.stepper.setting.depth.ends_before(pc, instructions, loops) {
            return Err(Halt::Bound);
        }
        let (mut changed, first_guesses) = (None, self.context.stepper.solver.guesses);
        if let Some(condition) = self.costly_condition(&path.state().stack, executed) {
            let was_quick = std::mem::replace(&mut self.context.stepper.solver.is_quick, true);

            self.split_for(path, executed, condition);
            self.context.stepper.solver.is_quick = was_quick;
            changed = Some(Executed::next(&self.context, path.state()));
        }
        let executed = changed.as_ref().unwrap_or(executed);
        self.context.stepper.confinements.clear();
        self.goal.before_step(&mut self.context, &mut path.path, &path.notes, executed)?;
        if self.is_rough() {
            self.before_rough_step(path, executed, first_guesses);
        }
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
            self.stand_in_for_top(path, top);
        } else if self.context.stepper.solver.unanswered != unanswered
            && executed.is_conditional()
            && self.settings.is_quick
        {
            self.fix_inputs_of(path, executed.top);
        }
        Ok(())
    }

    /// `guesses` is how many the solver had made before the goal saw the instruction.
    fn before_rough_step(
        &mut self,
        path: &mut FoldedPath<G::Notes>,
        next: &Executed,
        guesses: u64,
    ) {
        // A guess may have cost the path some of its ties.
        if self.context.stepper.solver.guesses != guesses {
            path.blurred_at = self.tick();
        }
        if matches!(next.instr, Instr::Store { .. }) && self.is_too_deep(next.top, true) {
            self.stand_in_for_top(path, next.top);
        }
    }

    fn stand_in_for_top(&mut self, path: &mut FoldedPath<G::Notes>, top: Value) {
        let variable = self.stand_in(path, top);
        path.path.state.stack.last_mut().into_iter().for_each(|top| *top = variable);
    }

    /// Parts a path until the next instruction has no costly operand left.
    fn split_for(&mut self, path: &mut FoldedPath<G::Notes>, next: &Executed, first: Value) {
        if !self.is_rough() {
            self.heat.note_split(self.context.stepper.solver.arena(), path.state(), next);
        }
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

    /// Gives the top of the stack, which lies below all other data, or 0 if it is not known.
    pub(super) fn note_stack(&mut self, state: &State) -> u32 {
        let top = self.layout.stack_pointer.and_then(|index| state.globals[index as usize].bits());
        top.inspect(|&top| self.usage.note_stack(top as u32)).unwrap_or(0) as u32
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
            // A `String` that was passed by value has been destroyed at another address.
            let top = self.note_stack(state);
            path.strings.drain(..path.strings.partition_point(|&address| address < top));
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
        if self.outliner.is_some() && gives_typed_byte(primitive) {
            state.trail.known.variables[variable as usize].mark_as_typed();
        }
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
}
