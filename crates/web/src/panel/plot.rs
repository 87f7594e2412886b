//! Inputs, outputs and the clock against instructions, in a bounded number of points.

mod clock;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Serialize;
use ts_rs::TS;
use whatif_client::{Happening, NodeId};
use whatif_primitives::{Call, Drive, Input, Output};
use whatif_program::{InputName, Program};

use self::clock::Clock;
use super::replays::Replayed;
use crate::wording;

const MOST_POINTS: usize = 600;
const MOST_SERIES: usize = 32;

#[derive(Clone, Debug, Serialize, TS)]
pub struct Plot {
    pub end: NodeId,
    /// The instructions from the root to `end`.
    pub instructions: u64,
    /// The series of inputs come first.
    pub series: Vec<Series>,
    /// Counts of instructions at which time passes, each with the microseconds on the clock after it.
    pub clock: Vec<[u64; 2]>,
    /// Whether it stops short of `end`, because replaying takes long. Ask again.
    pub is_behind: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum SeriesKind {
    Input,
    Interrupt,
    Output,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Series {
    pub label: String,
    pub kind: SeriesKind,
    pub points: Vec<Point>,
    /// The last value of each point in words or in its units, unless its number says it all.
    pub texts: Vec<String>,
    #[serde(skip)]
    input: Option<InputName>,
    /// The last text or row of bytes of each point that has one, by the instruction that read it.
    #[serde(skip)]
    received: BTreeMap<u64, String>,
    /// A pin that is driven in several ways has plain numbers.
    #[serde(skip)]
    unit: Unit,
    #[serde(skip)]
    source: SeriesSource,
    /// Values within one stretch of 2^this instructions share a point.
    #[serde(skip)]
    coarseness: u32,
}

/// One value, or on a long branch several that are close in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
pub struct Point {
    /// The instruction count at the first of its values.
    pub at: u64,
    pub min: i64,
    pub max: i64,
    pub last: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum SeriesSource {
    Sensor { function: u32, selectors: [i32; 2] },
    Interrupts,
    Pin(u8),
    Servo(u8),
    Buzzer,
}

/// What the numbers of an output mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Level,
    Hertz,
    Degrees,
    Number,
}

impl Unit {
    fn of(output: &Output) -> Self {
        match output {
            Output::Pin { drive: Drive::Level(_), .. } => Self::Level,
            Output::Pin { drive: Drive::Tone(_), .. } | Output::Buzzer(_) => Self::Hertz,
            Output::Servo { .. } => Self::Degrees,
            _ => Self::Number,
        }
    }

    fn text(self, value: i64) -> String {
        match (self, value) {
            (Self::Level | Self::Hertz, 0) => "off".to_owned(),
            (Self::Level, 1) => "on".to_owned(),
            (Self::Hertz, _) => format!("{value} Hz"),
            (Self::Degrees, _) => format!("{value}°"),
            (Self::Level | Self::Number, _) => value.to_string(),
        }
    }
}

impl SeriesSource {
    fn sensor(call: &Call) -> Self {
        let mut selectors = call.selectors();
        let selectors = [(); 2].map(|()| selectors.next().unwrap_or(0));
        Self::Sensor { function: call.function, selectors }
    }
}

impl Series {
    /// The instructions that share a point with this one.
    fn stretch_of(&self, at: u64) -> RangeInclusive<u64> {
        let within = (1 << self.coarseness) - 1;
        at & !within..=at | within
    }

    fn receive(&mut self, at: u64, input: &Input) {
        let Some(values) = self.input.as_ref().and_then(InputName::values) else { return };
        if values.capacity > 0 {
            let (text, stretch) = (values.input_text(input), self.stretch_of(at));
            self.received.retain(|earlier, _| !stretch.contains(earlier));
            self.received.insert(at, text);
        }
    }

    fn add(&mut self, point: Point) {
        match self.points.last_mut() {
            Some(last) if last.at >> self.coarseness == point.at >> self.coarseness => {
                (last.min, last.max) = (last.min.min(point.min), last.max.max(point.max));
                last.last = point.last;
            }
            _ => self.points.push(point),
        }
        if self.points.len() > MOST_POINTS {
            self.coarseness += 1;
            std::mem::take(&mut self.points).into_iter().for_each(|point| self.add(point));
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Plotter {
    series: Vec<Series>,
    clock: Clock,
}

impl Plotter {
    pub fn series(&self) -> Vec<Series> {
        let with_texts = |series: &Series| {
            let text = |point: &Point| match &series.input {
                None => series.unit.text(point.last),
                Some(name) => {
                    match series.received.range(series.stretch_of(point.at)).next_back() {
                        Some((_, received)) => received.clone(),
                        None => wording::values(name, &name.value_text(point.last)),
                    }
                }
            };
            let has_words = series.unit != Unit::Number
                || series.input.as_ref().is_some_and(wording::has_words);
            let texts = series.points.iter().filter(|_| has_words).map(text);
            Series { texts: texts.collect(), ..series.clone() }
        };
        self.series.iter().map(with_texts).collect()
    }

    pub fn clock(&self) -> Vec<[u64; 2]> {
        self.clock.points.clone()
    }

    fn add(
        &mut self,
        source: SeriesSource,
        at: u64,
        (value, unit): (i64, Unit),
        label: impl FnOnce() -> (String, Option<InputName>),
    ) {
        let index = match self.series.binary_search_by_key(&source, |series| series.source) {
            Ok(index) => index,
            Err(_) if self.series.len() == MOST_SERIES => return,
            Err(index) => {
                let kind = match source {
                    SeriesSource::Sensor { .. } => SeriesKind::Input,
                    SeriesSource::Interrupts => SeriesKind::Interrupt,
                    _ => SeriesKind::Output,
                };
                let ((label, input), points, texts) = (label(), Vec::new(), Vec::new());
                self.series.insert(
                    index,
                    Series {
                        label,
                        kind,
                        points,
                        texts,
                        input,
                        received: BTreeMap::new(),
                        unit,
                        source,
                        coarseness: 0,
                    },
                );
                index
            }
        };
        if self.series[index].unit != unit {
            self.series[index].unit = Unit::Number;
        }
        // A failure is no quantity, so it is drawn on the base line.
        let values = self.series[index].input.as_ref().and_then(InputName::values);
        let level = if values.is_some_and(|it| it.level(value).is_none()) { 0 } else { value };
        self.series[index].add(Point { at, min: level, max: level, last: value });
    }
}

impl Replayed for Plotter {
    fn take(&mut self, program: &Program, at: u64, happening: Happening) {
        match happening {
            Happening::Read(call, input) => {
                self.clock.read(at, call, input.value);
                self.add(SeriesSource::sensor(call), at, (input.value, Unit::Number), || {
                    let name = InputName::of_call(program, call);
                    (program.input_label(&name), Some(name))
                });
                let series =
                    self.series.iter_mut().find(|it| it.source == SeriesSource::sensor(call));
                series.into_iter().for_each(|series| series.receive(at, input));
            }
            Happening::Interrupt(_) => {
                self.add(SeriesSource::Interrupts, at, (1, Unit::Number), || {
                    ("interrupts".into(), None)
                })
            }
            Happening::Output(call, action) => {
                let Some(output) = Output::of(call, action) else { return };
                if let Output::Wait { micros } = output {
                    self.clock.wait(at, micros);
                }
                let (source, level) = match (&output, output.level()) {
                    (&Output::Pin { pin, .. }, Some(level)) => (SeriesSource::Pin(pin), level),
                    (&Output::Servo { pin, .. }, Some(level)) => (SeriesSource::Servo(pin), level),
                    (_, Some(level)) => (SeriesSource::Buzzer, level),
                    (_, None) => return,
                };
                self.add(source, at, (level, Unit::of(&output)), || match source {
                    SeriesSource::Pin(pin) => (program.pin_label(pin), None),
                    SeriesSource::Servo(pin) => (program.servo_label(pin), None),
                    _ => (output.subject(), None),
                });
            }
        }
    }
}
