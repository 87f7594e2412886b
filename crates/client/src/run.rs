//! Running a program once, without a tree, so that it can go on for ever.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use whatif_check::{Sighting, Watcher};
use whatif_explore::Bounds;
use whatif_explore::directed::Reads;
use whatif_primitives::{CLOCK_TURN, Call, Cause, Guest, Input, Record};
use whatif_program::{Domains, InputName, Program};
use whatif_vm::Status;

use crate::engine::{LONGEST_LEAD, LOST, fault_options};
use crate::history::{new_guest, user_pc};
use crate::session::board_source;
use crate::{Error, Result, refusal, refuse};
use whatif_target::{Device, Run, Stop, Target};

const TURN: Duration = Duration::from_millis(20);

#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    pub target: Target,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    /// What the reads give, in order: each a whole number, as JSON has it, or a part's value. The
    /// run ends at the first read past them.
    pub inputs: Option<Vec<String>>,
    /// Only the bounds of depth and the time-out count.
    pub bounds: Bounds,
    /// They bind the inputs and the simulated board.
    pub domains: Domains,
    /// Whether the run ends just before a fault that does not trap.
    pub stops_at_faults: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunEnd {
    Finished,
    /// With the message and the place.
    Trapped(String),
    /// With the place and the message of a fault that does not trap.
    Fault(String),
    /// With the bound that was reached, and the place.
    Bound(String),
    Cancelled,
}

/// Where a run's prints and notices go.
pub trait RunListener {
    /// A break ends the run, as when nobody reads any more.
    fn print(&mut self, bytes: &[u8]) -> ControlFlow<()>;
    fn notice(&mut self, text: &str);
}

/// A board, and the means to see what its program prints.
struct BoardRun<'a> {
    program: &'a Program,
    device: Device,
    /// Follows a real board's trace, and one that is watched. The simulated one can be looked into.
    mirror: Option<Guest>,
    watcher: Option<Watcher>,
    /// The mirror has stopped just before it.
    fault: Option<Sighting>,
    printed: Vec<u8>,
}

impl BoardRun<'_> {
    fn guest(&mut self) -> Result<&Guest> {
        let simulated = self.device.simulator().map(|simulator| simulator.guest());
        self.mirror.as_ref().or(simulated).ok_or(Error::Diverged(0))
    }

    fn follow(&mut self, mut trace: &[Record], mut until: u64) -> Result<()> {
        if let Some(watcher) = self.watcher.as_mut().filter(|_| self.fault.is_none()) {
            let has_kept_up = trace.iter().all(|it| watcher.pass(it)) && watcher.pass_to(until);
            self.fault = watcher.take_sightings().into_iter().next();
            if !has_kept_up && self.fault.is_none() {
                refuse!("{LOST}; run without --stop-at-faults");
            }
        }
        if let Some(fault) = &self.fault {
            until = fault.count;
            let is_before =
                |it: &Record| it.at + u64::from(matches!(it.cause, Cause::Read(_))) <= until;
            trace = &trace[..trace.partition_point(is_before)];
        }
        let Some(mirror) = &mut self.mirror else { return Ok(()) };
        let module = self.program.module();
        let on_output =
            &mut |call: &Call, _| self.printed.extend(call.printed().unwrap_or_default());
        for Record { at, cause } in trace {
            mirror.advance_to(module, *at, on_output)?;
            mirror.give(module, cause)?;
        }
        mirror.advance_to(module, until, on_output)?;
        Ok(())
    }

    /// Returns a notice where the word may not mean what it seems to.
    fn supply(&mut self, number: u64, word: &str, domains: &Domains) -> Result<Option<String>> {
        let program = self.program;
        let guest = self.guest()?;
        let at = guest.machine.instructions();
        let (_, call, domain) = guest.next_read(program.module()).ok_or(Error::Diverged(at))?;
        let sensor = InputName::of_call(program, &call);
        if let Some(values) = sensor.values() {
            let input = match word.parse::<i64>() {
                Ok(code) => code.into(),
                Err(_) => values
                    .parse_value(word)
                    .ok_or_else(|| refusal!("input {number}: {}", sensor.cannot_give(word)))?,
            };
            domains
                .check_part(&sensor, input.value)
                .map_err(|why| refusal!("input {number} is {word}, but {why}"))?;
            let is_misleading = word.parse::<i64>().is_ok()
                && values.is_float()
                && values.parse_value(word).is_some_and(|it| it != input);
            let notice = is_misleading.then(|| {
                format!("input {number} is a whole number, which counts steps as --json does, so {sensor} gives {}; write {word}.0 for {word} {}", values.value_text(input.value), values.unit).trim_end().to_owned()
            });
            self.device.supply(&input)?;
            return self
                .follow(&[Record { at, cause: Cause::Read(input) }], at + 1)
                .map(|()| notice);
        }
        let Ok(value) = word.parse::<i64>() else {
            refuse!("input {number} is `{word}`, but {sensor} gives whole numbers");
        };
        // A clock's reading is held against its domain as the time that it stands for.
        let (input, whole, earliest) = match sensor.clock_unit() {
            Some(unit) => {
                let is_reading = value >= i32::MIN.into()
                    && (value < CLOCK_TURN as i64 || domain.max == i64::MAX);
                let time =
                    if is_reading { guest.world.time_of(&call, value, unit) as i64 } else { value };
                (Input::from(call.as_result(value as u64)), time, (guest.world.clock / unit) as i64)
            }
            None => (Input::from(value), value, domain.min),
        };
        let (min, max) = domains.narrow(
            &sensor,
            earliest,
            domain.max.saturating_add(earliest.wrapping_sub(domain.min)),
        );
        if !(min..=max).contains(&whole) || !domain.admits(&input) {
            refuse!("input {number} is {value}, but {sensor} gives only {min}..{max}");
        }
        self.device.supply(&input)?;
        self.follow(&[Record { at, cause: Cause::Read(input) }], at + 1).map(|()| None)
    }

    /// One run of the board. `None` if nobody listens any more.
    fn run(
        &mut self,
        run: Run,
        must_stop: impl Fn() -> bool,
        listener: &mut dyn RunListener,
    ) -> Result<Option<Stop>> {
        self.device.run(run)?;
        let mut trace = Vec::new();
        loop {
            trace.clear();
            let progress = self.device.poll(TURN, &mut trace)?;
            self.follow(&trace, progress.instructions)?;
            self.printed
                .extend(self.device.simulator().map(|it| it.take_prints()).unwrap_or_default());
            self.device.take_notices().iter().for_each(|notice| listener.notice(notice));
            if !self.printed.is_empty()
                && listener.print(&std::mem::take(&mut self.printed)).is_break()
            {
                return Ok(None);
            }
            if progress.stop.is_some() {
                return Ok(progress.stop);
            } else if must_stop() || self.fault.is_some() {
                self.device.pause()?;
            }
        }
    }

    fn place(&mut self) -> Result<String> {
        let program = self.program;
        Ok(program.describe(user_pc(self.guest()?, program)))
    }

    /// Compares a real board with its mirror.
    fn verify(&mut self) -> Result<()> {
        match &self.mirror {
            Some(mirror) if self.device.state()?.hash != mirror.state_hash() => {
                Err(Error::Diverged(mirror.machine.instructions()))
            }
            _ => Ok(()),
        }
    }
}

fn watcher(program: &Arc<Program>, start: &Guest) -> Result<Watcher> {
    Ok(Watcher::new(program, start, &fault_options(program)?, Reads::Concrete)?)
}

/// Runs a program from its start until it ends, meets a bound, or `cancel` goes up.
pub fn run(
    program: &Arc<Program>,
    options: &RunOptions,
    cancel: &AtomicBool,
    listener: &mut dyn RunListener,
) -> Result<RunEnd> {
    run_on(Device::connect(&options.target)?, program, options, cancel, listener)
}

/// Like [`run`], on the target as [`connect`](crate::connect) gave it.
pub fn run_on(
    mut device: Device,
    program: &Arc<Program>,
    options: &RunOptions,
    cancel: &AtomicBool,
    listener: &mut dyn RunListener,
) -> Result<RunEnd> {
    let (depth, time_limit) = (options.bounds.depth(program, 0)?, options.bounds.time_limit()?);
    let (stops, last_count) = (&depth.stops, depth.last_instruction);
    let loop_entry = depth.loops.as_ref().map(|bound| *bound.top.start());

    let domains = &options.domains;
    device.upload_program(program)?;
    device.take_notices().iter().for_each(|notice| listener.notice(notice));
    device.set_breakpoints(stops.iter().copied().chain(loop_entry))?;
    let limits = device.info().limits;
    let mirror = match device.simulator() {
        Some(simulator) => {
            if !options.stops_at_faults {
                simulator.capture_prints();
            }
            simulator.set_paced(options.paced);
            for (sensor, value) in domains.resting(program) {
                if let Some(source) = board_source(&sensor, program) {
                    simulator.set_input(source, &sensor.selectors, value.into());
                }
            }
            options.stops_at_faults.then(|| new_guest(program, limits)).transpose()?
        }
        None => Some(new_guest(program, limits)?),
    };
    let watched = mirror.as_ref().filter(|_| options.stops_at_faults);
    let watcher = watched.map(|start| watcher(program, start)).transpose()?;
    let mut board = BoardRun { program, device, mirror, watcher, fault: None, printed: Vec::new() };
    let deadline = Instant::now().checked_add(time_limit);
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let given = options.inputs.as_ref().map(|inputs| inputs.len() as u64);
    let most_reads = given.into_iter().chain(options.bounds.max_inputs.map(u64::from)).min();

    let (mut reads, mut loops, mut last_entry) = (0, 0, None);
    let bound = loop {
        if let Some(Sighting { pc, message, .. }) = &board.fault {
            return Ok(RunEnd::Fault(format!("{}: {message}", program.describe(*pc))));
        }
        let guest = board.guest()?;
        let (pc, count) = (guest.machine.pc(), guest.machine.instructions());
        let is_at_read = guest.next_read(program.module()).is_some();
        // A handler's return, or a pause, may leave the program where it was.
        loops += u64::from(loop_entry == Some(pc) && last_entry.replace(count) != Some(count));
        if let Some(trap) = guest.trap_report(program.module()) {
            board.verify()?;
            if trap.is_limit() {
                refuse!(
                    "{}: {trap}; put that part inside #ifndef ARDUINO_ARCH_WHATIF",
                    board.place()?
                );
            }
            return Ok(RunEnd::Trapped(format!("{}: {trap}", board.place()?)));
        } else if guest.machine.status() == Status::Finished {
            return board.verify().map(|()| RunEnd::Finished);
        }
        if cancel.load(Relaxed) {
            return Ok(RunEnd::Cancelled);
        } else if program.restart_pc() == Some(pc) {
            break "a restart or deep sleep";
        } else if count > 0 && stops.contains(&pc) {
            break "--stop-at";
        } else if depth.loops.as_ref().is_some_and(|bound| loops > bound.most_calls.into()) {
            break "--loops";
        } else if count >= last_count {
            break "--max-instructions";
        } else if is_at_read && most_reads == Some(reads) {
            break if given == most_reads { "the end of --inputs" } else { "--max-inputs" };
        } else if is_late() {
            break "--timeout";
        }
        let counts_read = is_at_read && most_reads.is_some();
        reads += u64::from(counts_read);
        let run = match &options.inputs {
            Some(inputs) if counts_read => {
                if let Some(notice) = board.supply(reads, &inputs[reads as usize - 1], domains)? {
                    listener.notice(&notice);
                }
                continue;
            }
            _ if counts_read => Run::steps(1),
            _ => {
                let budget = options.bounds.max_instructions.map(|_| last_count - count);
                let lead = options.stops_at_faults.then_some(LONGEST_LEAD);
                let budget = budget.into_iter().chain(lead).min();
                Run { budget, stop_at_read: most_reads.is_some(), ..Run::PLAY }
            }
        };
        if board.run(run, || cancel.load(Relaxed) || is_late(), listener)?.is_none() {
            return Ok(RunEnd::Cancelled);
        }
    };
    board.verify()?;
    Ok(RunEnd::Bound(format!("stopped at {}, by {bound}", board.place()?)))
}
