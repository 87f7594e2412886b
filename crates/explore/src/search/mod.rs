//! What a search is asked, and what every kind of search works with.

mod cover;
mod parallel;

use std::sync::atomic::AtomicBool;

use whatif_primitives::Guest;
use whatif_program::text::grouped;
use whatif_program::{Domains, Program, Restriction};

pub(crate) use self::cover::keep_covering;

use crate::expr::Arena;
use crate::limits::Budget;
use crate::machine::{Halt, Setting, Stepper, Trail};
use crate::restrictions::Restrictions;
use crate::solve::{Solver, SolverChoice};
use crate::tree::Tally;
use crate::{Bounds, Error};

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub paths: u64,
    /// Branches that are known and not yet followed to an end.
    pub pending: u64,
}

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub program: &'a Program,
    pub start: &'a Guest,
    pub bounds: &'a Bounds,
    pub domains: &'a Domains,
    pub mocks: &'a [Restriction],
    /// Once raised, the search gives what it has found so far.
    pub cancel: &'a AtomicBool,
    /// Called about ten times a second, from any thread.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

/// A path that has ended.
#[derive(Clone)]
pub(crate) struct Path {
    pub trail: Trail,
    pub halt: Halt,
    pub instructions: u64,
}

/// What a search leaves. Paths are in an order that does not depend on timing.
pub(crate) struct FoundPaths {
    pub paths: Vec<Path>,
    pub covered: Vec<bool>,
    /// Set in place of the paths, where there were many and they needed only be counted.
    pub tally: Option<Tally>,
}

/// The means of one search.
pub struct Driver<'a> {
    pub setting: Setting<'a>,
    pub(crate) arena: &'a Arena,
    pub(crate) solver: &'a SolverChoice,
    pub(crate) max_paths: u64,
    pub(crate) progress: &'a (dyn Fn(Progress) + Sync),
    /// Is given a copy of every path, a few at a time, soon after it ends.
    pub(crate) stream: Option<&'a (dyn Fn(Vec<Path>) + Sync)>,
}

impl Search<'_> {
    /// Sets up a search within `bounds`, which have their defaults filled in, while `work` runs.
    pub fn with_driver<T>(
        &self,
        bounds: &Bounds,
        work: impl FnOnce(&Driver) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { program, start, .. } = *self;
        let domains = self.domains.with(program, &bounds.domains)?;
        domains.check(program)?;
        let restrictions = Restrictions::new(program, &domains, self.mocks);
        let depth = bounds.depth(program, start.machine.instructions())?;
        let solver = SolverChoice::new(bounds.solver.as_deref(), bounds.is_smt_only)?;
        let budget = Budget::new(self.cancel, bounds.time_limit()?).less(bounds.time_spent);
        let arena = Arena::default();
        let setting = Setting {
            program,
            module: program.module(),
            limits: start.machine.limits(),
            depth: &depth,
            restrictions: &restrictions,
            budget: &budget,
        };
        let answer = work(&Driver {
            stream: None,
            setting,
            arena: &arena,
            solver: &solver,
            max_paths: bounds.max_paths.unwrap_or(u64::MAX),
            progress: self.progress,
        })?;
        restrictions.check_met()?;
        Ok(answer)
    }
}

impl<'a> Driver<'a> {
    pub(crate) fn stepper(&self) -> Stepper<'a> {
        Stepper::new(self.setting, Solver::new(self.arena, self.solver, self.setting.budget))
    }

    pub(crate) fn stop_at_cap(&self) {
        self.setting.budget.stop(format!(
            "the cap of {} paths was reached; raise --max-paths",
            grouped(self.max_paths)
        ));
    }
}
