//! The program and all that outlives a host's visit.

use alloc::vec::Vec;

use whatif_primitives::{Board, Event, Guest, World};
use whatif_protocol::{Cause, Mock, Refusal, Report, Run, Stop};
use whatif_vm::{Machine, Status};

use crate::Config;
use crate::clock::Clock;
use crate::pins::Pins;
use crate::program::Program;
use crate::reads::Sensors;
use crate::trace::Trace;
use crate::typed::Typed;

pub(crate) enum Mode {
    Paused,
    /// The run's budget counts down to what is left.
    Running(Run),
    Replaying {
        remaining: u64,
        cause: Cause,
    },
}

pub(crate) struct Runner {
    pub config: Config,
    /// Whether the heap is shared out [for a large image](Config::for_large_image).
    has_large_image: bool,
    pub program: Program,
    pub guest: Guest,
    pub mode: Mode,
    pub mocks: Vec<Mock>,
    /// Why a quiet request failed.
    pub fault: Option<Refusal>,
    pub pins: Pins,
    pub sensors: Sensors,
    pub typed: Typed,
    pub clock: Clock,
    /// The instruction count from which the next input's distance is measured.
    pub last_traced: u64,
    /// The program's time at which its delay ends.
    pub wake_at: Option<u64>,
    /// The end of a delay that a handler has broken into.
    pub suspended_delay: Option<u64>,
    /// Why to stop, once the delay is over.
    pub pending_stop: Option<Stop>,
    /// An interrupt that the program cannot take yet.
    pub pending_event: Option<Event>,
}

fn empty_machine(config: &Config) -> Machine {
    let mut machine = Machine::empty(config.limits);
    if config.preallocates {
        // A heap too small for the limits shows as a refusal at the first upload.
        let _ = machine.reserve();
    }
    machine
}

impl Runner {
    pub fn new(config: Config, board: &dyn Board) -> Self {
        let machine = empty_machine(&config);
        Self {
            config,
            has_large_image: false,
            program: Program::new(&config),
            guest: Guest { machine, world: World::default() },
            mode: Mode::Paused,
            mocks: Vec::new(),
            fault: None,
            pins: Pins::new(board.pinout()),
            sensors: Sensors::default(),
            typed: Typed::default(),
            clock: Clock::default(),
            last_traced: 0,
            wake_at: None,
            suspended_delay: None,
            pending_stop: None,
            pending_event: None,
        }
    }

    /// How the heap is shared out now.
    pub fn layout(&self) -> Config {
        if self.has_large_image { self.config.for_large_image() } else { self.config }
    }

    /// Discards the program, and makes room for an image of so many words.
    pub fn expect_image(&mut self, words: u32, id: u64) -> Result<(), Refusal> {
        if words > self.config.for_large_image().image_room / 4 {
            return Err(Refusal::NoRoom);
        }
        let is_large = words > self.config.image_room / 4;
        if is_large != self.has_large_image {
            // These lie side by side at the heap's start, so all must be free before any is taken.
            self.program = Program::Absent { _room: Vec::new() };
            self.guest.machine = Machine::empty(self.config.limits);
            self.has_large_image = is_large;
            self.guest.machine = empty_machine(&self.layout());
        }
        self.program.expect(words, id, &self.layout())
    }

    pub fn start(&mut self, run: Run, board: &mut dyn Board) {
        self.clock.resume(self.guest.world.clock, board);
        self.last_traced = self.guest.machine.instructions();
        self.mode = Mode::Running(run);
    }

    /// Ends a run, and any delay that it is in.
    pub fn stop(&mut self, stop: Stop, board: &mut dyn Board, trace: &mut Trace) {
        if let Mode::Running(_) = self.mode {
            self.clock.freeze(board);
            self.pins.report_troubles(board, trace);
            let stop = self.pending_stop.take().unwrap_or(stop);
            trace
                .report(&Report::Stopped { instructions: self.guest.machine.instructions(), stop });
        }
        (self.mode, self.wake_at, self.suspended_delay) = (Mode::Paused, None, None);
        self.sensors.cancel();
    }

    pub fn abandon_replay(&mut self) {
        if let Mode::Replaying { .. } = self.mode {
            (self.mode, self.fault) = (Mode::Paused, Some(Refusal::Halted));
        }
    }

    /// Pauses, and drops all that a host has set up.
    pub fn forget_host(&mut self, board: &mut dyn Board) {
        self.stop(Stop::Paused, board, &mut Trace::none());
        self.program.forget_host(&self.layout());
        self.pins.forget_notices();
        (self.mocks, self.fault) = (Vec::new(), None);
    }

    /// Lets the program run on by itself.
    pub fn detach(&mut self, board: &mut dyn Board) {
        let wake_at = self.wake_at.or(self.suspended_delay);
        self.forget_host(board);
        if self.program.module().is_ok() && self.guest.machine.status() == Status::Running {
            self.start(Run::PLAY, board);
            self.wake_at = wake_at;
        }
    }

    /// Makes the board match a world that was replaced.
    pub fn adopt_world(&mut self, board: &mut dyn Board) -> Result<(), Refusal> {
        let fits = !self.config.preallocates || self.guest.world.reserve();
        if let Some(drivers) = board.drivers() {
            drivers.restore(&self.guest);
        }
        self.pins.restore(&self.guest.world, board);
        self.clock = Clock::default();
        self.pending_event = None;
        // The loop is bounded, since edges may come faster than they can be taken.
        for _ in 0..=u8::MAX {
            if board.take_event().is_none() {
                break;
            }
        }
        if fits { Ok(()) } else { Err(Refusal::NoRoom) }
    }
}
