//! The mock table, and the controls of the simulated board.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use whatif_explore::Restriction;
use whatif_primitives::{Call, Event, Input, Primitive};
use whatif_program::Program;

use crate::error::refuse;
use crate::history::Mirror;
use crate::sensor::{Scale, SensorName};
use crate::shared::Settings;
use crate::target::{Mock, Source, Target};
use crate::{Debugger, Result};

/// The most sensors that are listed, besides those with a mock or a simulated value.
const MOST_LISTED: usize = 256;

#[derive(Default)]
pub(crate) struct Mocks {
    pub table: BTreeMap<SensorName, Input>,
    /// Sensors whose mock was set or removed, and that have not been read live since. A recorded
    /// read of one of these is not made again as it was.
    pending: BTreeSet<SensorName>,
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

    pub fn replace_all(&mut self, table: BTreeMap<SensorName, Input>) {
        *self = Self { table, pending: BTreeSet::new(), version: self.version + 1 };
    }

    pub fn for_search(&self, mirror: &Mirror) -> Vec<Restriction> {
        let restriction = |Mock { source, selectors, input }| {
            let (primitive, function) = match source {
                Source::Primitive(primitive) => (primitive, None),
                Source::Declared(function) => (Primitive::DeclaredInput, Some(function)),
            };
            let (min, max, bytes) = (input.value, input.value, Some(input.bytes));
            Restriction { primitive, function, selectors, min, max, bytes }
        };
        self.for_board(&mirror.history.program).into_iter().map(restriction).collect()
    }

    pub fn for_board(&self, program: &Program) -> Vec<Mock> {
        let mock = |(sensor, input): (&SensorName, &Input)| {
            let (selectors, input) = (sensor.selectors.clone(), input.clone());
            Some(Mock { source: sensor.source(program)?, selectors, input })
        };
        self.table.iter().filter_map(mock).collect()
    }
}

/// What a hand does to the simulated board. They are kept in order, so that a press and a release
/// both raise their interrupts.
pub(crate) enum Gesture {
    Set(SensorName, i64),
    Raise(Event),
}

/// Something that the program reads.
#[derive(Clone, Debug, Serialize)]
pub struct Sensor {
    /// As in `chip_analog_read(12)`. Without arguments, it stands for every read of the primitive.
    pub label: String,
    pub min: i64,
    pub max: i64,
    pub mock: Option<Input>,
    /// Where its slider or button on the simulated board is, if it has been moved.
    pub simulated: Option<i64>,
    /// What the simulated board gives otherwise.
    pub resting: i64,
    /// False for a mock of something that the program never reads.
    pub is_used: bool,
}

impl Settings {
    /// Puts the simulated board's controls where they belong, for a program that is new to it.
    pub fn set_up_simulator(&mut self, program: &Program) {
        let values = self.domains.resting(program).chain(self.simulated.clone());
        self.gestures = values.map(|(sensor, value)| Gesture::Set(sensor, value)).collect();
    }
}

fn check(debugger: &Debugger, sensor: &SensorName, input: &Input) -> Result<()> {
    let now = debugger.now();
    let Scale { min, max, has_buffer, .. } =
        debugger.shared.settings.lock().domains.scale(sensor, now.program(), &now.guest().world)?;
    if !(min..=max).contains(&input.value) {
        refuse!("{sensor} cannot give {}; choose a value in {min}..{max}", input.value);
    }
    if !has_buffer && !input.bytes.is_empty() {
        refuse!("{sensor} writes no bytes; give only its result");
    }
    Ok(())
}

impl Debugger {
    /// Every read that the code or the tree shows, and every mock, in order of label.
    pub fn sensors(&self) -> Vec<Sensor> {
        let now = self.now();
        let (program, history) = (now.program(), &now.0.history);
        let mut names: BTreeSet<_> = history
            .sensors_in_code
            .get_or_init(|| SensorName::in_code(program))
            .iter()
            .cloned()
            .collect();
        let tree = history.tree.read();
        names.extend(
            tree.sites.iter().take(MOST_LISTED).map(|site| SensorName::of_site(program, site)),
        );
        drop(tree);
        names.extend(
            now.guest()
                .next_read(program.module())
                .map(|read| SensorName::of_call(program, &read.1)),
        );
        let specific: BTreeSet<_> = names
            .iter()
            .filter(|name| !name.selectors.is_empty())
            .map(|name| name.name.clone())
            .collect();
        names.retain(|name| !name.selectors.is_empty() || !specific.contains(&name.name));

        let (mocks, simulated, domains) = {
            let settings = self.shared.settings.lock();
            (settings.mocks.table.clone(), settings.simulated.clone(), settings.domains.clone())
        };
        names.extend(mocks.keys().chain(simulated.keys()).cloned());
        let sensor = |name: &SensorName| {
            let Scale { min, max, resting, .. } =
                domains.scale(name, program, &now.guest().world).ok()?;
            Some(Sensor {
                label: name.to_string(),
                min,
                max,
                mock: mocks.get(name).cloned(),
                simulated: simulated.get(name).copied(),
                resting,
                is_used: name.source(program).is_some(),
            })
        };
        names.iter().filter_map(sensor).collect()
    }

    /// Makes a sensor give this from now on, and returns its label. Refuses what it cannot give.
    pub fn mock(&self, label: &str, input: Input) -> Result<String> {
        let now = self.now();
        let sensor = SensorName::parse(now.program(), label)?;
        check(self, &sensor, &input)?;
        self.shared.change_settings(|settings| {
            settings.mocks.pending.insert(sensor.clone());
            settings.mocks.table.insert(sensor.clone(), input);
            settings.mocks.version += 1;
            Ok(sensor.to_string())
        })
    }

    /// Removes the mocks of a sensor, or all.
    pub fn unmock(&self, label: Option<&str>) -> Result<()> {
        let wanted = label.map(|label| SensorName::parse(&self.program(), label)).transpose()?;
        let is_meant = |sensor: &SensorName| {
            wanted.as_ref().is_none_or(|wanted| {
                sensor.name == wanted.name && sensor.selectors.starts_with(&wanted.selectors)
            })
        };
        self.shared.change_settings(|settings| {
            let mocks = &mut settings.mocks;
            if let Some(wanted) = wanted.as_ref().filter(|_| !mocks.table.keys().any(is_meant)) {
                refuse!("{wanted} has no mock; `info mocks` lists them");
            }
            let removed = mocks.table.extract_if(.., |sensor, _| is_meant(sensor));
            mocks.pending.extend(removed.map(|(sensor, _)| sensor));
            mocks.version += 1;
            Ok(())
        })
    }

    /// Moves a slider or a button of the simulated board. A mock still takes precedence.
    pub fn set_simulated_input(&self, label: &str, value: i64) -> Result<()> {
        let now = self.now();
        let sensor = SensorName::parse(now.program(), label)?;
        check(self, &sensor, &value.into())?;
        self.gesture(Gesture::Set(sensor, value))
    }

    /// Has the simulated board raise an interrupt as it runs.
    pub fn raise(&self, event: Event) -> Result<()> {
        self.gesture(Gesture::Raise(event))
    }

    fn gesture(&self, gesture: Gesture) -> Result<()> {
        if !matches!(self.status().target, Target::Simulator) {
            refuse!(
                "only the simulated board has controls; use `mock` or `interrupt` on a real one"
            );
        }
        self.shared.change_settings(|settings| {
            if let Gesture::Set(sensor, value) = &gesture {
                settings.simulated.insert(sensor.clone(), *value);
            }
            settings.gestures.push(gesture);
            Ok(())
        })
    }

    /// Whether delays take real time on the simulated board.
    pub fn set_paced(&self, is_paced: bool) {
        self.shared.published.lock().status.paced = is_paced;
        // A board takes its pace at the start of a run, and this makes a running command start one.
        self.shared.settings.lock().breakpoints.version += 1;
        self.shared.emit(crate::Event::SettingsChanged);
    }
}
