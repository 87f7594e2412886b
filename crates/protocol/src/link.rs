//! Two reliable byte streams over frames that may be lost, damaged or repeated.
//!
//! A sender keeps what is not yet acknowledged, and goes back to it when the receiver sees a gap.
//! Only the host has timers: after a silence it calls [`Link::probe`], which reveals the gaps at
//! the ends of both streams. Nothing is sent twice on suspicion, so a slow line is never flooded.

use serde::{Deserialize, Serialize};

use crate::{Flags, Frame, Queue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Host,
    Device,
}

/// What one end can take, in bytes of stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Capacity {
    /// The most bytes in one frame.
    pub payload: u16,
    /// The most bytes that may be unacknowledged at one time.
    pub window: u16,
    /// The most bytes in one message, its length included.
    pub message: u32,
}

impl Capacity {
    /// What every host takes, and the most that a device may claim.
    pub const HOST: Self = Self { payload: 4096, window: 16_384, message: 1 << 27 };

    /// The capacity of a receiver that may leave its buffer of `bytes` unread for a while.
    pub const fn for_buffer(bytes: u16, message: u32) -> Self {
        let window = bytes / 4 * 3;
        Self { payload: if window < 480 { window / 2 } else { 240 }, window, message }
    }
}

/// One end of a session.
#[derive(Debug)]
pub struct Link {
    side: Side,
    session: u32,
    own: Capacity,
    peer: Capacity,
    /// The stream to send, from the first byte that is not acknowledged.
    pub outbox: Queue,
    outbox_offset: u16,
    /// How much of the outbox is on its way.
    sent: usize,
    /// How much of the outbox should go without waiting for a full frame.
    urgent: usize,
    /// The owner takes messages from here, which makes room for more.
    pub inbox: Queue,
    received: u16,
    last_acknowledged: u16,
    owes_frame: bool,
    wants_resend: bool,
    is_probing: bool,
    /// Where the stream last broke off, so that one gap is reported once.
    reported_gap: Option<u16>,
    /// Whether frames carry [`Flags::HALT`].
    pub halts: bool,
}

impl Link {
    pub fn new(side: Side, session: u32, own: Capacity, peer: Capacity) -> Self {
        Self {
            side,
            session,
            own,
            peer,
            outbox: Queue::default(),
            outbox_offset: 0,
            sent: 0,
            urgent: 0,
            inbox: Queue::default(),
            received: 0,
            last_acknowledged: 0,
            owes_frame: false,
            wants_resend: false,
            is_probing: false,
            reported_gap: None,
            halts: false,
        }
    }

    pub fn session(&self) -> u32 {
        self.session
    }

    pub fn set_peer(&mut self, peer: Capacity) {
        self.peer = peer;
    }

    /// Whether the other end of this session sent a frame, and it came intact.
    pub fn owns(&self, frame: &Frame) -> bool {
        frame.session == self.session
            && frame.flags.has(Flags::FROM_DEVICE) == (self.side == Side::Host)
    }

    /// Takes a frame that this link [`owns`](Self::owns). True if it acknowledged anything new.
    pub fn accept(&mut self, frame: &Frame) -> bool {
        let confirmed = usize::from(frame.acknowledged.wrapping_sub(self.outbox_offset));
        let advances = (1..=self.outbox.len().min(self.peer.window.into())).contains(&confirmed);
        if advances {
            self.outbox.consume(confirmed);
            self.outbox_offset = frame.acknowledged;
            self.sent = self.sent.saturating_sub(confirmed);
            self.urgent = self.urgent.saturating_sub(confirmed);
        }
        if frame.flags.has(Flags::RESEND) {
            self.rewind();
        }
        if frame.flags.has(Flags::PROBE) {
            self.look_again();
        }
        self.owes_frame |= !frame.payload.is_empty();
        match usize::try_from(self.received.wrapping_sub(frame.offset) as i16) {
            Ok(known) => self.deliver(frame.payload.get(known..).unwrap_or_default()),
            Err(_) if self.reported_gap == Some(self.received) => {}
            Err(_) => (self.reported_gap, self.wants_resend) = (Some(self.received), true),
        }
        advances
    }

    fn deliver(&mut self, fresh: &[u8]) {
        let room = self.own.message as usize + usize::from(self.own.window);
        if self.inbox.len() + fresh.len() <= room && self.inbox.push(fresh) {
            self.received = self.received.wrapping_add(fresh.len() as u16);
        }
    }

    /// Lets all that is in the outbox go, in a frame that need not be full.
    pub fn flush(&mut self) {
        self.urgent = self.outbox.len();
    }

    /// Sends again all that is not acknowledged, or else an empty frame.
    pub fn rewind(&mut self) {
        (self.sent, self.owes_frame) = (0, true);
        self.flush();
    }

    /// Asks the other end for a frame.
    pub fn probe(&mut self) {
        self.look_again();
        self.is_probing = true;
    }

    fn look_again(&mut self) {
        (self.reported_gap, self.owes_frame) = (None, true);
        self.flush();
    }

    /// Appends the next frame that is due to `wire`, if there is one.
    pub fn transmit(&mut self, wire: &mut Queue) -> bool {
        let full = usize::from(self.peer.payload);
        let ready = self.outbox.len().min(self.peer.window.into()).saturating_sub(self.sent);
        // Small frames would overrun a buffer that was sized for large ones.
        let is_whole = ready >= full || self.sent + ready == self.outbox.len() || self.sent == 0;
        let is_due = ready >= full || (self.urgent > self.sent && is_whole);
        let length = if is_due { ready.min(full) } else { 0 };

        // What waits in a full inbox is not acknowledged, which holds the sender back.
        let held = self.inbox.len().saturating_sub(self.own.message as usize);
        let acknowledged = self.received.wrapping_sub(held as u16);
        let freed = acknowledged.wrapping_sub(self.last_acknowledged);
        let has_news = freed >= self.own.payload || (freed > 0 && held == 0);
        if length == 0 && !(self.owes_frame || self.wants_resend || has_news) {
            return false;
        }
        let flags = Flags::FROM_DEVICE.when(self.side == Side::Device)
            | Flags::RESEND.when(self.wants_resend)
            | Flags::PROBE.when(core::mem::take(&mut self.is_probing))
            | Flags::HALT.when(self.halts);
        Frame {
            session: self.session,
            flags,
            offset: self.outbox_offset.wrapping_add(self.sent as u16),
            acknowledged,
            payload: self.outbox.as_slice().get(self.sent..self.sent + length).unwrap_or_default(),
        }
        .write(wire);
        self.sent += length;
        (self.last_acknowledged, self.owes_frame, self.wants_resend) = (acknowledged, false, false);
        true
    }
}
