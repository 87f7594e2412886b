//! The mock table, and the changes to the simulated board's controls.

use std::collections::{BTreeMap, BTreeSet};

use whatif_primitives::{Call, Event, Input, Primitive};
use whatif_program::{InputName, Program, Restriction};
use whatif_target::{Mock, Source};

use crate::history::Mirror;

#[derive(Default)]
pub(crate) struct Mocks {
    pub table: BTreeMap<InputName, Input>,
    /// Sensors whose mock was set or removed, and that have not been read live since. A recorded
    /// read of one of these is not made again as it was.
    pub pending: BTreeSet<InputName>,
    pub version: u64,
}

impl Mocks {
    /// The mock with the most selectors wins, and sorts last.
    fn answer(&self, program: &Program, call: &Call) -> Option<&Input> {
        self.table.iter().rfind(|(sensor, _)| sensor.covers(program, call)).map(|(_, input)| input)
    }

    /// Whether a read must now give something else than it did.
    pub fn overrule(&self, program: &Program, call: &Call, recorded: &Input) -> bool {
        self.pending.iter().any(|sensor| sensor.covers(program, call))
            && self.answer(program, call) != Some(recorded)
    }

    /// Notes that the mirror's next read is live. Says whether any sensors are still pending.
    pub fn settle(&mut self, mirror: &Mirror) -> bool {
        let program = &mirror.history.program;
        if let Some(call) = mirror.guest.call(program.module()) {
            self.pending.retain(|sensor| !sensor.covers(program, &call));
        }
        !self.pending.is_empty()
    }

    /// Lets every mock overrule what is recorded, as if it had just been set.
    pub fn renew(&mut self) {
        self.pending.extend(self.table.keys().cloned());
    }

    pub fn replace_all(&mut self, table: BTreeMap<InputName, Input>) {
        *self = Self { table, pending: BTreeSet::new(), version: self.version + 1 };
    }

    pub fn for_search(&self) -> Vec<Restriction> {
        let mocks = self.table.clone().into_iter();
        mocks.map(|(sensor, input)| Restriction::holding(sensor, input)).collect()
    }

    pub fn for_board(&self, program: &Program) -> Vec<Mock> {
        let mock = |(sensor, input): (&InputName, &Input)| {
            let (selectors, input) = (sensor.selectors.clone(), input.clone());
            Some(Mock { source: board_source(sensor, program)?, selectors, input })
        };
        self.table.iter().filter_map(mock).collect()
    }
}

/// What a hand does to the simulated board. They are kept in order, so that a press and a release
/// both raise their interrupts.
pub(crate) enum ControlChange {
    Set(InputName, Input),
    /// The value of a single read.
    Once(InputName, Input),
    /// Bytes for the serial port of this number.
    Arrive(i32, Vec<u8>),
    Raise(Event),
    /// Puts every control at rest.
    Clear,
}

/// How a board knows an input, unless the program never reads it.
pub(crate) fn board_source(input: &InputName, program: &Program) -> Option<Source> {
    input.import(program).map(|(function, binding)| match binding.primitive {
        Primitive::DeclaredInput | Primitive::PartInput => Source::Declared(function),
        primitive => Source::Primitive(primitive),
    })
}
