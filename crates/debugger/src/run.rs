//! Running a program once, without a tree, so that it can go on for ever.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use whatif_explore::{Bounds, Config};
use whatif_primitives::{Guest, Input};
use whatif_program::Program;
use whatif_vm::Status;

use crate::domains::Domains;
use crate::engine::new_guest;
use crate::error::refuse;
use crate::moment::{trap_message, user_pc};
use crate::sensor::SensorName;
use crate::target::{Cause, Device, Record, Run, Stop, Target};
use crate::{Error, Result};

const TURN: Duration = Duration::from_millis(20);

#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    pub target: Target,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    /// What the reads give, in order. The run ends at the first read past them.
    pub inputs: Option<Vec<i64>>,
    /// Only those of depth and the time-out count.
    pub bounds: Bounds,
    /// Its domains bind the inputs and the simulated board.
    pub config: Config,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunEnd {
    Finished,
    /// With the message and the place.
    Trapped(String),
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
struct Bench<'a> {
    program: &'a Program,
    device: Device,
    /// Follows a real board's trace. The simulated one can be looked into.
    mirror: Option<Guest>,
    printed: Vec<u8>,
}

impl Bench<'_> {
    fn guest(&mut self) -> Result<&Guest> {
        let simulated = self.device.simulator().map(|simulator| simulator.guest());
        self.mirror.as_ref().or(simulated).ok_or(Error::Diverged(0))
    }

    fn follow(&mut self, trace: &[Record], until: u64) -> Result<()> {
        let Some(mirror) = &mut self.mirror else { return Ok(()) };
        let module = self.program.module();
        let stations = trace.iter().map(|record| (record.at, Some(&record.cause)));
        for (count, cause) in stations.chain([(until, None)]) {
            let budget = count.saturating_sub(mirror.machine.instructions());
            mirror.run_slice(module, budget, budget, &mut |call, _| {
                self.printed.extend(call.printed().unwrap_or_default());
                ControlFlow::Continue(())
            });
            let agrees = mirror.machine.instructions() == count
                && match cause {
                    Some(Cause::Read(input)) => {
                        let import = mirror.next_read(module).map(|(import, ..)| import);
                        import.map(|import| mirror.supply(import, input)).is_some()
                    }
                    Some(Cause::Interrupt(event)) => mirror.interrupt(module, event).is_ok(),
                    None => true,
                };
            if !agrees {
                return Err(Error::Diverged(mirror.machine.instructions()));
            }
        }
        Ok(())
    }

    fn supply(&mut self, number: u64, value: i64, domains: &Domains) -> Result<()> {
        let (program, input) = (self.program, Input::from(value));
        let guest = self.guest()?;
        let at = guest.machine.instructions();
        let (_, call, domain) = guest.next_read(program.module()).ok_or(Error::Diverged(at))?;
        let sensor = SensorName::of_call(program, &call);
        let (min, max) = domains.of(&sensor).unwrap_or((domain.min, domain.max));
        let (min, max) = (min.max(domain.min), max.min(domain.max));
        if !(min..=max).contains(&value) {
            refuse!("input {number} is {value}, but {sensor} gives only {min}..{max}");
        }
        self.device.supply(&input)?;
        self.follow(&[Record { at, cause: Cause::Read(input) }], at + 1)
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
            } else if must_stop() {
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

/// Runs a program from its start until it ends, meets a bound, or `cancel` goes up.
pub fn run(
    program: &Program,
    options: &RunOptions,
    cancel: &AtomicBool,
    listener: &mut dyn RunListener,
) -> Result<RunEnd> {
    let (depth, patience) = (options.bounds.depth(program, 0)?, options.bounds.patience()?);
    let (stops, last_count) = (&depth.stops, depth.last_instruction);
    let loop_entry = depth.loops.as_ref().map(|bound| *bound.top.start());

    let domains = Domains::new(options.config.clone(), program)?;
    let mut device = Device::connect(&options.target)?;
    device.upload(program.module())?;
    device.set_breakpoints(stops.iter().copied().chain(loop_entry))?;
    let limits = device.info().limits;
    let mirror = match device.simulator() {
        Some(simulator) => {
            simulator.capture_prints();
            simulator.set_paced(options.paced);
            for (sensor, value) in domains.resting(program) {
                if let Some(source) = sensor.source(program) {
                    simulator.set_input(source, &sensor.selectors, value.into());
                }
            }
            None
        }
        None => Some(new_guest(program, limits)?),
    };
    let mut bench = Bench { program, device, mirror, printed: Vec::new() };
    let deadline = Instant::now().checked_add(patience);
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let given = options.inputs.as_ref().map(|inputs| inputs.len() as u64);
    let most_reads = given.into_iter().chain(options.bounds.max_inputs.map(u64::from)).min();

    let (mut reads, mut loops, mut last_entry) = (0, 0, None);
    let bound = loop {
        let guest = bench.guest()?;
        let (pc, count) = (guest.machine.pc(), guest.machine.instructions());
        let is_at_read = guest.next_read(program.module()).is_some();
        // A handler's return, or a pause, may leave the program where it was.
        loops += u64::from(loop_entry == Some(pc) && last_entry.replace(count) != Some(count));
        match guest.machine.status() {
            Status::Running => {}
            Status::Finished => return bench.verify().map(|()| RunEnd::Finished),
            Status::Trapped(_) => {
                let message = trap_message(guest, program).unwrap_or_default();
                bench.verify()?;
                return Ok(RunEnd::Trapped(format!("{}: {message}", bench.place()?)));
            }
        }
        if cancel.load(Relaxed) {
            return Ok(RunEnd::Cancelled);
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
                bench.supply(reads, inputs[reads as usize - 1], &domains)?;
                continue;
            }
            _ if counts_read => Run::steps(1),
            _ => {
                let budget = options.bounds.max_instructions.map(|_| last_count - count);
                Run { budget, stop_at_read: most_reads.is_some(), ..Run::PLAY }
            }
        };
        if bench.run(run, || cancel.load(Relaxed) || is_late(), listener)?.is_none() {
            return Ok(RunEnd::Cancelled);
        }
    };
    bench.verify()?;
    Ok(RunEnd::Bound(format!("stopped at {}, by {bound}", bench.place()?)))
}
