//! Which of a scenario's steps have happened, and what may happen next.
//!
//! A *round* is some reads and the outputs that follow them. Within one, each sensor and each
//! output keeps its own order, nothing passes a wait, and the rest is free.

use std::ops::Range;

use whatif_primitives::{Event, Input};

use crate::effect::Levels;
use crate::{Effect, End, Step};

/// The step that should have come, by its index; past the last, the scenario's end.
pub(crate) struct Mismatch {
    pub step: usize,
    /// What came instead, where the matcher knows more of it than its caller.
    pub actual: Option<Effect>,
}

fn mismatch<T>(step: usize) -> Result<T, Mismatch> {
    Err(Mismatch { step, actual: None })
}

pub(crate) struct Matcher<'a> {
    steps: &'a [(usize, Step)],
    is_done: Vec<bool>,
    /// For each step, how much of its text or its wait has come.
    progress: Vec<u64>,
    /// The steps of the current round. Each starts at its first step that is not done.
    reads: Range<usize>,
    outputs: Range<usize>,
    first_read: usize,
    has_had_output: bool,
    pub levels: Levels,
}

impl<'a> Matcher<'a> {
    pub fn new(steps: &'a [(usize, Step)]) -> Self {
        let (reads, outputs, first_read, has_had_output, levels) = Default::default();
        let (is_done, progress) = (vec![false; steps.len()], vec![0; steps.len()]);
        let mut matcher =
            Self { steps, is_done, progress, reads, outputs, first_read, has_had_output, levels };
        matcher.start_round(0);
        matcher
    }

    fn step(&self, index: usize) -> Option<&'a Step> {
        self.steps.get(index).map(|(_, step)| step)
    }

    fn reads_from(&self, start: usize) -> Range<usize> {
        let is_read = |&index: &usize| matches!(self.step(index), Some(Step::Read { .. }));
        start..start + (start..).take_while(is_read).count()
    }

    fn start_round(&mut self, start: usize) {
        (self.reads, self.first_read, self.has_had_output) = (self.reads_from(start), start, false);
        let is_output = |&index: &usize| matches!(self.step(index), Some(Step::Expect(_)));
        let count = (self.reads.end..).take_while(is_output).count();
        self.outputs = self.reads.end..self.reads.end + count;
        self.settle();
    }

    /// Passes what is done, and what a hand-written scenario expects to stay as it is.
    fn settle(&mut self) {
        while !self.reads.is_empty() && self.is_done[self.reads.start] {
            self.reads.start += 1;
        }
        while let Some(Step::Expect(effect)) = self.step(self.outputs.start)
            && (self.is_done[self.outputs.start] || self.levels.is_so_already(effect))
        {
            self.outputs.start += 1;
        }
    }

    /// The first step that is still owed. A reading need not be taken if its outputs have come.
    pub fn owed(&self) -> usize {
        match self.reads.is_empty() || self.has_had_output || !self.outputs.is_empty() {
            true => self.outputs.start,
            false => self.reads.start,
        }
    }

    fn is_round_over(&self) -> bool {
        self.owed() == self.outputs.end
    }

    /// The interrupt that is next, with its delay.
    pub fn interrupt(&self) -> Option<(&'a Event, u64)> {
        match self.step(self.owed())? {
            Step::Interrupt { event, after } => Some((event, *after)),
            _ => None,
        }
    }

    pub fn pass_interrupt(&mut self) {
        self.start_round(self.outputs.end + 1);
    }

    pub fn takes_anything(&self) -> bool {
        self.step(self.owed()) == Some(&Step::End(End::Anything))
    }

    /// The step that answers a read, and its input. `None` if the scenario is over.
    pub fn read(
        &mut self,
        is_for_it: impl Fn(&str) -> bool,
    ) -> Result<Option<(usize, &'a Input)>, Mismatch> {
        loop {
            let reading = |index: usize| match self.step(index)? {
                Step::Read { label, input, .. } if is_for_it(label) => Some((index, input)),
                _ => None,
            };
            let unused =
                |steps: Range<usize>| steps.filter(|&at| !self.is_done[at]).find_map(reading);
            let was_read = || {
                (self.first_read..self.reads.end)
                    .any(|at| self.is_done[at] && reading(at).is_some())
            };
            let found = match unused(self.reads.clone()) {
                // An edit may have dropped a second reading of the sensor.
                Some(_) if self.is_round_over() && was_read() => None,
                // Or it may have moved another sensor's reading before this round's outputs.
                None if !self.is_round_over() && !was_read() => {
                    unused(self.reads_from(self.outputs.end))
                }
                found => found,
            };
            if let Some((index, _)) = found {
                self.is_done[index] = true;
                self.settle();
                return Ok(found);
            }
            match self.step(self.owed()) {
                None | Some(Step::End(End::Read | End::Anything)) => return Ok(None),
                Some(Step::Read { .. }) if self.is_round_over() => {
                    self.start_round(self.outputs.end)
                }
                _ => return mismatch(self.owed()),
            }
        }
    }

    pub fn output(&mut self, effect: &Effect) -> Result<(), Mismatch> {
        let (mut bytes, mut micros) = match effect {
            Effect::Text { bytes, .. } => (&bytes[..], 0),
            Effect::Wait { micros } => (&[][..], *micros),
            _ => (&[][..], 0),
        };
        while !self.takes_anything() {
            let (index, expected) = self.next_on(effect.channel())?;
            let progress = &mut self.progress[index];
            self.is_done[index] = match expected {
                Effect::Text { stream, bytes: whole } if !bytes.is_empty() => {
                    let (before, wanted) = whole.split_at(*progress as usize);
                    let length = wanted.len().min(bytes.len());
                    if wanted[..length] != bytes[..length] {
                        let (stream, bytes) = (stream.clone(), [before, bytes].concat());
                        let actual = Some(Effect::Text { stream, bytes });
                        return Err(Mismatch { step: index, actual });
                    }
                    (*progress, bytes) = (*progress + length as u64, &bytes[length..]);
                    length == wanted.len()
                }
                Effect::Wait { micros: whole } if micros > 0 => {
                    let taken = micros.min(whole - *progress);
                    let more = self.steps.get(index + 1).map(|(_, step)| step);
                    let goes_on = matches!(
                        more,
                        Some(Step::Expect(Effect::Wait { .. }) | Step::End(End::Anything))
                    );
                    if micros > taken && !goes_on {
                        let actual = Some(Effect::Wait { micros: progress.saturating_add(micros) });
                        return Err(Mismatch { step: index, actual });
                    }
                    (*progress, micros) = (*progress + taken, micros - taken);
                    progress == whole
                }
                expected if expected == effect => true,
                _ => return mismatch(index),
            };
            self.has_had_output = true;
            self.levels.apply(effect.clone());
            self.settle();
            if bytes.is_empty() && micros == 0 {
                break;
            }
        }
        Ok(())
    }

    /// The output that a channel owes next.
    fn next_on(&mut self, channel: &str) -> Result<(usize, &'a Effect), Mismatch> {
        if self.is_round_over() {
            let mut next = self.reads_from(self.outputs.end);
            if !next.is_empty() && next.all(|index| self.is_done[index]) {
                self.start_round(self.outputs.end);
            }
        }
        for index in self.outputs.clone().filter(|&index| !self.is_done[index]) {
            let Some(Step::Expect(effect)) = self.step(index) else { break };
            let is_wait = matches!(effect, Effect::Wait { .. });
            if effect.channel() == channel && (!is_wait || index == self.outputs.start) {
                return Ok((index, effect));
            } else if is_wait {
                break;
            }
        }
        mismatch(self.owed())
    }

    /// How much of a step has come, if that is some but not all.
    pub fn part_of(&self, index: usize) -> Option<Effect> {
        let progress = *self.progress.get(index).filter(|&&progress| progress > 0)?;
        match self.step(index)? {
            Step::Expect(Effect::Wait { .. }) => Some(Effect::Wait { micros: progress }),
            Step::Expect(Effect::Text { stream, bytes }) => Some(Effect::Text {
                stream: stream.clone(),
                bytes: bytes[..progress as usize].into(),
            }),
            _ => None,
        }
    }

    /// The program has ended, with this message if it trapped.
    pub fn end(&self, trap: Option<&str>) -> Result<(), Mismatch> {
        // Readings that are left over change nothing that the world sees.
        let index = self.outputs.start;
        match (self.step(index), trap) {
            (Some(Step::End(End::Finish)), None) => Ok(()),
            (None | Some(Step::End(End::Anything)), None) if self.is_round_over() => Ok(()),
            (Some(Step::End(End::Trap(part))), Some(message)) if message.contains(part) => Ok(()),
            (Some(Step::End(End::Finish | End::Trap(_))), _) => mismatch(index),
            _ => mismatch(self.owed()),
        }
    }
}
