//! Runs the examples of an outline on the VM, to see what they put out.

use whatif_primitives::{Call, Cause, Guest, Input, Record};

use super::inputs::{Example, ExampleRun};
use crate::OutputSummary;
use crate::expr::Arena;
use crate::limits::TreeLimits;
use crate::search::{Driver, Search};

/// It goes on from the last example where it can.
pub(super) struct Player<'a> {
    search: &'a Search<'a>,
    pub arena: &'a Arena,
    limits: TreeLimits,
    /// The state before the first read, once it is known.
    first: Guest,
    pub guest: Guest,
    given: Vec<Record>,
}

impl<'a> Player<'a> {
    pub fn new(search: &'a Search<'a>, driver: &Driver<'a>) -> Self {
        let (first, guest) = (search.start.clone(), search.start.clone());
        let limits = driver.setting.budget.for_tree(0);
        Self { search, arena: driver.arena, limits, first, guest, given: Vec::new() }
    }

    /// Shows the outputs from the folded count `start` to an example's end. Gives the time that passes.
    pub fn play(
        &mut self,
        start: u64,
        example: &Example,
        outputs: &mut OutputSummary,
    ) -> Option<u64> {
        self.play_run(start, &example.run(self.arena), outputs)
    }

    /// The same with other inputs, provided that they lead to the same place.
    pub fn play_with(
        &mut self,
        inputs: &[&Input],
        start: u64,
        example: &Example,
        outputs: &mut OutputSummary,
    ) -> Option<()> {
        let mut run = example.run(self.arena);
        self.play_run(start, &run, &mut OutputSummary::new(self.search.program))?;
        let (place, inputs) = (self.guest.machine.pc(), inputs.get(..run.records.len())?);
        run.records
            .iter_mut()
            .zip(inputs)
            .for_each(|(record, &it)| record.cause = Cause::Read(it.clone()));
        let is_played = self.play_run(start, &run, outputs).is_some();
        (is_played && self.guest.machine.pc() == place).then_some(())
    }

    fn play_run(
        &mut self,
        start: u64,
        run: &ExampleRun,
        outputs: &mut OutputSummary,
    ) -> Option<u64> {
        self.limits.has_time_for_ranges().then_some(())?;
        let module = self.search.program.module();
        let start = run.count_at(start);
        let shared = run.records.first().map_or(start, |first| first.at.min(start));
        if self.first.machine.instructions() < shared {
            self.first.advance_to(module, shared, &mut |_, _| {}).ok()?;
        }
        if self.guest.machine.instructions() > start || !run.records.starts_with(&self.given) {
            let is_too_late = self.first.machine.instructions() > start;
            self.guest = if is_too_late { self.search.start } else { &self.first }.clone();
            self.given.clear();
        }
        self.play_to(run, start, None)?;
        let before = self.guest.world.clock;
        self.play_to(run, run.instructions, Some(outputs))?;
        Some(self.guest.world.clock - before)
    }

    fn play_to(
        &mut self,
        run: &ExampleRun,
        end: u64,
        mut outputs: Option<&mut OutputSummary>,
    ) -> Option<()> {
        let module = self.search.program.module();
        let mut add = |call: &Call, action| outputs.iter_mut().for_each(|it| it.add(call, action));
        for record in run.records[self.given.len()..].iter().take_while(|it| it.at < end) {
            self.guest.advance_to(module, record.at, &mut add).ok()?;
            self.guest.give(module, &record.cause).ok()?;
            self.given.push(record.clone());
        }
        self.guest.advance_to(module, end, &mut add).ok()
    }
}
