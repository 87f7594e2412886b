//! The device's half of the debugger: a state machine over bytes that its caller drives.
//!
//! The caller hands it what arrives with [`Stub::receive`], lets it work with [`Stub::poll`], and
//! sends what [`Stub::output`] holds. No call takes long, and no bytes can make one panic.

#![no_std]

extern crate alloc;

mod clock;
mod execute;
mod inspect;
mod pins;
mod program;
mod reads;
mod requests;
mod runner;
mod session;
mod trace;
mod typed;

use whatif_primitives::{Board, Guest};
use whatif_protocol::{Capacity, Flags, Frame, FrameReader, Hello, Queue};
use whatif_vm::Limits;

use crate::runner::Runner;
use crate::session::Session;
use crate::trace::Trace;

/// How much memory a device has, and how long it waits for its host.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub limits: Limits,
    /// The largest image, in bytes.
    pub image_room: u32,
    /// The bytes for all mocks together.
    pub mock_room: u32,
    pub capacity: Capacity,
    /// With so many bytes of trace unacknowledged, the program waits.
    pub backlog: u16,
    /// About how many instructions one poll runs.
    pub slice: u32,
    /// Whether to allocate all that the limits allow at the start, as a small heap needs.
    pub preallocates: bool,
    /// The microseconds of silence after which a running program leaves its host behind.
    pub patience: Option<u64>,
}

impl Config {
    /// The heap that an [`embedded`](Self::embedded) stub needs beyond the program's own.
    pub const OWN_HEAP: usize = 10_880;

    /// The heap for the largest program's image, memory, stacks and tables.
    pub const fn program_bytes(&self) -> usize {
        let Limits { memory_pages, stack_slots, call_depth, table_entries } = self.limits;
        self.image_room as usize
            + memory_pages as usize * whatif_vm::PAGE_SIZE
            + stack_slots as usize * size_of::<u64>()
            + call_depth as usize * size_of::<whatif_vm::Frame>()
            + table_entries as usize * size_of::<u32>()
    }

    /// The same heap, with one page of memory and the rest for the image.
    const fn for_large_image(mut self) -> Self {
        if let (true, spare @ 1..) = (self.preallocates, self.limits.memory_pages.saturating_sub(1))
        {
            self.image_room =
                self.image_room.saturating_add(spare.saturating_mul(whatif_vm::PAGE_SIZE as u32));
            self.limits.memory_pages = 1;
        }
        self
    }

    /// The settings for a microcontroller whose UART has a receive buffer of `buffer` bytes.
    pub const fn embedded(limits: Limits, image_room: u32, buffer: u16) -> Self {
        Self {
            limits,
            image_room,
            mock_room: 768,
            capacity: Capacity::for_buffer(buffer, 512),
            backlog: 512,
            slice: 2000,
            preallocates: true,
            patience: Some(10_000_000),
        }
    }
}

/// What a poll leaves to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Poll again soon.
    Busy,
    /// There is nothing to do for so many microseconds, unless bytes or interrupts come.
    Sleeping(u64),
    /// There is nothing to do until bytes come.
    Idle,
}

/// The debugger's end on a device. Its large functions are kept out of line, so that a small stack
/// never holds all their frames.
pub struct Stub {
    reader: FrameReader,
    output: Queue,
    session: Option<Session>,
    runner: Runner,
}

impl Stub {
    /// A stub with no program and no host.
    #[inline(never)]
    pub fn new(config: Config, board: &dyn Board) -> Self {
        Self {
            runner: Runner::new(config, board),
            reader: FrameReader::new(config.capacity.payload.into()),
            output: Queue::with_capacity(Frame::wire_length(config.capacity.payload.into()) + 1),
            session: None,
        }
    }

    /// Takes bytes from the host.
    #[inline(never)]
    pub fn receive(&mut self, mut bytes: &[u8], board: &mut dyn Board) {
        while !bytes.is_empty() {
            let Some(frame) = self.reader.read(&mut bytes) else { continue };
            if frame.flags.has(Flags::FROM_DEVICE) {
                continue;
            }
            match (Hello::of(&frame), &mut self.session) {
                (Some(hello), Some(session)) if session.link.session() == hello.session => {
                    session.link.rewind();
                }
                (Some(hello), session) => {
                    // The old session is freed first, to make room for the new one.
                    *session = None;
                    *session = Some(Session::open(hello.session, &mut self.runner, board));
                    self.output.push(&[0]);
                }
                (None, Some(session)) => session.accept(&frame, &mut self.runner, board),
                (None, None) if self.output.is_empty() => {
                    let flags = Flags::FROM_DEVICE | Flags::STRANGER;
                    Frame { session: frame.session, flags, ..Frame::default() }
                        .write(&mut self.output);
                }
                (None, None) => {}
            }
        }
    }

    /// Serves the requests that have come, and runs the program a little.
    pub fn poll(&mut self, board: &mut dyn Board) -> Activity {
        let Some(session) = &mut self.session else {
            return self.runner.advance(board, &mut Trace::none());
        };
        let activity = session.poll(&mut self.runner, board);
        if activity.is_none() {
            self.session = None;
        }
        activity.unwrap_or(Activity::Busy)
    }

    /// The bytes to send next. Say with [`sent`](Self::sent) how many have gone.
    pub fn output(&mut self) -> &[u8] {
        if self.output.is_empty()
            && let Some(session) = &mut self.session
        {
            session.link.transmit(&mut self.output);
        }
        self.output.as_slice()
    }

    pub fn sent(&mut self, count: usize) {
        self.output.consume(count);
    }

    /// Reports at once how far the program has come, as when the host probes.
    pub fn report_progress(&mut self) {
        if let Some(session) = &mut self.session {
            session.report_progress(&self.runner);
        }
    }

    pub fn guest(&self) -> &Guest {
        &self.runner.guest
    }
}
