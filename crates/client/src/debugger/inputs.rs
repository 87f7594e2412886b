//! Mocks, and the controls of the simulated board.

use std::collections::BTreeSet;

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::{CLOCK_TURN, Event, Input, World};
use whatif_program::{InputName, Scale};
use whatif_target::Target;

use super::{Debugger, PartControl};
use crate::history::CircuitPin;
use crate::session::ControlChange;
use crate::{Result, refuse};

/// The most sensors that are listed, besides those with a mock or a simulated value.
const MOST_LISTED: usize = 256;
/// The most typed bytes that wait for a sketch to read them.
pub(super) const MOST_WAITING: usize = 4096;

/// Something that the program reads.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Sensor {
    /// As in `chip_analog_read(12)`. Without arguments, it stands for every read of the primitive.
    pub label: String,
    pub min: i64,
    pub max: i64,
    #[ts(type = "{ value: number, bytes: Array<number> } | null")]
    pub mock: Option<Input>,
    /// Where its slider or button on the simulated board is, if it has been moved.
    pub simulated: Option<i64>,
    /// What the simulated board gives otherwise.
    pub resting: i64,
    /// False for a mock of something that the program never reads.
    pub is_used: bool,
    /// Set for a part's input, whose numbers above count steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub part: Option<PartControl>,
    /// The pin that it reads. Only [`Debugger::controls`] sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub pin: Option<CircuitPin>,
}

/// The time since the start that a mock of a clock stands for. A reading a little past the wrap is
/// one of the next turn, and any other that the clock has passed is left to be refused.
fn mocked_time(sensor: &InputName, reading: i64, world: &World) -> i64 {
    let Some(unit) = sensor.clock_unit() else { return reading };
    let (now, time) = ((world.clock / unit) as i64, sensor.unsigned(reading));
    let ahead = time.wrapping_sub(now).rem_euclid(CLOCK_TURN as i64);
    let is_reading = (0..CLOCK_TURN as i64).contains(&time);
    if is_reading && ahead < CLOCK_TURN as i64 / 2 { now + ahead } else { time }
}

pub(super) fn check(debugger: &Debugger, sensor: &InputName, input: &Input) -> Result<()> {
    let now = debugger.now();
    debugger.shared.settings.lock().domains.check_part(sensor, input.value)?;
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
        self.sensors_with(&BTreeSet::new()).into_iter().map(|(_, sensor)| sensor).collect()
    }

    pub(super) fn sensors_with(&self, more: &BTreeSet<InputName>) -> Vec<(InputName, Sensor)> {
        let now = self.now();
        let (program, history) = (now.program(), &now.0.history);
        let mut names: BTreeSet<_> = history
            .sensors_in_code
            .get_or_init(|| InputName::in_code(program))
            .iter()
            .chain(more)
            .cloned()
            .collect();
        let tree = history.tree.read();
        names.extend(tree.sites.iter().take(MOST_LISTED).map(|site| site.input(program)));
        drop(tree);
        names.extend(
            now.guest()
                .next_read(program.module())
                .map(|read| InputName::of_call(program, &read.1)),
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
        let sensor = |name: &InputName| {
            let scale = domains.scale(name, program, &now.guest().world).ok()?;
            let Scale { min, max, resting, .. } = scale;
            let control =
                |values| PartControl::new(values, &scale, simulated.get(name), mocks.get(name));
            Some(Sensor {
                label: name.to_string(),
                min,
                max,
                mock: mocks.get(name).cloned(),
                simulated: simulated.get(name).map(|input| input.value),
                part: name.values().map(control),
                pin: None,
                resting,
                is_used: name.import(program).is_some(),
            })
        };
        names.iter().filter_map(|name| Some((name.clone(), sensor(name)?))).collect()
    }

    /// Reads a value in the units of a part's input. `None` for any other input.
    pub fn part_value(&self, label: &str, text: &str) -> Result<Option<Input>> {
        Ok(InputName::parse(&self.program(), label)?.parse_value(text).transpose()?)
    }

    /// Makes a sensor give this from now on, and returns its label. Refuses what it cannot give.
    pub fn mock(&self, label: &str, mut input: Input) -> Result<String> {
        let now = self.now();
        let sensor = InputName::parse(now.program(), label)?;
        input.value = mocked_time(&sensor, input.value, &now.guest().world);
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
        let wanted = label.map(|label| InputName::parse(&self.program(), label)).transpose()?;
        let is_meant = |sensor: &InputName| wanted.as_ref().is_none_or(|it| it.includes(sensor));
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
    pub fn set_simulated_input(&self, label: &str, input: impl Into<Input>) -> Result<()> {
        let (now, input) = (self.now(), input.into());
        let sensor = InputName::parse(now.program(), label)?;
        check(self, &sensor, &input)?;
        self.change_control(ControlChange::Set(sensor, input))
    }

    /// Gives the sketch's `Serial` bytes to receive. Its next reads are live, as after a new mock.
    pub fn type_in(&self, bytes: &[u8]) -> Result<()> {
        let program = self.program();
        let names = ["Serial.available", "Serial.read", "Serial.parseInt"];
        let reads = names.into_iter().filter_map(|name| InputName::parse(&program, name).ok());
        let reads = Vec::from_iter(reads.filter(|read| read.import(&program).is_some()));
        if reads.is_empty() {
            refuse!("this program never reads `Serial`; `mock` gives other reads their values");
        }
        self.shared.change_settings(|settings| {
            if settings.typed.len() + bytes.len() > MOST_WAITING {
                refuse!("at most {MOST_WAITING} bytes can wait; let the sketch read some first");
            }
            settings.typed.extend(bytes);
            settings.mocks.pending.extend(reads);
            Ok(())
        })
    }

    /// Has the simulated board raise an interrupt as it runs.
    pub fn raise(&self, event: Event) -> Result<()> {
        self.change_control(ControlChange::Raise(event))
    }

    pub(super) fn change_control(&self, change: ControlChange) -> Result<()> {
        if !matches!(self.status().target, Target::Simulator) {
            refuse!(
                "only the simulated board has controls; use `mock` or `interrupt` on a real one"
            );
        }
        self.shared.change_settings(|settings| {
            if let ControlChange::Set(sensor, value) = &change {
                settings.simulated.insert(sensor.clone(), value.clone());
            }
            settings.control_changes.push(change);
            Ok(())
        })
    }

    /// Whether delays take real time on the simulated board.
    pub fn set_paced(&self, is_paced: bool) {
        self.shared.published.lock().status.paced = is_paced;
        // A board takes its pace at the start of a run, and this makes a running command start one.
        self.shared.settings.lock().breakpoints.version += 1;
        self.shared.emit(crate::session::Event::SettingsChanged);
    }
}
