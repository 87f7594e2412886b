//! Inputs and outputs against instructions, in a bounded number of points.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Serialize;
use ts_rs::TS;
use whatif_client::{Happening, NodeId};
use whatif_primitives::{Call, Input, Output};
use whatif_program::{InputName, Program};

use super::replays::Replayed;
use crate::board::pin_name;

const MOST_POINTS: usize = 600;
const MOST_SERIES: usize = 32;

#[derive(Clone, Debug, Serialize, TS)]
pub struct Plot {
    pub end: NodeId,
    /// The instructions from the root to `end`.
    pub instructions: u64,
    /// The series of inputs come first.
    pub series: Vec<Series>,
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
    /// For a part's input, the last value of each point in its own units.
    pub texts: Vec<String>,
    #[serde(skip)]
    input: Option<InputName>,
    /// The last text or row of bytes of each point that has one, by the instruction that read it.
    #[serde(skip)]
    received: BTreeMap<u64, String>,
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
pub(super) struct Plotter(Vec<Series>);

impl Plotter {
    pub fn series(&self) -> Vec<Series> {
        let with_texts = |series: &Series| {
            let name = series.input.iter().filter(|name| name.values().is_some());
            let text = |name: &InputName, point: &Point| {
                let received = series.received.range(series.stretch_of(point.at)).next_back();
                received.map_or_else(|| name.value_text(point.last), |it| it.1.clone())
            };
            let texts = name.flat_map(|name| series.points.iter().map(move |it| text(name, it)));
            Series { texts: texts.collect(), ..series.clone() }
        };
        self.0.iter().map(with_texts).collect()
    }

    fn add(
        &mut self,
        source: SeriesSource,
        at: u64,
        value: i64,
        label: impl FnOnce() -> (String, Option<InputName>),
    ) {
        let index = match self.0.binary_search_by_key(&source, |series| series.source) {
            Ok(index) => index,
            Err(_) if self.0.len() == MOST_SERIES => return,
            Err(index) => {
                let kind = match source {
                    SeriesSource::Sensor { .. } => SeriesKind::Input,
                    SeriesSource::Interrupts => SeriesKind::Interrupt,
                    _ => SeriesKind::Output,
                };
                let ((label, input), points, texts) = (label(), Vec::new(), Vec::new());
                self.0.insert(
                    index,
                    Series {
                        label,
                        kind,
                        points,
                        texts,
                        input,
                        received: BTreeMap::new(),
                        source,
                        coarseness: 0,
                    },
                );
                index
            }
        };
        // A failure is no quantity, so it is drawn on the base line.
        let values = self.0[index].input.as_ref().and_then(InputName::values);
        let level = if values.is_some_and(|it| it.level(value).is_none()) { 0 } else { value };
        self.0[index].add(Point { at, min: level, max: level, last: value });
    }
}

impl Replayed for Plotter {
    fn take(&mut self, program: &Program, at: u64, happening: Happening) {
        match happening {
            Happening::Read(call, input) => {
                self.add(SeriesSource::sensor(call), at, input.value, || {
                    let name = InputName::of_call(program, call);
                    (name.to_string(), Some(name))
                });
                let series = self.0.iter_mut().find(|it| it.source == SeriesSource::sensor(call));
                series.into_iter().for_each(|series| series.receive(at, input));
            }
            Happening::Interrupt(_) => {
                self.add(SeriesSource::Interrupts, at, 1, || ("interrupts".into(), None))
            }
            Happening::Output(call, action) => {
                let Some(output) = Output::of(call, action) else { return };
                let (source, level) = match (&output, output.level()) {
                    (&Output::Pin { pin, .. }, Some(level)) => (SeriesSource::Pin(pin), level),
                    (&Output::Servo { pin, .. }, Some(level)) => (SeriesSource::Servo(pin), level),
                    (_, Some(level)) => (SeriesSource::Buzzer, level),
                    (_, None) => return,
                };
                self.add(source, at, level, || match source {
                    SeriesSource::Pin(pin) => (format!("pin {}", pin_name(program, pin)), None),
                    _ => (output.subject(), None),
                });
            }
        }
    }
}
