//! The commands of a device.

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use whatif_primitives::drivers::Equipment;
use whatif_primitives::{Event, Input, Set};
use whatif_program::BoardProfile;
use whatif_protocol::{Cause, Info, Mock, Refusal, Request, Run, State, Stop};
use whatif_vm::Module;

use crate::connection::Connection;
use crate::error::Result;
use crate::reports::{Answer, Notice, Reports};
use crate::serial::Serial;
use crate::transport::Tcp;
use crate::wiring::{self, Plan};
use crate::{DeviceError, Progress, Record, Simulator, Target, Transport};

/// How long a device that answers probes may get nowhere with a request.
const STALL_TIMEOUT: Duration = Duration::from_secs(15);
/// How long a goodbye may take.
const GOODBYE_TIMEOUT: Duration = Duration::from_secs(1);
/// A poll returns once it has so many records.
const BATCH: usize = 16_384;
const MOMENT: Duration = Duration::from_millis(20);

/// A board with a session open. Dropping it lets the board run on by itself.
pub struct Device {
    target: Target,
    pub(crate) info: Info,
    /// `None` for the simulated board, and for firmware without drivers.
    pub(crate) equipment: Option<Equipment>,
    pub(crate) connection: Connection,
    pub(crate) reports: Reports,
    pub(crate) module: Option<Arc<Module>>,
    pub(crate) plan: Plan,
    pub(crate) breakpoints: BTreeSet<u32>,
    pub(crate) mocks: Vec<Mock>,
    is_lost: bool,
}

impl Device {
    /// Opens a session. That pauses a running board, and clears its breakpoints and mocks.
    pub fn connect(target: &Target) -> Result<Self> {
        let transport: Box<dyn Transport> = match target {
            Target::Simulator => Box::new(Simulator::new()),
            Target::Usb => Box::new(Serial::of_only_board()),
            Target::Serial { port, baud } => Box::new(Serial::new(port, *baud)),
            Target::Tcp { address } => Box::new(Tcp::new(address)),
        };
        Self::over(transport, target.clone())
    }

    /// Like [`connect`](Self::connect), over a line of the caller's own.
    pub fn over(transport: Box<dyn Transport>, target: Target) -> Result<Self> {
        let mut connection = Connection::new(transport);
        let mut device = Self {
            target,
            info: connection.open()?,
            equipment: None,
            connection,
            reports: Reports::new(),
            module: None,
            plan: Plan::default(),
            breakpoints: BTreeSet::new(),
            mocks: Vec::new(),
            is_lost: false,
        };
        device.learn_equipment()?;
        Ok(device)
    }

    fn learn_equipment(&mut self) -> Result<()> {
        if !self.is_simulated() {
            self.equipment = match self.ask(&Request::Equipment, None) {
                Ok(Answer::Equipment(equipment)) => Some(*equipment),
                Err(error) if error.is_link_lost() => return Err(error),
                _ => None,
            };
        }
        Ok(())
    }

    /// Opens a new session, and leaves the same program paused at its start, with the same
    /// breakpoints and mocks.
    pub fn reconnect(&mut self) -> Result<()> {
        self.is_lost = true;
        let info = self.connection.open()?;
        if info.limits != self.info.limits {
            return Err(DeviceError::OtherBoard(info.board));
        }
        (self.info, self.reports, self.is_lost) = (info, Reports::new(), false);
        self.learn_equipment()?;
        let Some(module) = self.module.clone() else { return Ok(()) };
        let (breakpoints, mocks) =
            (std::mem::take(&mut self.breakpoints), std::mem::take(&mut self.mocks));
        let restored = self
            .reinstall(&module)
            .and_then(|()| self.set_breakpoints(breakpoints.iter().copied()))
            .and_then(|()| self.set_mocks(&mocks));
        (self.breakpoints, self.mocks, self.is_lost) = (breakpoints, mocks, restored.is_err());
        restored
    }

    pub fn info(&self) -> &Info {
        &self.info
    }

    pub fn equipment(&self) -> Option<&Equipment> {
        self.equipment.as_ref()
    }

    /// For a board with drivers: the profile of a sketch that names no board, and the operations of
    /// parts that it serves.
    pub fn sketch_support(&self) -> Option<(BoardProfile, Set)> {
        self.equipment().map(|it| (wiring::generic_profile(it), it.operations))
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    pub fn is_simulated(&self) -> bool {
        (&*self.connection.transport as &dyn Any).is::<Simulator>()
    }

    pub fn simulator(&mut self) -> Option<&mut Simulator> {
        (&mut *self.connection.transport as &mut dyn Any).downcast_mut()
    }

    /// What the user should know of the board, such as that the program uses a pin it lacks.
    pub fn take_notices(&mut self) -> Vec<String> {
        let notices = std::mem::take(&mut self.reports.notices).into_iter();
        notices.filter_map(|it: Notice| it.text(&self.plan, self.equipment.as_ref())).collect()
    }

    /// Ends the program and releases its pins. It stays that way when this is dropped.
    pub fn switch_off(&mut self) -> Result<()> {
        if self.is_lost { self.reconnect() } else { self.reset() }?;
        (self.module, self.info.was_running) = (None, false);
        Ok(())
    }

    /// Adds to what the sketch's `Serial` has received, also during a run. False if the board has
    /// no room for all of it until the sketch has read more.
    pub fn type_in(&mut self, bytes: &[u8]) -> Result<bool> {
        match self.command(&Request::Type(bytes)) {
            Err(DeviceError::Refused(Refusal::NoRoom)) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Restarts the board in its boot loader, where it waits for firmware.
    pub fn enter_boot_loader(mut self) -> Result<()> {
        self.command(&Request::BootLoader)?;
        (self.module, self.info.was_running) = (None, false);
        Ok(())
    }

    /// Pauses before the first instruction, with all pins released. Breakpoints and mocks stay.
    pub fn reset(&mut self) -> Result<()> {
        self.abandon_run()?;
        self.command(&Request::Reset)
    }

    /// Replaces all breakpoints, also during a run.
    pub fn set_breakpoints(&mut self, pcs: impl IntoIterator<Item = u32>) -> Result<()> {
        let wanted: BTreeSet<u32> = pcs.into_iter().collect();
        let changed: Vec<u32> = wanted.symmetric_difference(&self.breakpoints).copied().collect();
        if !changed.is_empty() {
            for pc in changed {
                self.post(&Request::Breakpoint { pc, is_set: wanted.contains(&pc) })?;
            }
            self.command(&Request::Confirm)?;
        }
        self.breakpoints = wanted;
        Ok(())
    }

    /// Replaces all mocks, also during a run. A mock of the time means "at least".
    pub fn set_mocks(&mut self, mocks: &[Mock]) -> Result<()> {
        let before = self.mocks.clone();
        let changed = self.change_mocks(mocks);
        if changed.as_ref().is_err_and(|error| !error.is_link_lost()) {
            self.change_mocks(&before)?;
        }
        changed
    }

    fn change_mocks(&mut self, wanted: &[Mock]) -> Result<()> {
        let is_kept = |old: &Mock| wanted.iter().any(|new| new.is_for(old.source, &old.selectors));
        while let Some(index) = self.mocks.iter().position(|old| !is_kept(old)) {
            let Mock { source, selectors, .. } = self.mocks[index].clone();
            self.command(&Request::Unmock { source, selectors })?;
            self.mocks.remove(index);
        }
        for mock in wanted {
            if !self.mocks.contains(mock) {
                self.command(&Request::Mock(mock.clone()))?;
                self.mocks.retain(|old| !old.is_for(mock.source, &mock.selectors));
                self.mocks.push(mock.clone());
            }
        }
        Ok(())
    }

    /// Starts a run, whose trace and end come through [`poll`](Self::poll).
    pub fn run(&mut self, mut run: Run) -> Result<()> {
        run.delays &= self.simulator().is_none_or(|simulator| simulator.is_paced());
        self.reports.budget = run.budget;
        self.command(&Request::Run(run))
    }

    /// Appends the run's new inputs to `trace`, even where it then fails. Returns at a stop, after
    /// `wait`, or with a large batch. A real board runs on alone if this is not called for 10 s.
    pub fn poll(&mut self, wait: Duration, trace: &mut Vec<Record>) -> Result<Progress> {
        let began = self.connection.transport.now();
        let (mut left, mut outcome) = (wait, Ok(()));
        while self.reports.is_running() && self.reports.trace.len() < BATCH && outcome.is_ok() {
            outcome = self.exchange(left);
            left = wait.saturating_sub(self.connection.transport.now() - began);
            if left.is_zero() {
                break;
            }
        }
        trace.append(&mut self.reports.trace);
        outcome.map(|()| self.reports.progress)
    }

    /// Ends the run, even in a delay. The next poll gives the rest of the trace and the stop.
    pub fn pause(&mut self) -> Result<()> {
        if self.reports.is_running() {
            self.command(&Request::Pause)?;
        }
        if self.reports.is_running() {
            return self.fail(DeviceError::Garbled("no word of where it paused"));
        }
        Ok(())
    }

    /// Completes the read that is next, as one step.
    pub fn supply(&mut self, input: &Input) -> Result<()> {
        self.command(&Request::Supply(input.clone()))
    }

    /// Enters an event's handlers before the next instruction.
    pub fn interrupt(&mut self, event: &Event) -> Result<()> {
        self.command(&Request::Interrupt(event.clone()))
    }

    /// Runs from the present state to the count `until` with these inputs, driving the outputs but
    /// skipping delays, breakpoints and mocks. Gives the count reached, which is less only after
    /// `cancel` was set.
    pub fn replay(
        &mut self,
        records: impl IntoIterator<Item = Record>,
        until: u64,
        cancel: &AtomicBool,
    ) -> Result<u64> {
        if self.reports.is_running() {
            return Err(Refusal::Running.into());
        }
        self.reports.horizon = until;
        let fed = self.feed(records, cancel);
        let confirmed = self.ask(&Request::Confirm, Some(cancel));
        self.connection.link.halts = false;
        match fed.and(confirmed) {
            Err(DeviceError::Refused(Refusal::Halted)) => self.command(&Request::Confirm)?,
            other => drop(other?),
        }
        let rest = until.saturating_sub(self.reports.progress.instructions);
        if rest > 0 && !cancel.load(Ordering::Relaxed) {
            self.run(Run { stop_at_read: true, ..Run::steps(rest) })?;
            while self.reports.is_running() && !cancel.load(Ordering::Relaxed) {
                self.await_progress()?;
            }
            self.pause()?;
        }
        let reached = self.reports.progress.instructions;
        if reached != until && !cancel.load(Ordering::Relaxed) {
            return Err(Refusal::Diverged.into());
        }
        Ok(reached)
    }

    fn feed(
        &mut self,
        records: impl IntoIterator<Item = Record>,
        cancel: &AtomicBool,
    ) -> Result<()> {
        let mut position = self.reports.progress.instructions;
        for Record { at, cause } in records {
            let after = at.checked_sub(position).ok_or(Refusal::Diverged)?;
            position = at + u64::from(matches!(cause, Cause::Read(_)));
            self.connection.queue(&Request::Replay { after, cause })?;
            self.wait_until(|device| !device.connection.is_congested(), Some(cancel))?;
            if cancel.load(Ordering::Relaxed) {
                break;
            }
        }
        Ok(())
    }

    /// The hash and the outputs of the paused program.
    pub fn state(&mut self) -> Result<State> {
        match self.ask(&Request::Check, None)? {
            Answer::State(state) => Ok(state),
            _ => self.fail(DeviceError::Garbled("the wrong kind of answer")),
        }
    }

    /// Ends any run, whose trace is of no use any more.
    pub(crate) fn abandon_run(&mut self) -> Result<()> {
        self.pause()?;
        self.reports.trace.clear();
        self.reports.progress.stop = Some(Stop::Paused);
        Ok(())
    }

    /// Sends a request that has no answer.
    pub(crate) fn post(&mut self, request: &Request) -> Result<()> {
        self.connection.queue(request)?;
        self.wait_until(|device| !device.connection.is_congested(), None)
    }

    pub(crate) fn command(&mut self, request: &Request) -> Result<()> {
        self.ask(request, None).map(drop)
    }

    pub(crate) fn ask(&mut self, request: &Request, cancel: Option<&AtomicBool>) -> Result<Answer> {
        self.connection.queue(request)?;
        self.connection.link.flush();
        self.reports.answer = None;
        self.wait_until(|device| device.reports.answer.is_some(), cancel)?;
        match self.reports.answer.take() {
            Some(Answer::Refused(refusal)) => Err(refusal.into()),
            answer => Ok(answer.unwrap_or(Answer::Done)),
        }
    }

    fn wait_until(
        &mut self,
        is_done: fn(&Self) -> bool,
        cancel: Option<&AtomicBool>,
    ) -> Result<()> {
        self.connection.stalled = Duration::ZERO;
        while !is_done(self) {
            if cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
                self.connection.link.halts = true;
            }
            self.await_progress()?;
        }
        Ok(())
    }

    fn await_progress(&mut self) -> Result<()> {
        if self.connection.stalled > STALL_TIMEOUT {
            return self.fail(DeviceError::Silent);
        }
        self.exchange(MOMENT)
    }

    fn exchange(&mut self, wait: Duration) -> Result<()> {
        if self.is_lost {
            return Err(DeviceError::Disconnected);
        }
        // What came before a failure is still good.
        let exchanged = self.connection.exchange(wait);
        exchanged.and(self.absorb()).or_else(|error| self.fail(error))
    }

    fn absorb(&mut self) -> Result<()> {
        while let Some(has_moved) = self
            .connection
            .take_report(|report| report.map_or(Ok(false), |report| self.reports.absorb(report)))?
        {
            if has_moved {
                self.connection.stalled = Duration::ZERO;
            }
        }
        Ok(())
    }

    pub(crate) fn fail<T>(&mut self, error: DeviceError) -> Result<T> {
        self.is_lost = true;
        Err(error)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // A board that was only looked at is left as it was found.
        let was_left_paused = self.module.is_none() && !self.info.was_running;
        if self.is_simulated()
            || was_left_paused
            || self.connection.queue(&Request::Detach).is_err()
        {
            return;
        }
        self.connection.link.flush();
        let deadline = self.connection.transport.now() + GOODBYE_TIMEOUT;
        while !self.connection.link.outbox.is_empty()
            && self.connection.transport.now() < deadline
            && self.exchange(MOMENT).is_ok()
        {}
    }
}
