//! Fires one interrupt again and again before a read, until the next would tear it.
//!
//! A count tears only as it carries, which takes far more interrupts than a search of every path tries.

use whatif_explore::directed::{Cells, ConcreteRun, Context, Goal, SymbolicPath};
use whatif_primitives::Event;

use super::sites::{Site, mixture};

/// A handler that takes more steps than this is given up on.
const LONGEST_HANDLER: u32 = 20_000;
/// A handler's clock moves on by this many microseconds at a reading, which gets it past a debounce.
const CLOCK_STEP: u64 = 250_000;

struct Unwatched;

impl Goal for Unwatched {
    type Notes = ();

    fn takes_moves(&self, (): &()) -> bool {
        true
    }
}

/// A run to the end of a torn read, with the values before, after and as read.
pub(super) struct Tear {
    pub path: SymbolicPath,
    pub values: [u64; 3],
}

pub(super) struct Burst<'a> {
    pub site: &'a Site,
    pub cells: Cells,
    pub pin: u8,
    pub most_interrupts: u32,
    /// Whether the handler's inputs give their greatest values, or their least.
    pub reads_high: bool,
}

/// The run that a path stands for, with its present choice of inputs.
pub(super) fn replay(context: &mut Context, path: &SymbolicPath) -> Option<ConcreteRun<()>> {
    let mut run = ConcreteRun::new(context, &mut Unwatched, (), false);
    for record in path.state.trail.records() {
        run.take(context, &mut Unwatched, &record).ok()?;
    }
    run.run_to(context, &mut Unwatched, path.state.instructions).ok()?;
    Some(run)
}

impl Burst<'_> {
    /// `start` is about to load the first byte.
    pub fn run(&self, context: &mut Context, start: &ConcreteRun<()>) -> Option<Tear> {
        /// A handler that has changed nothing for so long is not the one that counts.
        const PATIENCE: u32 = 128;
        let (mut run, mut last_change) = (start.clone(), 0);
        for earlier in 0..self.most_interrupts {
            let old = context.contents(&run.path, self.cells).bits()?;
            self.fire(context, &mut run)?;
            let new = context.contents(&run.path, self.cells).bits()?;
            let tears = |&bytes: &usize| ![old, new].contains(&mixture(old, new, bytes));
            if let Some(bytes) = (1..self.site.loads.len()).find(tears) {
                let path = self.tear(context, start.clone(), earlier, bytes)?;
                return Some(Tear { path, values: [old, new, mixture(old, new, bytes)] });
            }
            last_change = if old == new { last_change } else { earlier };
            if earlier - last_change > PATIENCE {
                break;
            }
        }
        None
    }

    /// Runs it all again, with the last interrupt after so many bytes have been read.
    fn tear(
        &self,
        context: &mut Context,
        mut run: ConcreteRun<()>,
        earlier: u32,
        bytes: usize,
    ) -> Option<SymbolicPath> {
        let run_to = |context: &mut Context, run: &mut ConcreteRun<()>, pc: u32| {
            let count = run.path.state.instructions + u64::from(pc.checked_sub(run.path.state.pc)?);
            run.run_to(context, &mut Unwatched, count).ok()
        };
        (0..earlier).try_for_each(|_| self.fire(context, &mut run))?;
        run_to(context, &mut run, self.site.loads[bytes - 1] + 1)?;
        self.fire(context, &mut run)?;
        run_to(context, &mut run, self.site.choice)?;
        Some(run.path)
    }

    fn fire(&self, context: &mut Context, run: &mut ConcreteRun<()>) -> Option<()> {
        run.interrupt(context, &mut Unwatched, &Event::pin(self.pin)).ok()?;
        for _ in 0..LONGEST_HANDLER {
            if !run.path.state.is_in_handler() {
                return Some(());
            }
            let step = run.step(context, &mut Unwatched, |stepper, state, call| {
                let choices = stepper.choices(state, call);
                let choices = choices.ok_or(whatif_explore::machine::Halt::Bound)?;
                let value = match call.binding.primitive.spec().clock_unit() {
                    Some(unit) => choices.low.saturating_add((CLOCK_STEP / unit) as i64),
                    None if self.reads_high => choices.high,
                    None => choices.low,
                };
                Ok(choices.nearest(value, &[]))
            });
            step.ok()?;
        }
        None
    }
}
