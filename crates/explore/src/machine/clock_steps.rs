//! Readings of the clock while a timer runs.
//!
//! Each interrupt that a reading shows to be due is run, so a reading that could be anything would
//! give a path for every number of them. It is given three values instead.

use whatif_vm::numeric::Binary;

use super::clock::Clock;
use super::reads::Ends;
use super::{Halt, State, Stepper, SymbolicCall};
use crate::Set;
use crate::expr::{Interval, Plan, Value};

impl Stepper<'_> {
    /// Makes the time a plain number again, once the path has chosen among the steps.
    pub(super) fn settle_clock(&mut self, state: &mut State) {
        let (values, known) = ([state.earliest_time(), state.clock.waited], &state.trail.known);
        let plan = Plan::new(self.solver.arena(), values);
        if plan.variables.iter().all(|&index| known.variable(index).allowed.is_single()) {
            let [now, waited] = values.map(|value| self.solver.evaluate(known, value));
            state.clock = Clock::at(now, waited);
        }
    }

    /// The variable of a reading that is `steps` past the earliest, within what the user allows.
    pub(super) fn reading_in_steps(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        [own, allowed]: [Ends; 2],
        steps: [Value; 2],
    ) -> Result<Value, Halt> {
        let build = &mut self.solver.build;
        let [short, long] = steps.map(|step| build.binary(Binary::I64Add, own[0], step));
        // Without a longer step, the core has no way to tell which one was taken.
        let times = if steps[1] == Value::ZERO { [short; 3] } else { [own[0], short, long] };
        let times = times.map(|time| {
            let [is_early, is_late] = [(Binary::I64LtS, 0), (Binary::I64GtS, 1)]
                .map(|(relation, end)| build.binary(relation, time, allowed[end]));
            let not_late = build.select(is_late, allowed[1], time);
            build.select(is_early, allowed[0], not_late)
        });
        if let [Some(low), Some(middle), Some(high)] = times.map(|it| Some(it.bits()? as i64)) {
            let values = Set::union_of([low, middle, high].map(|time| [time; 2]).into());
            state.trail.combinations += (values.size() as f64).log2();
            let index = state.trail.known.add_variable(values, low);
            return Ok(build.variable(index, Interval { low, high }, true));
        }
        let reading = self.variable_within(state, call, &[own, [times[0], times[2]]], true, 0)?;
        let build = &mut self.solver.build;
        let is_one_of_them = times.into_iter().fold(Value::ZERO, |so_far, time| {
            let is_this = build.binary(Binary::I64Eq, reading, time);
            build.binary(Binary::I32Or, so_far, is_this)
        });
        self.require(state, is_one_of_them)?;
        Ok(reading)
    }
}
