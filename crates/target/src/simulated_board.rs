//! A board with every primitive, whose inputs the user sets. It touches no real network.
//!
//! Its times and random values are functions of the program's state, so that going back and
//! running again retraces the same branch.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use whatif_primitives::{Board, Drive, Event, Input, PinMode, Pinout, Primitive, Read, Set};
use whatif_protocol::Mock;

/// Reading the time takes time, or a program that waits for it would never go on.
const MICROS_PER_READ: u64 = 10;
/// The real microseconds of a paced read, as on an Uno's ADC. It keeps a busy loop's trace small.
const READ_TIME: u64 = 100;
/// The real microseconds of a byte on a 1 MHz SPI bus, so that a game with no delays can be played.
const SPI_BYTE_TIME: u64 = 8;
const LONGEST_BUS_TIME: u64 = 50_000;

pub(crate) struct SimulatedBoard {
    pub inputs: Vec<Mock>,
    /// Each answers one read, before any of `inputs` does. The oldest comes first.
    pub once: Vec<Mock>,
    /// By port, the bytes that have arrived on the serial ports other than `Serial`.
    pub arrived: BTreeMap<i32, VecDeque<u8>>,
    pub events: VecDeque<Event>,
    /// What the program has printed, or `None` if nobody collects it.
    pub prints: Option<Vec<u8>>,
    /// The time that SPI has taken since the last read.
    bus_time: u64,
    started: Instant,
}

impl SimulatedBoard {
    pub fn new() -> Self {
        Self {
            inputs: Vec::new(),
            once: Vec::new(),
            arrived: BTreeMap::new(),
            events: VecDeque::new(),
            prints: None,
            bus_time: 0,
            started: Instant::now(),
        }
    }

    fn occupy_bus(&mut self, bytes: u64) {
        self.bus_time = (self.bus_time + bytes * SPI_BYTE_TIME).min(LONGEST_BUS_TIME);
    }

    /// Answers a read of a serial port, while there are bytes for it.
    fn read_port(&mut self, call: &whatif_primitives::Call) -> Option<i64> {
        let bytes = self.arrived.get_mut(&call.int(0)).filter(|bytes| !bytes.is_empty())?;
        match call.primitive {
            Primitive::UartAvailable => Some(bytes.len() as i64),
            Primitive::UartRead => bytes.pop_front().map(i64::from),
            _ => None,
        }
    }

    /// A random number that depends only on the instruction count, by SplitMix64.
    fn draw(instructions: u64) -> u64 {
        let mix = |bits: u64| {
            let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            bits ^ bits >> 31
        };
        mix((instructions + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }
}

impl Board for SimulatedBoard {
    fn name(&self) -> &'static str {
        "simulated board"
    }

    fn pinout(&self) -> Pinout {
        let all = Set::ALL;
        Pinout { digital: all, analog: all, pwm: all, buzzer: None, adc_bits: 12, has_spi: false }
    }

    fn serves(&self, _: Primitive) -> bool {
        true
    }

    /// Only paces delays: the program never sees it.
    fn micros(&mut self) -> u64 {
        self.started.elapsed().as_micros() as u64
    }

    // The program's world is all the state that these pins have, and `read` answers every read.
    fn listen(&mut self, _: u8, _: PinMode) {}

    fn drive(&mut self, _: u8, _: Drive) {}

    fn digital_read(&mut self, _: u8) -> bool {
        false
    }

    fn analog_read(&mut self, _: u8) -> u16 {
        0
    }

    fn take_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    fn spi_write(&mut self, _: u8) {
        self.occupy_bus(1);
    }

    fn perform(&mut self, call: &whatif_primitives::Call) {
        let bytes =
            if call.primitive == Primitive::SpiWords { 2 * call.int(0).max(0) as u64 } else { 0 };
        self.occupy_bus(bytes);
        if let Some(prints) = &mut self.prints {
            prints.extend(call.printed().unwrap_or_default());
        }
    }

    fn read_time(&mut self) -> u64 {
        READ_TIME + std::mem::take(&mut self.bus_time)
    }

    fn read(&mut self, read: &Read) -> Option<Input> {
        let Read { call, domain, .. } = read;
        if let Some(value) = self.read_port(call) {
            return Some(value.clamp(domain.min, domain.max).into());
        }
        let is_meant = |mock| Mock::find(std::slice::from_ref(mock), call).is_some();
        let once = self.once.iter().position(is_meant).map(|at| self.once.remove(at));
        if let Some(Mock { input, .. }) = once.as_ref().or_else(|| Mock::find(&self.inputs, call)) {
            let capacity = domain.buffer.map_or(0, |buffer| buffer.capacity as usize);
            return Some(Input {
                value: input.value.clamp(domain.min, domain.max),
                bytes: input.bytes[..capacity.min(input.bytes.len())].to_vec(),
            });
        }
        if let (Primitive::PartInput, Some(buffer)) = (call.primitive, domain.buffer) {
            // A part puts its resting text into the buffer.
            let mut bytes = call.memory.read(buffer.address, buffer.capacity)?.into_owned();
            bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
            return Some(Input { value: domain.resting, bytes });
        }
        Some(Input::from(match call.primitive {
            Primitive::Millis => call.as_result(read.clock / 1000 + 1),
            Primitive::Micros => call.as_result(read.clock.saturating_add(MICROS_PER_READ)),
            Primitive::RandomInt | Primitive::Random | Primitive::SymInt => {
                let span = domain.max.abs_diff(domain.min).saturating_add(1);
                domain.min.wrapping_add_unsigned(Self::draw(read.instructions) % span)
            }
            _ => domain.resting,
        }))
    }
}
