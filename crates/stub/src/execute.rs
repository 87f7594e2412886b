//! Running and replaying, a slice at a time.

use core::ops::ControlFlow;

use whatif_primitives::{Action, Board, Input, Pause, Primitive, Read, Refusal as Deferral};
use whatif_protocol::{Cause, Mock, Refusal, Run, Stop};
use whatif_vm::{Origin, Status};

use crate::Activity;
use crate::runner::{Mode, Runner};
use crate::trace::Trace;

/// What a call that is no input leaves to do outside the machine's run.
#[derive(Clone, Copy)]
enum Sequel {
    Nothing,
    Act(Action),
    /// The board has an output to finish, or the time for this poll is used up.
    Yield,
}

/// What a call counts for against a slice, since it takes longer than an instruction.
const CALL_COST: u32 = 8;

impl Runner {
    /// Finishes outputs that take long. This goes on while paused, so none is left half done.
    pub fn do_chores(&mut self, board: &mut dyn Board) -> Option<Activity> {
        let has_work = self.pins.send_spi(board)
            || board.drivers().is_some_and(|drivers| drivers.work(&self.guest));
        has_work.then_some(Activity::Busy)
    }

    pub fn advance(&mut self, board: &mut dyn Board, trace: &mut Trace) -> Activity {
        if let Some(activity) = self.do_chores(board) {
            return activity;
        }
        self.pins.report_troubles(board, trace);
        match self.mode {
            Mode::Paused => Activity::Idle,
            Mode::Running(run) => self.run(run, board, trace),
            Mode::Replaying { remaining, .. } => {
                if let Err(refusal) = self.replay(remaining, board, trace) {
                    (self.mode, self.fault) = (Mode::Paused, Some(refusal));
                }
                Activity::Busy
            }
        }
    }

    fn run(&mut self, mut run: Run, board: &mut dyn Board, trace: &mut Trace) -> Activity {
        let mut fuel = self.config.slice;
        let activity = loop {
            if fuel == 0 || trace.is_full() {
                break Activity::Busy;
            }
            if self.suspended_delay.is_some() && !self.is_in_handler() {
                self.wake_at = self.wake_at.max(self.suspended_delay.take());
            }
            if run.interrupts && self.pending_stop.is_none() {
                self.take_interrupt(run, board, trace);
            }
            if let Some(wake_at) = self.wake_at {
                match wake_at.saturating_sub(self.clock.now(board)) {
                    0 => self.wake_at = None,
                    left => break Activity::Sleeping(left),
                }
            }
            if let Some(stop) = self.pending_stop {
                self.stop(stop, board, trace);
                return Activity::Busy;
            }
            let start = self.guest.machine.instructions();
            self.pending_stop = self.run_once(run, &mut fuel, board, trace);
            let done = self.guest.machine.instructions().wrapping_sub(start);
            run.budget = run.budget.map(|budget| budget.saturating_sub(done));
            if run.budget == Some(0) {
                self.pending_stop.get_or_insert(Stop::Budget);
            }
        };
        self.mode = Mode::Running(run);
        activity
    }

    /// Runs up to the next thing that needs attention, and says whether that ends the run.
    fn run_once(
        &mut self,
        run: Run,
        fuel: &mut u32,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Option<Stop> {
        // The end of a handler or of a masked stretch must be noticed when something waits for it.
        let awaits_event = run.interrupts && self.pending_event.is_some();
        let is_watchful = self.suspended_delay.is_some() || (awaits_event && self.is_in_handler());
        let at_most = run.budget.unwrap_or(u64::MAX).min(if is_watchful { 1 } else { u64::MAX });
        let import = match self.execute(at_most, run.delays, fuel, board, trace) {
            Pause::Input(import) => import,
            Pause::Breakpoint => return run.breakpoints.then_some(Stop::Breakpoint),
            Pause::Budget | Pause::Yielded => return None,
            Pause::Finished => return Some(Stop::Finished),
            Pause::Trapped(trap) => return Some(Stop::Trapped(trap)),
        };
        if run.stop_at_read {
            return Some(Stop::Read);
        }
        let input = match self.read(import, fuel, board, trace) {
            Ok(Some(input)) => input,
            Ok(None) => {
                *fuel = 0;
                return None;
            }
            Err(stop) => return Some(stop),
        };
        let at = self.guest.machine.instructions();
        self.guest.supply(import, &input);
        trace.record(at.wrapping_sub(self.last_traced), Cause::Read(input));
        self.last_traced = at.wrapping_add(1);
        if run.delays
            && let micros @ 1.. = board.read_time()
        {
            self.wake_at = Some(self.clock.pace(micros, board).max(self.guest.world.clock));
        }
        match self.guest.machine.status() {
            Status::Trapped(trap) => Some(Stop::Trapped(trap)),
            _ => self.breakpoint(run),
        }
    }

    fn breakpoint(&self, run: Run) -> Option<Stop> {
        let module = self.program.module().ok()?;
        (run.breakpoints && self.guest.is_at_breakpoint(module)).then_some(Stop::Breakpoint)
    }

    /// `None` while the board's answer is not ready.
    fn read(
        &mut self,
        import: whatif_vm::ImportCall,
        fuel: &mut u32,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Result<Option<Input>, Stop> {
        let guest = &self.guest;
        let call = whatif_primitives::Call::new(&guest.machine, import).ok_or(Stop::Read)?;
        let domain = call.domain(&guest.world).ok_or(Stop::Read)?;
        let mut read = Read {
            call,
            domain,
            instructions: guest.machine.instructions(),
            clock: guest.world.clock,
        };
        if let Some(Mock { input, .. }) = Mock::find(&self.mocks, &call) {
            let unit = match call.primitive {
                Primitive::Millis => 1000,
                Primitive::Micros => 1,
                _ if domain.admits(input) => {
                    if self.pins.repeat(&call, input, board) {
                        *fuel = 0;
                    }
                    return Ok(Some(input.clone()));
                }
                _ => return Err(Stop::MockRefused),
            };
            // Time cannot stand still, so a mock moves it forward once, and it goes on from there.
            read.clock = read.clock.max((input.value.max(0) as u64).saturating_mul(unit));
            if input.value.saturating_sub((guest.world.clock / unit) as i64)
                > domain.max - domain.min
            {
                return Err(Stop::MockRefused);
            } else if read.clock > guest.world.clock {
                self.clock.at_least(read.clock, board);
                return Ok(Some(call.as_result(input.value as u64).into()));
            }
        }
        if let Some(value) = self.typed.read(&read) {
            return Ok(Some(value.into()));
        }
        if let Some(input) = board.read(&read) {
            // A bus or a sensor may have taken milliseconds, so the link is served next.
            if board.drivers().is_some() {
                *fuel = 0;
            }
            return Ok(Some(input));
        }
        let value = self.sensors.read(&read, &mut self.pins, &mut self.clock, board, trace);
        Ok(value.map(Input::from))
    }

    fn take_interrupt(&mut self, run: Run, board: &mut dyn Board, trace: &mut Trace) {
        let Ok(module) = self.program.module() else { return };
        let Some(event) = self.pending_event.take().or_else(|| board.take_event()) else { return };
        match self.guest.interrupt(module, &event) {
            Ok(()) => {
                let at = self.guest.machine.instructions();
                trace.record(at.wrapping_sub(self.last_traced), Cause::Interrupt(event));
                self.last_traced = at;
                self.suspended_delay = self.wake_at.take();
                self.pending_stop =
                    self.breakpoint(run).or(run.stop_at_interrupt.then_some(Stop::Interrupt));
                self.sensors.cancel();
            }
            Err(Deferral::Masked | Deferral::Busy) => self.pending_event = Some(event),
            Err(_) => {}
        }
    }

    fn is_in_handler(&self) -> bool {
        self.guest.machine.frames().iter().any(|frame| frame.origin == Origin::Interrupt)
    }

    fn replay(
        &mut self,
        mut remaining: u64,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Result<(), Refusal> {
        let mut fuel = self.config.slice;
        while remaining > 0 && fuel > 0 && !trace.is_full() {
            let start = self.guest.machine.instructions();
            let pause = self.execute(remaining, false, &mut fuel, board, trace);
            remaining -= self.guest.machine.instructions().wrapping_sub(start);
            if !matches!(pause, Pause::Budget | Pause::Breakpoint | Pause::Yielded) {
                return Err(Refusal::Diverged);
            }
        }
        let Mode::Replaying { cause, .. } = core::mem::replace(&mut self.mode, Mode::Paused) else {
            return Ok(());
        };
        let module = self.program.module()?;
        match cause {
            _ if remaining > 0 => self.mode = Mode::Replaying { remaining, cause },
            Cause::Read(input) => {
                let (import, call, _) = self.guest.next_read(module).ok_or(Refusal::Diverged)?;
                self.pins.repeat(&call, &input, board);
                self.guest.supply(import, &input);
            }
            Cause::Interrupt(event) => {
                self.guest.interrupt(module, &event).map_err(|_| Refusal::Diverged)?;
            }
        }
        Ok(())
    }

    /// Runs at most `at_most` instructions and about `fuel`, and carries out their outputs.
    fn execute(
        &mut self,
        at_most: u64,
        delays: bool,
        fuel: &mut u32,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Pause {
        let Ok(module) = self.program.module() else { return Pause::Finished };
        let (pins, start) = (&mut self.pins, self.guest.machine.instructions());
        let (mut sequel, mut calls) = (Sequel::Nothing, 1);
        let most_calls = *fuel / CALL_COST;
        let pause = self.guest.run_slice(module, (*fuel).into(), at_most, &mut |call, action| {
            calls += 1;
            sequel = match action {
                Action::Drive { pin, drive } if pins.try_drive(pin, drive, board) => {
                    Sequel::Nothing
                }
                Action::Wait { micros } if !delays => {
                    pins.skip_delay(micros, board);
                    Sequel::Nothing
                }
                Action::Nothing if call.primitive == Primitive::AllowInterrupts => {
                    Sequel::Act(action)
                }
                Action::Nothing | Action::Peripheral if pins.perform(call, board) => {
                    Sequel::Nothing
                }
                Action::Nothing | Action::Peripheral => Sequel::Yield,
                _ => Sequel::Act(action),
            };
            match sequel {
                Sequel::Nothing if calls <= most_calls => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        });
        let done = self.guest.machine.instructions().wrapping_sub(start);
        *fuel = u64::from(*fuel).saturating_sub(done + u64::from(calls * CALL_COST)) as u32;
        let world = &self.guest.world;
        match sequel {
            Sequel::Yield => *fuel = 0,
            Sequel::Act(Action::SetMode { pin, .. } | Action::Drive { pin, .. }) => {
                self.pins.update(pin, world, board, trace);
            }
            Sequel::Act(Action::Watch { pin, edge }) => self.pins.watch(pin, edge, board, trace),
            Sequel::Act(Action::Buzz(_)) => self.pins.buzz(world, board),
            Sequel::Act(Action::Wait { micros }) => {
                let now = self.clock.at_least(world.clock.saturating_sub(micros), board);
                self.wake_at = Some(now.saturating_add(micros));
            }
            Sequel::Nothing | Sequel::Act(Action::Nothing | Action::Peripheral) => {}
        }
        pause
    }
}
