//! Shows a goal one run that was found by other means, as though the search had come to it.

use super::{ConcreteRun, DirectedSearch, Goal};
use crate::fold::ExampleRun;
use crate::machine::Halt;

/// A run goes on for so many instructions past its end, unless it comes to a read.
const LONGEST_SEQUEL: u64 = 20_000;

impl<G: Goal> DirectedSearch<'_, G> {
    /// Each read stands for every value that leads the same way, so the goal judges the whole path.
    pub fn show(&mut self, example: &ExampleRun) {
        let (context, goal) = (&mut self.context, &mut self.goal);
        let (work, mut run) =
            (context.work, ConcreteRun::new(context, goal, self.first_notes.clone(), false));
        run.path.state.trail.given = None;
        context.stepper.is_steered = true;
        let budget = context.stepper.setting.budget;
        let mut follow = || {
            for record in &example.records {
                run.take(context, goal, record)?;
                if goal.is_met() || budget.must_stop() {
                    return Err(Halt::Abandoned);
                }
            }
            run.run_to(context, goal, example.instructions + LONGEST_SEQUEL)
        };
        // However it ends, the goal has seen all of it.
        _ = follow();
        context.stepper.forks.clear();
        (context.stepper.is_steered, context.work) = (false, work);
    }
}
