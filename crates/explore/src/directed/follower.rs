//! Shows a goal one run as it unfolds, for as long as its owner likes.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use self_cell::self_cell;
use whatif_primitives::{Cause, Guest, Input};
use whatif_program::Program;

use super::{ConcreteRun, Context, Footprint, Goal, handlers};
use crate::expr::Arena;
use crate::limits::Budget;
use crate::machine::{GivenInputs, Halt, Setting, State};
use crate::restrictions::Restrictions;
use crate::search::Driver;
use crate::solve::SolverChoice;
use crate::{Bounds, Depth, Error};

/// After so many instructions, the inputs so far are forgotten, so that a run can go on for ever.
const LONGEST_STRETCH: u64 = 1 << 18;
/// So often, a stretch is run again because a handler has touched something new.
const MOST_REPEATS: u32 = 64;

static NEVER: AtomicBool = AtomicBool::new(false);

struct Tools {
    program: Arc<Program>,
    arena: Arena,
    depth: Depth,
    restrictions: Restrictions,
    solver: SolverChoice,
    budget: Budget<'static>,
}

self_cell! {
    struct OwnContext {
        owner: Tools,
        #[not_covariant]
        dependent: Context,
    }
}

/// What the goal is shown of a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// The number that it gave.
    Concrete,
    /// A variable, which stands for every value that leads the same way. That is far slower.
    Symbolic,
}

/// Why a follower has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FollowerStop {
    Arrived,
    /// The next instruction is a read.
    AtRead,
    /// The step that began at this count has met the goal.
    Met(u64),
    /// The program has finished or trapped.
    Ended,
    /// It cannot do what it was told that the program does.
    Lost,
}

/// A moment that a follower can go back to.
#[derive(Clone)]
pub struct Bookmark<N>(ConcreteRun<N>);

pub struct Follower<G: Goal> {
    pub goal: G,
    context: OwnContext,
    run: ConcreteRun<G::Notes>,
    /// The run as it was at the context's start.
    stretch_start: ConcreteRun<G::Notes>,
    repeats: u32,
    /// Set until the run has been given a read, or has gone back.
    stuck: Option<FollowerStop>,
}

impl<G: Goal> Follower<G> {
    pub fn new(
        program: &Arc<Program>,
        start: &Guest,
        (mut goal, notes): (G, G::Notes),
        reads: Reads,
    ) -> Result<Self, Error> {
        let rounds = Bounds { loops: program.is_sketch().then_some(u32::MAX), ..Bounds::default() };
        let tools = Tools {
            program: Arc::clone(program),
            arena: Arena::default(),
            depth: rounds.depth(program, start.machine.instructions())?,
            restrictions: Restrictions::default(),
            solver: SolverChoice::default(),
            budget: Budget::new(&NEVER, Duration::MAX),
        };
        let mut context = OwnContext::new(tools, |tools| {
            let Tools { program, arena, depth, restrictions, solver, budget } = tools;
            let (module, limits) = (program.module(), start.machine.limits());
            let setting = Setting { program, module, limits, depth, restrictions, budget };
            let driver =
                Driver { setting, arena, solver, max_paths: 0, progress: &|_| {}, stream: None };
            Context::new(&driver, State::new(start, depth))
        });
        let mut run = context.with_dependent_mut(|_, context| {
            context.stepper.is_steered = reads == Reads::Symbolic;
            ConcreteRun::new(context, &mut goal, notes, handlers::can_have_handlers(program, start))
        });
        run.path.state.trail.given.take_if(|_| reads == Reads::Symbolic);
        Ok(Self { goal, context, stretch_start: run.clone(), run, repeats: 0, stuck: None })
    }

    /// The machine's count.
    pub fn count(&self) -> u64 {
        self.run.path.state.instructions
    }

    pub fn into_notes(self) -> G::Notes {
        self.run.notes
    }

    pub fn with_context<T>(&mut self, work: impl FnOnce(&Context, &mut G) -> T) -> T {
        self.context.with_dependent(|_, context| work(context, &mut self.goal))
    }

    /// `None` once the run has ended.
    pub fn bookmark(&self) -> Option<Bookmark<G::Notes>> {
        matches!(self.stuck, None | Some(FollowerStop::AtRead)).then(|| {
            let mut run = self.run.clone();
            forget_inputs(&mut run);
            Bookmark(run)
        })
    }

    pub fn go_back(&mut self, Bookmark(run): &Bookmark<G::Notes>) {
        (self.run, self.stuck) = (run.clone(), None);
        self.begin_stretch();
    }

    fn begin_stretch(&mut self) {
        if self.run.path.state.is_concrete() {
            forget_inputs(&mut self.run);
            self.stretch_start = self.run.clone();
            self.context.with_dependent_mut(|_, it| it.start = self.run.path.state.clone());
        }
    }

    /// Runs to a count, unless something stops it sooner.
    pub fn run_to(&mut self, count: u64) -> FollowerStop {
        while self.count() < count {
            if let Some(stop) = self.stuck {
                return stop;
            }
            if self.count() - self.stretch_start.path.state.instructions >= LONGEST_STRETCH {
                self.begin_stretch();
            }
            match self.steps(count.min(self.count() + LONGEST_STRETCH), None) {
                FollowerStop::Arrived => {}
                stop => return stop,
            }
        }
        FollowerStop::Arrived
    }

    /// Makes the read that is next, or enters an interrupt's handlers.
    pub fn give(&mut self, cause: &Cause) -> FollowerStop {
        self.stuck.take_if(|stop| *stop == FollowerStop::AtRead);
        match (self.stuck, cause) {
            (Some(stop), _) => stop,
            (None, Cause::Read(input)) => self.steps(self.count() + 1, Some(input)),
            (None, Cause::Interrupt(event)) => {
                let (run, goal) = (&mut self.run, &mut self.goal);
                let entered =
                    self.context.with_dependent_mut(|_, it| run.interrupt(it, goal, event));
                self.stuck = entered.err().map(|_| FollowerStop::Lost);
                self.stuck.unwrap_or(FollowerStop::Arrived)
            }
        }
    }

    fn steps(&mut self, count: u64, input: Option<&Input>) -> FollowerStop {
        let Self { goal, context, run, stretch_start, repeats, stuck } = self;
        context.with_dependent_mut(|_, context| {
            while run.path.state.instructions < count {
                if run.take_moves(context, goal, count) > 0 {
                    continue;
                }
                let (before, mut lacks_input) = (run.path.state.instructions, false);
                let mut outcome = run.step(context, goal, |_, _, _| {
                    lacks_input = input.is_none();
                    input.cloned().ok_or(Halt::Abandoned)
                });
                if has_learnt(&mut context.footprint, &run.path.state) && *repeats < MOST_REPEATS {
                    *repeats += 1;
                    outcome = outcome.and_then(|()| repeat(context, goal, stretch_start, run));
                }
                *stuck = outcome.err().map(|halt| match halt {
                    _ if lacks_input => FollowerStop::AtRead,
                    Halt::Finished | Halt::Trap(_) => FollowerStop::Ended,
                    Halt::Bound | Halt::Abandoned => FollowerStop::Lost,
                });
                if goal.is_met() {
                    return FollowerStop::Met(before);
                } else if let Some(stop) = *stuck {
                    return stop;
                }
            }
            FollowerStop::Arrived
        })
    }
}

fn forget_inputs<N>(run: &mut ConcreteRun<N>) {
    let path = &mut run.path;
    if path.state.is_concrete() {
        path.state.trail.given = Some(GivenInputs::default());
        path.interrupts.drain(..path.interrupts.len().saturating_sub(1));
    }
}

/// Whether a handler that has now returned has touched something that none had before.
#[inline]
fn has_learnt(footprint: &mut Footprint, state: &State) -> bool {
    footprint.has_grown && !state.is_in_handler() && std::mem::take(&mut footprint.has_grown)
}

/// Runs the stretch again, since the accesses before the handler may matter after all.
#[cold]
fn repeat<G: Goal>(
    context: &mut Context,
    goal: &mut G,
    start: &ConcreteRun<G::Notes>,
    run: &mut ConcreteRun<G::Notes>,
) -> Result<(), Halt> {
    let end = std::mem::replace(run, start.clone()).path.state;
    end.trail.records().try_for_each(|record| run.take(context, goal, &record))?;
    run.run_to(context, goal, end.instructions)
}
