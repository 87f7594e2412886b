//! One cycle, repeated in front of the goal for as long as it leads anywhere new.

use std::collections::BTreeSet;

use super::candidates::Probe;
use super::changes::{Cell, changes};
use super::cycle::{Cycle, Player, Rules};
use super::trial::Chosen;
use crate::directed::{ConcreteRun, Context, Goal};
use crate::machine::{Halt, State};

/// A finding with more inputs than this would take too long to show.
const MOST_INPUTS: usize = 600_000;
/// So many cells are enough to tell whether a run is getting anywhere.
const MOST_CELLS: usize = 32;
const FIRST_PROBE: u64 = 16;
const LONGEST_PROBE: u64 = 100_000;
const WORK_OF_COPYING: u64 = 300;

pub(super) struct LongRun<N> {
    pub run: ConcreteRun<N>,
    cycle: Cycle,
    player: Player,
    /// The cells that this run is for. It ends once they come back to values that they have had.
    pub cells: BTreeSet<Cell>,
    pub is_counting: bool,
    pub has_ended: bool,
    next_round: usize,
    repeats: u64,
    /// The state after the last number of repeats that was a power of two, and that number.
    earlier: (State, u64),
}

impl<N: Clone> LongRun<N> {
    /// Shows the goal the way from the search's start to the cycle.
    pub fn new<G: Goal<Notes = N>>(
        (context, goal): (&mut Context, &mut G),
        mut run: ConcreteRun<N>,
        Chosen { cycle, cells, is_counting }: Chosen,
    ) -> Result<Self, Halt> {
        context.work += cycle.state.instructions - run.path.state.instructions;
        cycle.state.trail.records().try_for_each(|record| run.take(context, goal, &record))?;
        run.run_to(context, goal, cycle.state.instructions)?;
        let (earlier, cells) =
            ((run.path.state.clone(), 0), cells.into_iter().take(MOST_CELLS).collect());
        Ok(Self {
            run,
            cycle,
            player: Player::default(),
            cells,
            is_counting,
            has_ended: false,
            next_round: 0,
            repeats: 0,
            earlier,
        })
    }

    /// Goes on until the work in all comes to `most_work`. An error is the end of the run.
    /// `taken` are the cells that some run is for.
    pub fn go_on<G: Goal<Notes = N>>(
        &mut self,
        (context, goal): (&mut Context, &mut G),
        (rules, probes): (&Rules, &[Probe]),
        taken: &mut BTreeSet<Cell>,
        most_work: u64,
    ) -> Result<(), Halt> {
        while context.work < most_work {
            let plan = (rules, self.cycle.start, &self.cycle.rounds[self.next_round]);
            let is_over = self.player.play((context, goal), &mut self.run, plan, most_work)?;
            let state = &self.run.path.state;
            if state.trail.input_count() > MOST_INPUTS || self.cycle.has_been_left(rules, state) {
                return Err(Halt::Bound);
            }
            self.next_round = (self.next_round + usize::from(is_over)) % self.cycle.rounds.len();
            if is_over && self.next_round == 0 {
                self.repeats += 1;
                let has_come_back = self.has_come_back(rules, taken);
                if has_come_back || self.repeats >= FIRST_PROBE && self.repeats.is_power_of_two() {
                    self.probe((context, goal), rules, probes);
                }
                if has_come_back {
                    return Err(Halt::Bound);
                }
            }
        }
        Ok(())
    }

    /// Whether nothing has changed since an earlier repeat but the time and other runs' cells.
    fn has_come_back(&mut self, rules: &Rules, taken: &mut BTreeSet<Cell>) -> bool {
        /// A trial has shown that so many repeats lead somewhere.
        const FEW_REPEATS: u64 = 8;
        let (state, (earlier, repeats)) = (&self.run.path.state, &self.earlier);
        if self.repeats > FEW_REPEATS
            && self.cells.iter().all(|it| it.value(state) == it.value(earlier))
        {
            // Seconds that have come round may have moved the minutes on.
            let rounds = (self.repeats - repeats) * self.cycle.rounds.len() as u64;
            let cells = changes(rules, [earlier, state], rounds).into_iter().map(|it| it.0);
            let known = self.cells.len();
            let room = (2 * MOST_CELLS).saturating_sub(known);
            self.cells.extend(cells.filter(|&cell| taken.insert(cell)).take(room));
            if self.cells.len() == known {
                return true;
            }
        }
        if self.repeats.is_power_of_two() {
            self.earlier = (state.clone(), self.repeats);
        }
        false
    }

    /// What has grown may do harm only in code that this cycle never runs, so copies run that.
    fn probe<G: Goal<Notes = N>>(
        &self,
        (context, goal): (&mut Context, &mut G),
        rules: &Rules,
        probes: &[Probe],
    ) {
        for Probe { start, rounds } in probes.iter().filter(|it| it.start == self.cycle.start) {
            let (mut run, mut player) = (self.run.clone(), Player::default());
            context.work += WORK_OF_COPYING;
            let most_work = context.work + LONGEST_PROBE;
            _ = rounds.iter().all(|round| {
                player.play((context, goal), &mut run, (rules, *start, round), most_work)
                    == Ok(true)
            });
        }
    }
}
