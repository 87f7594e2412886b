//! The inputs of one path as a short story, however many there are.

mod repeats;

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use whatif_explore::{Cause, Read, Run};
use whatif_primitives::Event;
use whatif_program::Program;
use whatif_program::text::{counted, grouped};

use self::repeats::{Cycle, cycles};
use whatif_explore::serial::{SerialRead, bytes_text, port_name, serial_read};

/// The middle of a longer story is left out.
const MOST_LINES: usize = 32;
/// A story of up to this many lines gives every reading of a clock.
const MOST_LINES_WITH_TIMES: usize = 10;
/// Places are aligned after texts of up to this many characters.
const WIDEST_ALIGNED: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct Story {
    pub lines: Vec<StoryLine>,
}

#[derive(Clone, Debug, Default)]
pub struct StoryLine {
    pub text: String,
    /// Where it happens, and which other values would do.
    pub remark: String,
    /// In the user's code. A heading has none.
    pub pc: Option<u32>,
    /// Whether it belongs to the cycle whose heading is above it.
    pub is_in_cycle: bool,
}

/// One thing that happens on the way.
enum Incident<'a> {
    Read(&'a Read),
    /// With the first read, which stands for them all.
    Bytes {
        first: &'a Read,
        port: i32,
        bytes: Vec<u8>,
        is_spread: bool,
        has_one_range: bool,
    },
    Interrupt {
        event: &'a Event,
        pc: u32,
        at: u64,
    },
}

/// Which readings may differ between two rounds that count as a repeat.
#[derive(Clone, Copy, PartialEq)]
enum Varying {
    None,
    Clocks,
    All,
}

impl Story {
    /// `interrupted` has the user's pc at each interrupt of the runs.
    pub(crate) fn new(
        program: &Program,
        runs: &[Run],
        interrupted: impl Iterator<Item = u32>,
    ) -> Self {
        let incidents = incidents(runs, interrupted);
        let length = |cycles: &[Cycle]| cycles.iter().map(Cycle::line_count).sum::<usize>();
        let mut best = cycles(&keys(&incidents, Varying::None));
        for (varying, most) in
            [(Varying::Clocks, MOST_LINES_WITH_TIMES), (Varying::All, MOST_LINES)]
        {
            if length(&best) > most {
                let other = cycles(&keys(&incidents, varying));
                best = std::cmp::min_by_key(best, other, |cycles| length(cycles));
            }
        }
        let mut gap = 0..0;
        if length(&best) > MOST_LINES {
            let (head, tail) = (fitting(best.iter()), fitting(best.iter().rev()));
            gap = head..(best.len() - tail).max(head);
        }
        let tell = |cycle| tell_cycle(program, &incidents, cycle);
        let mut lines: Vec<_> = best[..gap.start].iter().flat_map(tell).collect();
        if !gap.is_empty() {
            let left_out = best[gap.clone()].iter().flat_map(|it| &it.rows).flatten();
            let count = grouped(left_out.map(Range::len).sum::<usize>());
            let text = format!("… {count} more; --json has them all");
            lines.push(StoryLine { text, ..StoryLine::default() });
        }
        lines.extend(best[gap.end..].iter().flat_map(tell));
        Self { lines }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Each line as its text, padded so that the remarks are aligned, and its remark.
    pub fn columns(&self) -> impl Iterator<Item = (String, &str)> {
        let indented =
            |it: &StoryLine| format!("{}{}", if it.is_in_cycle { "  " } else { "" }, it.text);
        let widths = self.lines.iter().filter(|it| !it.remark.is_empty());
        let widths = widths.map(|it| indented(it).chars().count());
        let width = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        self.lines.iter().map(move |line| match line.remark.as_str() {
            "" => (indented(line), ""),
            remark => (format!("{:width$}  ", indented(line)), remark),
        })
    }
}

impl fmt::Display for Story {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let lines: Vec<_> = self.columns().map(|(text, remark)| text + remark).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

impl Serialize for Story {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// How many of these cycles fill half of a story. It is at least one.
fn fitting<'a>(cycles: impl Iterator<Item = &'a Cycle>) -> usize {
    let mut lines = 0;
    let fits = |cycle: &&Cycle| {
        lines += cycle.line_count();
        lines <= MOST_LINES / 2
    };
    cycles.take_while(fits).count().max(1)
}

/// Joins the bytes of each serial port, and drops the polls that lead up to them.
fn incidents(runs: &[Run], mut interrupted: impl Iterator<Item = u32>) -> Vec<Incident<'_>> {
    let mut all = Vec::new();
    // By port, the incident that its next byte belongs to.
    let mut open = FxHashMap::<i32, usize>::default();
    let mut last_poll = None;
    for run in runs {
        let read = match &run.cause {
            None => continue,
            Some(Cause::Read(read)) => read,
            Some(Cause::Interrupt(event)) => {
                all.extend(interrupted.next().map(|pc| Incident::Interrupt {
                    event,
                    pc,
                    at: run.start,
                }));
                continue;
            }
        };
        let serial = serial_read(read);
        match serial {
            Some((_, SerialRead::Poll)) => last_poll = Some((all.len(), read)),
            Some((port, SerialRead::Byte(byte))) => {
                let index = *open.entry(port).or_insert_with(|| {
                    let (bytes, is_spread, has_one_range) = (Vec::new(), false, true);
                    all.push(Incident::Bytes {
                        first: read,
                        port,
                        bytes,
                        is_spread,
                        has_one_range,
                    });
                    all.len() - 1
                });
                let is_last = index + 1 == all.len();
                if let Incident::Bytes { first, bytes, is_spread, has_one_range, .. } =
                    &mut all[index]
                {
                    bytes.push(byte);
                    *is_spread |= !is_last;
                    *has_one_range &= first.range == read.range;
                }
            }
            Some((port, SerialRead::Other)) => {
                open.remove(&port);
                all.push(Incident::Read(read));
            }
            None => all.push(Incident::Read(read)),
        }
        last_poll.take_if(|_| serial.is_some_and(|(_, kind)| kind != SerialRead::Poll));
    }
    // A poll that no read of the port follows may be what matters.
    if let Some((index, read)) = last_poll
        && (index == all.len() || read.input.value > 0)
    {
        all.insert(index, Incident::Read(read));
    }
    all
}

/// A number for each incident, which is the same for those that count as repeats.
fn keys(incidents: &[Incident], varying: Varying) -> Vec<usize> {
    #[derive(PartialEq, Eq, Hash)]
    enum Key<'a> {
        Read(u32, &'a [u32], &'a [i32], Option<(i64, &'a [u8])>),
        Bytes(i32, &'a [u8]),
        Interrupt(String, u32),
    }
    let mut numbers = FxHashMap::default();
    let number = |incident| {
        let key = match incident {
            &Incident::Read(read) => {
                let varies = varying == Varying::All
                    || varying == Varying::Clocks && read.primitive.spec().is_clock();
                let value = (!varies).then_some((read.input.value, &read.input.bytes[..]));
                Key::Read(read.pc, &read.callers, &read.selectors, value)
            }
            Incident::Bytes { port, bytes, .. } => Key::Bytes(*port, bytes),
            Incident::Interrupt { event, pc, .. } => Key::Interrupt(event.to_string(), *pc),
        };
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    incidents.iter().map(number).collect()
}

fn tell_cycle(program: &Program, incidents: &[Incident], cycle: &Cycle) -> Vec<StoryLine> {
    let is_in_cycle = cycle.rows.len() > 1;
    let heading = is_in_cycle.then(|| StoryLine {
        text: format!("these in turn, ×{}:", grouped(cycle.rounds())),
        ..StoryLine::default()
    });
    let rows = cycle.rows.iter().map(|row| {
        let same: Vec<_> = row.iter().flat_map(|range| &incidents[range.clone()]).collect();
        let mut line = StoryLine { is_in_cycle, ..tell_row(program, &same) };
        if row[0].len() > 1 {
            line.text += &format!(" ×{}", grouped(row[0].len()));
        }
        line
    });
    heading.into_iter().chain(rows).collect()
}

/// One line for some incidents that are repeats of each other.
fn tell_row(program: &Program, same: &[&Incident]) -> StoryLine {
    let (read, text, range) = match *same[0] {
        Incident::Interrupt { event, pc, at } => {
            let first = if same.len() > 1 { "first " } else { "" };
            let remark = format!("{}, {first}at instruction {at}", program.describe(pc));
            return StoryLine { text: event.to_string(), remark, pc: Some(pc), is_in_cycle: false };
        }
        Incident::Bytes { first, port, ref bytes, is_spread, has_one_range } => {
            let when = if is_spread { ", between the reads below" } else { "" };
            let text = format!("{} receives {}{when}", port_name(port), bytes_text(bytes));
            let range = first.range_text(program).filter(|_| has_one_range);
            (first, text, range.map(|range| format!(", or any bytes of {range}")))
        }
        Incident::Read(first) => {
            let reads = same
                .iter()
                .filter_map(|it| if let Incident::Read(read) = it { Some(*read) } else { None });
            let reads: Vec<_> = reads.collect();
            let is_constant =
                reads.iter().all(|it| (&it.input, &it.range) == (&first.input, &first.range));
            let range = first.range_text(program).filter(|_| is_constant);
            (first, tell_reads(program, &reads), range.map(|range| format!(", or any of {range}")))
        }
    };
    let remark = program.describe_call(read.pc, &read.callers) + &range.unwrap_or_default();
    let pc = program.user_pc(read.pc, read.callers.iter().copied());
    StoryLine { text, remark, pc: Some(pc), is_in_cycle: false }
}

fn tell_reads(program: &Program, reads: &[&Read]) -> String {
    let (first, last) = (reads[0], reads[reads.len() - 1]);
    let name = first.name(program);
    if let Some((port, SerialRead::Poll)) = serial_read(first) {
        format!("{} has {} waiting", port_name(port), counted(first.input.value, "byte"))
    } else if reads.iter().all(|it| it.input == first.input) {
        format!("{name} = {}{}", first.value_text(program), first.bytes_text(usize::MAX))
    } else if first.primitive.spec().is_clock() {
        format!("{name} goes from {} to {}", first.value_text(program), last.value_text(program))
    } else {
        let values = || reads.iter().map(|it| it.input.value);
        let (least, most) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        let (range, last) = (name.domain_text(least, most), last.value_text(program));
        format!("{name} varies within {range}, and ends at {last}")
    }
}
