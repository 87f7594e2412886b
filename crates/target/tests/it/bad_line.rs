//! A line to a small simulated board, with seeded faults and a clock of its own.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use whatif_protocol::{Frame, FrameReader, Queue};
use whatif_stub::Config;
use whatif_target::{Device, DeviceError, Simulator, Target, Transport};
use whatif_vm::Limits;

const BUFFER: usize = 256;
pub const LIMITS: Limits =
    Limits { memory_pages: 2, stack_slots: 512, call_depth: 64, table_entries: 64 };

pub struct State {
    pub board: Simulator,
    /// In a hundred frames, how many are dropped, damaged, repeated or preceded by noise.
    pub faults: u8,
    /// In a thousand bytes, how many are changed under a valid checksum.
    pub lies: u16,
    /// How many more bytes get through before the line goes dead.
    pub lifetime: usize,
    pub overruns: usize,
    pub bytes_to_board: usize,
    pub bytes_from_board: usize,
    pub now: Instant,
    random: fastrand::Rng,
    buffer: Vec<u8>,
    on_the_way: Vec<u8>,
}

#[derive(Clone)]
pub struct BadLine(Arc<Mutex<State>>);

pub fn small_board() -> Simulator {
    let config = Config::embedded(LIMITS, 32_768, BUFFER as u16);
    Simulator::with_config(Config { patience: None, ..config })
}

impl BadLine {
    pub fn new(seed: u64, faults: u8) -> Self {
        Self(Arc::new(Mutex::new(State {
            board: small_board(),
            faults,
            lies: 0,
            lifetime: usize::MAX,
            overruns: 0,
            bytes_to_board: 0,
            bytes_from_board: 0,
            now: Instant::now(),
            random: fastrand::Rng::with_seed(seed),
            buffer: Vec::new(),
            on_the_way: Vec::new(),
        })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn connect(&self) -> Result<Device, DeviceError> {
        Device::over(Box::new(self.clone()), Target::Simulator)
    }
}

impl State {
    fn carry(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut carried = Vec::new();
        for frame in bytes.split_inclusive(|&byte| byte == 0) {
            let mut frame = if self.lies > 0 { self.falsify(frame) } else { frame.to_vec() };
            let place = self.random.usize(..frame.len());
            match (self.random.u8(..100) < self.faults).then(|| self.random.u8(..6)) {
                Some(0) => frame.clear(),
                Some(1) => frame[place] ^= 1 << self.random.u8(..8),
                Some(2) => frame.truncate(place),
                Some(3) => frame = frame.repeat(2),
                Some(4) => carried.extend(b"\r\nboot: ready\0\xff"),
                Some(_) => drop(frame.remove(place)),
                None => {}
            }
            carried.extend(frame);
        }
        carried.truncate(self.lifetime);
        self.lifetime -= carried.len();
        carried
    }

    fn falsify(&mut self, encoded: &[u8]) -> Vec<u8> {
        let mut reader = FrameReader::new(4096);
        let Some(frame) = reader.read(&mut &encoded[..]) else { return encoded.to_vec() };
        let mut payload = frame.payload.to_vec();
        for byte in &mut payload {
            if self.random.u16(..1000) < self.lies {
                *byte = [self.random.u8(..), self.random.u8(..20), 0xff][self.random.usize(..3)];
            }
        }
        let mut wire = Queue::default();
        Frame { payload: &payload, ..frame }.write(&mut wire);
        wire.as_slice().to_vec()
    }
}

impl Transport for BadLine {
    fn open(&mut self) -> Result<(), DeviceError> {
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let state = &mut *self.state();
        state.bytes_to_board += bytes.len();
        let carried = state.carry(bytes);
        state.buffer.extend(carried);
        state.overruns += usize::from(state.buffer.len() > BUFFER);
        state.buffer.truncate(BUFFER);
        Ok(())
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        let state = &mut *self.state();
        for piece in std::mem::take(&mut state.buffer).chunks(state.random.usize(1..BUFFER)) {
            state.board.send(piece)?;
        }
        let mut sent = Vec::new();
        state.board.receive(&mut sent, Duration::ZERO)?;
        state.bytes_from_board += sent.len();
        let carried = state.carry(&sent);
        state.on_the_way.extend(carried);
        let count = state.on_the_way.len().min(state.random.usize(1..600));
        state.now += if count == 0 { wait } else { Duration::from_micros(87) * count as u32 };
        into.extend(state.on_the_way.drain(..count));
        Ok(())
    }

    fn now(&self) -> Instant {
        self.state().now
    }
}
