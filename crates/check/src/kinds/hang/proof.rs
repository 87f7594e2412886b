//! Proves that a loop cannot be left from a state, whatever the inputs and the handlers do.

use whatif_explore::Set;
use whatif_explore::code::{Loop, Loops};
use whatif_program::Program;

use super::cells::Start;
use super::run::{Effects, Machine, Method, NoProof, Run};
use super::values::Values;

pub(super) struct Prover<'a, 'state, 'search> {
    pub program: &'a Program,
    pub loops: &'a Loops,
    pub start: Start<'state, 'search>,
    pub steps_left: u32,
}

impl Prover<'_, '_, '_> {
    /// All that the loop and the handlers can still do, if it never ends.
    pub fn prove(&mut self, endless: &Loop, method: Method) -> Result<Effects, NoProof> {
        let state = self.start.state;
        let slots = &state.stack[state.frames.last().ok_or(NoProof)?.base..];
        let stack = slots.iter().map(|&value| self.start.values(value).into()).collect();
        let first = Machine { place: vec![state.pc], stack, ..Machine::default() };
        let mut by_handlers = Effects::default();
        // The loop and the handlers each see what the other writes, until neither writes more.
        loop {
            let mut effects = self.run(&first, Some(endless), method, &by_handlers.written)?;
            let is_masked = state.world.interrupts_masked && !effects.may_allow_interrupts;
            if is_masked || state.is_in_handler() {
                return Ok(effects);
            }
            let before = by_handlers.written.clone();
            let unsteady = union(&before, &effects.written);
            for subscription in &state.world.subscriptions {
                let entry = self.handler(subscription.handler).ok_or(NoProof)?;
                let more = self.run(&entry, None, method, &unsteady)?;
                by_handlers.written = union(&by_handlers.written, &more.written);
                by_handlers.pins.extend(more.pins.into_keys().map(|pin| (pin, Values::ANY)));
            }
            if by_handlers.written == before {
                effects.written = unsteady;
                effects.pins.extend(by_handlers.pins);
                return Ok(effects);
            }
        }
    }

    /// A machine at the start of the handler with this index in the table.
    fn handler(&self, index: u32) -> Option<Machine> {
        let reference = self.start.state.tables.first()?.entries.get(index as usize)?.bits()?;
        let function = self.program.module().functions().get(reference.checked_sub(1)? as usize)?;
        // One with parameters is given a message, in memory that the proof knows nothing of.
        (function.binding().is_none() && function.params < 3).then(|| {
            let mut stack = vec![Values::ANY.into(); function.params.into()];
            stack.resize(function.locals.into(), Values::bits(0).into());
            Machine { place: vec![function.entry], stack, ..Machine::default() }
        })
    }

    fn run(
        &mut self,
        first: &Machine,
        within: Option<&Loop>,
        method: Method,
        unsteady: &Set,
    ) -> Result<Effects, NoProof> {
        for skips_text in [false, true] {
            let mut run = Run {
                program: self.program,
                loops: self.loops,
                start: &mut self.start,
                within,
                method,
                unsteady,
                skips_text,
                steps_left: &mut self.steps_left,
                stack_pointer: self.program.stack_pointer(),
                effects: Effects::default(),
                progress: Default::default(),
            };
            match run.follow(first.clone()) {
                Err(NoProof) if run.effects.has_lost_text => {}
                outcome => return outcome.map(|()| run.effects),
            }
        }
        Err(NoProof)
    }
}

fn union(one: &Set, other: &Set) -> Set {
    Set::union_of([one.intervals(), other.intervals()].concat())
}
