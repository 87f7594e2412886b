//! The stub and the simulated board, run in place whenever the host waits for them.

use std::io;
use std::time::{Duration, Instant};

use whatif_primitives::{Edge, Event, Guest, Input, PinMode, Primitive, Topic};
use whatif_protocol::{Capacity, Mock, Source};
use whatif_stub::{Activity, Config, Stub};
use whatif_vm::Limits;

use crate::simulated_board::SimulatedBoard;
use crate::{DeviceError, Transport};

/// At most this many interrupts wait, as on WARDuino.
const MOST_EVENTS: usize = 50;
/// At most this many keys or messages wait for a read, and this many bytes on a port.
const MOST_WAITING: usize = 4096;

const CONFIG: Config = Config {
    limits: Limits::HOST,
    image_room: u32::MAX,
    mock_room: Capacity::HOST.message,
    capacity: Capacity::HOST,
    backlog: Capacity::HOST.window,
    slice: 10_000,
    preallocates: false,
    patience: None,
};

/// The simulated board. It runs the same stub over the same frames as a real one.
pub struct Simulator {
    stub: Stub,
    board: SimulatedBoard,
    is_paced: bool,
}

impl Simulator {
    pub(crate) fn new() -> Self {
        Self::with_config(CONFIG)
    }

    /// A simulator on which programs behave as on a board with these limits.
    pub fn with_limits(limits: Limits) -> Self {
        Self::with_config(Config { limits, ..CONFIG })
    }

    /// A simulator with the memory and buffers of another board.
    pub fn with_config(config: Config) -> Self {
        let board = SimulatedBoard::new();
        Self { stub: Stub::new(config, &board), board, is_paced: false }
    }

    /// Whether runs take real time, from the next one on. At first they do not.
    pub fn set_paced(&mut self, is_paced: bool) {
        self.is_paced = is_paced;
    }

    pub fn is_paced(&self) -> bool {
        self.is_paced
    }

    /// Sets what a sensor reads from now on. Changing a digital pin raises its interrupt.
    pub fn set_input(&mut self, source: Source, selectors: &[i32], input: Input) {
        if let (Source::Primitive(Primitive::DigitalRead | Primitive::ArduinoDigitalRead), &[pin]) =
            (source, selectors)
        {
            self.change_level(source, pin as u8, input.value > 0);
        }
        self.board.inputs.retain(|old| !old.is_for(source, selectors));
        self.board.inputs.push(Mock { source, selectors: selectors.to_vec(), input });
    }

    /// Gives one read of a sensor this value, after those that wait already.
    pub fn give_once(&mut self, source: Source, selectors: &[i32], input: Input) {
        // A pin has no memory, so of the presses that nothing has read, only the last is seen.
        if let Source::Primitive(Primitive::DigitalRead | Primitive::ArduinoDigitalRead) = source {
            self.board.once.retain(|old| !old.is_for(source, selectors));
        }
        if self.board.once.len() < MOST_WAITING {
            self.board.once.push(Mock { source, selectors: selectors.to_vec(), input });
        }
    }

    /// Lets bytes arrive on a serial port other than `Serial`. A full buffer drops them.
    pub fn send_to_port(&mut self, port: i32, bytes: &[u8]) {
        let waiting = self.board.arrived.entry(port).or_default();
        waiting.extend(bytes.iter().take(MOST_WAITING - waiting.len()));
    }

    /// Puts every sensor at rest, since a new program knows them by other numbers.
    pub fn clear_inputs(&mut self) {
        (self.board.inputs, self.board.once, self.board.arrived) = Default::default();
    }

    fn change_level(&mut self, source: Source, pin: u8, is_high: bool) {
        let world = &self.guest().world;
        let is_pulled_up = source == Source::Primitive(Primitive::ArduinoDigitalRead)
            && world.outputs.pin(pin).is_some_and(|pin| pin.mode == Some(PinMode::InputPullUp));
        let old = self.board.inputs.iter().find(|old| old.is_for(source, &[pin.into()]));
        let was_high = old.map_or(is_pulled_up, |old| old.input.value > 0);
        let newest = world.subscriptions.iter().rfind(|each| each.topic == Topic::Pin(pin));
        let ignored = if is_high { Edge::Falling } else { Edge::Rising };
        if was_high != is_high && newest.is_some_and(|subscription| subscription.edge != ignored) {
            self.raise(Event::pin(pin));
        }
    }

    /// All that [`set_input`](Self::set_input) was given.
    pub fn inputs(&self) -> &[Mock] {
        &self.board.inputs
    }

    /// Queues an interrupt for when the program runs and can take it.
    pub fn raise(&mut self, event: Event) {
        if self.board.events.len() < MOST_EVENTS {
            self.board.events.push_back(event);
        }
    }

    /// Keeps what the program prints from now on, for [`take_prints`](Self::take_prints).
    pub fn capture_prints(&mut self) {
        self.board.prints.get_or_insert_default();
    }

    pub fn take_prints(&mut self) -> Vec<u8> {
        self.board.prints.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn guest(&self) -> &Guest {
        self.stub.guest()
    }

    /// Works until there is something to send or the deadline passes.
    fn work(&mut self, deadline: Instant) {
        loop {
            let rest = match self.stub.poll(&mut self.board) {
                Activity::Idle => return,
                Activity::Sleeping(micros) => Duration::from_micros(micros),
                Activity::Busy => Duration::ZERO,
            };
            if !self.stub.output().is_empty() {
                return;
            }
            let left = deadline.saturating_duration_since(Instant::now());
            std::thread::sleep(rest.min(left));
            if rest >= left {
                return self.stub.report_progress();
            }
        }
    }
}

impl Transport for Simulator {
    fn open(&mut self) -> Result<(), DeviceError> {
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stub.receive(bytes, &mut self.board);
        Ok(())
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        self.work(Instant::now() + wait);
        while let frame @ [_, ..] = self.stub.output() {
            let length = frame.len();
            into.extend_from_slice(frame);
            self.stub.sent(length);
        }
        Ok(())
    }
}
