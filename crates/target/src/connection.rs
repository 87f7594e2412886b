//! The host's end of the link, with its timers.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use whatif_protocol::{
    Capacity, Flags, FrameReader, Hello, Info, Link, Message, Queue, Report, Request, Side,
    VERSION, split_message,
};
use whatif_vm::Limits;

use crate::error::Result;
use crate::{DeviceError, Transport};

/// How long a device may leave every probe unanswered. Only time spent waiting counts, so a host
/// that was suspended does not blame the board.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
const UNKNOWN_PEER: Capacity = Capacity { payload: 0, window: 0, message: 0 };

pub(crate) struct Connection {
    pub transport: Box<dyn Transport>,
    pub link: Link,
    pub peer: Capacity,
    reader: FrameReader,
    incoming: Vec<u8>,
    outgoing: Queue,
    /// Whether the device has answered the greeting.
    is_greeted: bool,
    heard_noise: bool,
    probe_at: Instant,
    silence: Duration,
    /// Time spent waiting since the device last took anything from the outbox.
    pub stalled: Duration,
}

impl Connection {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        Self {
            probe_at: transport.now(),
            transport,
            link: Link::new(Side::Host, 0, Capacity::HOST, UNKNOWN_PEER),
            peer: UNKNOWN_PEER,
            reader: FrameReader::new(Capacity::HOST.payload.into()),
            incoming: Vec::new(),
            outgoing: Queue::default(),
            is_greeted: false,
            heard_noise: false,
            silence: Duration::ZERO,
            stalled: Duration::ZERO,
        }
    }

    /// Opens the line and starts a new session.
    pub fn open(&mut self) -> Result<Info> {
        self.transport.open()?;
        let session = (RandomState::new().hash_one(0) as u32).max(1);
        self.link = Link::new(Side::Host, session, Capacity::HOST, UNKNOWN_PEER);
        (self.is_greeted, self.heard_noise) = (false, false);
        (self.silence, self.stalled) = (Duration::ZERO, Duration::ZERO);
        self.probe_at = self.transport.now();

        match self
            .greeting(|report| if let Report::Version(v) = report { Some(v) } else { None })?
        {
            VERSION => {}
            other => return Err(DeviceError::Version(other)),
        }
        let mut info = self.greeting(|report| match report {
            Report::Welcome(info) => Some(info.into_owned()).filter(is_plausible),
            _ => None,
        })?;
        info.board = whatif_program::text::printable(&info.board).into_owned();
        self.peer = info.capacity;
        self.link.set_peer(info.capacity);
        Ok(info)
    }

    fn greeting<T>(&mut self, pick: impl Fn(Report) -> Option<T>) -> Result<T> {
        let garbled = DeviceError::Garbled("a greeting that makes no sense");
        while self.stalled < 3 * SILENCE_TIMEOUT {
            match self.take_report(|report| Ok(report.and_then(&pick)))? {
                Some(picked) => return picked.ok_or(garbled),
                None => self.exchange(SILENCE_TIMEOUT)?,
            }
        }
        Err(garbled)
    }

    /// Queues a request, unless it is too large for the device.
    pub fn queue(&mut self, request: &Request) -> Result<()> {
        let before = self.link.outbox.len();
        let is_written = request.write(&mut self.link.outbox).is_ok();
        let (size, limit) = (self.link.outbox.len() - before, self.peer.message);
        if is_written && size <= limit as usize {
            return Ok(());
        }
        self.link.outbox.resize(before);
        Err(DeviceError::TooLarge { size, limit })
    }

    pub(crate) fn is_congested(&self) -> bool {
        self.link.outbox.len() > 2 * usize::from(self.peer.window)
    }

    /// Hands the next whole report to `handle`. A report of a later release comes as `None`.
    pub(crate) fn take_report<T>(
        &mut self,
        handle: impl FnOnce(Option<Report>) -> Result<T>,
    ) -> Result<Option<T>> {
        let split = split_message(self.link.inbox.as_slice(), Capacity::HOST.message);
        let Some((incoming, length)) =
            split.map_err(|_| DeviceError::Garbled("an endless message"))?
        else {
            return Ok(None);
        };
        let handled = handle(Report::decode(incoming));
        self.link.inbox.consume(length);
        handled.map(Some)
    }

    /// Sends what is due, and waits at most `wait` for something to come.
    pub(crate) fn exchange(&mut self, wait: Duration) -> Result<()> {
        let (began, retry_after) = (self.transport.now(), self.transport.retry_after());
        if began >= self.probe_at {
            self.probe_at = began + retry_after;
            if self.is_greeted {
                self.link.probe();
            } else {
                Hello { version: VERSION, session: self.link.session() }.write(&mut self.outgoing);
            }
        }
        self.transmit()?;
        self.incoming.clear();
        self.transport.receive(&mut self.incoming, wait.min(self.probe_at - began))?;
        let now = self.transport.now();
        let waited = now.saturating_duration_since(began).min(retry_after);
        (self.silence, self.stalled) = (self.silence + waited, self.stalled + waited);
        self.accept(now + retry_after)?;
        match (self.silence > SILENCE_TIMEOUT.max(4 * retry_after), self.is_greeted) {
            (true, true) => Err(DeviceError::Silent),
            (true, false) => Err(DeviceError::NoFirmware { heard_noise: self.heard_noise }),
            (false, _) => self.transmit(),
        }
    }

    fn accept(&mut self, next_probe: Instant) -> Result<()> {
        let mut bytes = &self.incoming[..];
        self.heard_noise |= !bytes.is_empty();
        while !bytes.is_empty() {
            let Some(frame) = self.reader.read(&mut bytes) else { continue };
            if !self.link.owns(&frame) {
                continue;
            }
            if frame.flags.has(Flags::STRANGER) {
                return Err(DeviceError::Reset);
            }
            (self.is_greeted, self.silence) = (true, Duration::ZERO);
            let (held, advances) = (self.link.inbox.len(), self.link.accept(&frame));
            if advances {
                self.stalled = Duration::ZERO;
            }
            // A stream of trace must not hide that a request was lost.
            if advances || (self.link.outbox.is_empty() && self.link.inbox.len() > held) {
                self.probe_at = next_probe;
            }
        }
        Ok(())
    }

    fn transmit(&mut self) -> Result<()> {
        while self.is_greeted && self.link.transmit(&mut self.outgoing) {}
        if !self.outgoing.is_empty() {
            let sent = self.transport.send(self.outgoing.as_slice());
            self.outgoing.consume(usize::MAX);
            sent?;
        }
        Ok(())
    }
}

/// The host sizes its own allocations and loops by these numbers.
fn is_plausible(info: &Info) -> bool {
    let (Capacity { payload, window, message }, limits) = (info.capacity, info.limits);
    (16..=Capacity::HOST.payload).contains(&payload)
        && (payload..=Capacity::HOST.window).contains(&window)
        && (128..=Capacity::HOST.message).contains(&message)
        && limits.memory_pages <= Limits::HOST.memory_pages
        && limits.stack_slots <= Limits::HOST.stack_slots
        && limits.call_depth <= Limits::HOST.call_depth
        && limits.table_entries <= Limits::HOST.table_entries
        && info.board.len() <= 80
}
