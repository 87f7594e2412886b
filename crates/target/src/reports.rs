//! What the host makes of the device's reports, none of which it trusts.

use whatif_primitives::drivers::{Equipment, Trouble};
use whatif_primitives::{Guest, Primitive, World};
use whatif_protocol::{Cause, Refusal, Report, State, Stop, cells};
use whatif_vm::Outline;

use crate::error::Result;
use crate::wiring::Plan;
use crate::{DeviceError, Progress, Record};

pub(crate) enum Answer {
    Done,
    Refused(Refusal),
    State(State),
    /// The snapshot is whole.
    Snapshot(Outline, World),
    Equipment(Box<Equipment>),
}

/// Something that the user should know of the board.
pub(crate) enum Notice {
    NoSuchPin(u8),
    NoSuchChannel(u8),
    NoPwm(u8),
    Trouble(Trouble),
    Wiring(String),
}

impl Notice {
    pub fn text(self, plan: &Plan, equipment: Option<&Equipment>) -> Option<String> {
        Some(match self {
            Self::NoSuchPin(pin) => format!(
                "the board has no pin {}: writes to it do nothing, and reads give 0",
                plan.pin_name(pin)
            ),
            Self::NoSuchChannel(channel) => format!(
                "the board has no analog input {}: reads give 0 unless you mock them",
                plan.channel_name(channel)
            ),
            Self::NoPwm(pin) => format!(
                "pin {} of the board gives no PWM or tone: it is only switched on or off",
                plan.sketch_pin_name(pin).unwrap_or_else(|| Primitive::pin_name(pin))
            ),
            Self::Trouble(trouble) => plan.describe(trouble, equipment?)?,
            Self::Wiring(text) => text,
        })
    }
}

/// A snapshot that is arriving.
pub(crate) struct PartialSnapshot {
    pub guest: Guest,
    outline: Option<Outline>,
    next_cell: usize,
    next_address: usize,
}

impl PartialSnapshot {
    /// Takes a fresh guest of the same program.
    pub fn new(guest: Guest) -> Self {
        Self { guest, outline: None, next_cell: 0, next_address: 0 }
    }

    /// Adds a piece, which must lie past the last one, so that a faulty board cannot go on for
    /// ever.
    fn add(&mut self, report: Report) -> Option<()> {
        let machine = &mut self.guest.machine;
        match (report, self.outline) {
            (Report::Outline(outline), None) => {
                machine.start_restoring(&outline).ok()?;
                machine.memory_mut().fill(0);
                self.outline = Some(outline);
            }
            (Report::Cells(packed), Some(_)) => {
                cells(packed).next()?;
                for cell in cells(packed) {
                    machine.restore_cell(self.next_cell, cell).ok()?;
                    self.next_cell += 1;
                }
            }
            (Report::Memory { address, bytes }, Some(_))
                if address as usize >= self.next_address && !bytes.is_empty() =>
            {
                let rest = machine.memory_mut().get_mut(address as usize..)?;
                rest.get_mut(..bytes.len())?.copy_from_slice(bytes);
                self.next_address = address as usize + bytes.len();
            }
            _ => return None,
        }
        Some(())
    }
}

pub(crate) struct Reports {
    pub progress: Progress,
    /// The instruction count that the device may not pass.
    pub horizon: u64,
    /// The budget of the run that was last asked for.
    pub budget: Option<u64>,
    last_traced: u64,
    pub trace: Vec<Record>,
    pub answer: Option<Answer>,
    pub assembly: Option<PartialSnapshot>,
    pub notices: Vec<Notice>,
}

/// This is more than a board has pins and channels, so only a faulty one reaches it.
const MOST_NOTICES: usize = 1024;

impl Reports {
    pub fn new() -> Self {
        Self {
            progress: Progress { instructions: 0, stop: Some(Stop::Paused) },
            horizon: u64::MAX,
            budget: None,
            last_traced: 0,
            trace: Vec::new(),
            answer: None,
            assembly: None,
            notices: Vec::new(),
        }
    }

    pub fn is_running(&self) -> bool {
        self.progress.stop.is_none()
    }

    /// True if the report shows that a long job has moved on.
    pub fn absorb(&mut self, report: Report) -> Result<bool> {
        let bad_snapshot = DeviceError::Garbled("a snapshot that does not fit the program");
        match report {
            Report::Traced { after, cause } if self.is_running() => {
                let at = self.last_traced.saturating_add(after);
                self.move_to(at)?;
                self.move_to(at.saturating_add(matches!(cause, Cause::Read(_)).into()))?;
                self.last_traced = self.progress.instructions;
                self.trace.push(Record { at, cause });
            }
            Report::Executed { instructions } => {
                let before = self.progress.instructions;
                self.move_to(instructions)?;
                // A run with no end in sight must not excuse a request that gets nowhere.
                return Ok(self.horizon < u64::MAX && instructions > before);
            }
            Report::Stopped { instructions, stop } if self.is_running() => {
                self.move_to(instructions)?;
                self.progress.stop = Some(stop);
            }
            Report::Started { instructions } => {
                self.progress = Progress { instructions, stop: None };
                self.horizon = instructions.saturating_add(self.budget.unwrap_or(u64::MAX));
                (self.last_traced, self.answer) = (instructions, Some(Answer::Done));
            }
            Report::Done { instructions } => {
                if !self.is_running() {
                    self.progress.instructions = instructions;
                }
                self.answer = Some(Answer::Done);
            }
            Report::Refused(refusal) => self.answer = Some(Answer::Refused(refusal)),
            Report::State { instructions, hash, outputs } => {
                let outputs = outputs.into_owned();
                self.answer = Some(Answer::State(State { instructions, hash, outputs }));
            }
            Report::Outline(_) | Report::Cells(_) | Report::Memory { .. } => {
                self.assembly.as_mut().and_then(|so_far| so_far.add(report)).ok_or(bad_snapshot)?;
                return Ok(true);
            }
            Report::World(world) => {
                let outline = self.assembly.as_ref().and_then(|so_far| so_far.outline);
                self.answer =
                    Some(Answer::Snapshot(outline.ok_or(bad_snapshot)?, world.into_owned()));
            }
            Report::NoSuchPin(pin) if whatif_primitives::Event::vector_name(pin).is_some() => {}
            Report::NoSuchPin(pin) => self.notice(Notice::NoSuchPin(pin)),
            Report::NoSuchChannel(channel) => self.notice(Notice::NoSuchChannel(channel)),
            Report::NoPwm(pin) => self.notice(Notice::NoPwm(pin)),
            Report::Trouble(trouble) => self.notice(Notice::Trouble(trouble)),
            Report::Equipment(equipment) => {
                self.answer = Some(Answer::Equipment(Box::new(equipment)));
            }
            Report::Version(_)
            | Report::Welcome(_)
            | Report::Traced { .. }
            | Report::Stopped { .. } => return Err(DeviceError::Garbled("a report out of turn")),
        }
        Ok(false)
    }

    fn move_to(&mut self, instructions: u64) -> Result<()> {
        // No run gets anywhere near half the range, and sums of counts stay safe below it.
        if !(self.progress.instructions..=self.horizon.min(u64::MAX / 2)).contains(&instructions) {
            return Err(DeviceError::Garbled("an impossible instruction count"));
        }
        self.progress.instructions = instructions;
        Ok(())
    }

    fn notice(&mut self, notice: Notice) {
        if self.notices.len() < MOST_NOTICES {
            self.notices.push(notice);
        }
    }
}
