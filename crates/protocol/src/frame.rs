//! Frames: a header, a piece of a stream and a checksum, COBS-encoded and ended by a zero.

use alloc::vec::Vec;
use core::ops::BitOr;

use crc::{CRC_32_ISCSI, Crc};

use crate::Queue;

/// At a UART's speed, a table is not worth its kilobyte of flash.
#[cfg(target_os = "none")]
type Method = crc::NoTable;
#[cfg(not(target_os = "none"))]
type Method = crc::Table<1>;

static CRC: Crc<u32, Method> = Crc::<u32, Method>::new(&CRC_32_ISCSI);
const HEADER: usize = 5;
const CHECKSUM: usize = 4;

/// Bits that a receiver does not know are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    pub const NONE: Self = Self(0);
    /// Lets either end ignore its own frames on a line that echoes.
    pub const FROM_DEVICE: Self = Self(1);
    /// The payload is a [`Hello`].
    pub const HELLO: Self = Self(2);
    /// The device is in no session: it was reset, or gave up on its host.
    pub const STRANGER: Self = Self(4);
    /// Frames were lost: send again from the acknowledged offset.
    pub const RESEND: Self = Self(8);
    /// Abandon the replay. This overtakes the requests that wait behind it.
    pub const HALT: Self = Self(16);
    /// Hold nothing back, and answer in any case.
    pub const PROBE: Self = Self(32);

    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl BitOr for Flags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame<'a> {
    /// The session is folded into the checksum, so a damaged frame seems to be another session's.
    pub session: u32,
    pub flags: Flags,
    /// Where the payload lies in the sender's stream.
    pub offset: u16,
    /// How much of the other stream the sender has accepted.
    pub acknowledged: u16,
    pub payload: &'a [u8],
}

impl Frame<'_> {
    /// The most bytes on the wire for a payload of this length.
    pub const fn wire_length(payload: usize) -> usize {
        cobs::max_encoding_length(HEADER + payload + CHECKSUM) + 1
    }

    /// Appends the frame to `wire`. With no memory for it, it is lost like any other.
    pub fn write(&self, wire: &mut Queue) {
        let ([offset_low, offset_high], [ack_low, ack_high]) =
            (self.offset.to_le_bytes(), self.acknowledged.to_le_bytes());
        let header = [self.flags.0, offset_low, offset_high, ack_low, ack_high];
        let mut digest = CRC.digest();
        digest.update(&header);
        digest.update(self.payload);
        let checksum = (digest.finalize() ^ self.session).to_le_bytes();

        let start = wire.len();
        if !wire.resize(start + Self::wire_length(self.payload.len())) {
            return;
        }
        let mut encoder = cobs::CobsEncoder::new(&mut wire.as_mut_slice()[start..]);
        for part in [&header, self.payload, &checksum] {
            // This cannot fail, since there is room for the worst case.
            let _ = encoder.push(part);
        }
        let end = start + encoder.finalize();
        wire.resize(end);
        wire.push(&[0]);
    }
}

/// Finds frames in bytes, however they are split and whatever lies between them.
#[derive(Debug)]
pub struct FrameReader {
    encoded: Vec<u8>,
    limit: usize,
    /// The frame's length so far, which goes on counting when the frame is too long to keep.
    length: usize,
}

impl FrameReader {
    pub fn new(largest_payload: usize) -> Self {
        let limit = Frame::wire_length(largest_payload);
        Self { encoded: Vec::with_capacity(limit), limit, length: 0 }
    }

    /// Takes bytes off `input` up to the end of a frame, and gives that frame if it is well formed.
    pub fn read(&mut self, input: &mut &[u8]) -> Option<Frame<'_>> {
        if self.length == 0 {
            self.encoded.clear();
        }
        let end = input.iter().position(|&byte| byte == 0);
        let (part, rest) = input.split_at(end.unwrap_or(input.len()));
        *input = rest.get(1..).unwrap_or_default();
        self.length = self.length.saturating_add(part.len());
        if self.length <= self.limit {
            self.encoded.extend_from_slice(part);
        }
        end?;
        if core::mem::take(&mut self.length) > self.limit {
            return None;
        }
        let length = cobs::decode_in_place(&mut self.encoded).ok()?;
        let (checked, checksum) = self.encoded.get(..length)?.split_last_chunk()?;
        let (&[flags, offset_low, offset_high, ack_low, ack_high], payload) =
            checked.split_first_chunk()?;
        Some(Frame {
            session: CRC.checksum(checked) ^ u32::from_le_bytes(*checksum),
            flags: Flags(flags),
            offset: u16::from_le_bytes([offset_low, offset_high]),
            acknowledged: u16::from_le_bytes([ack_low, ack_high]),
            payload,
        })
    }
}

/// Starts a session. It travels in a frame of session 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hello {
    pub version: u16,
    /// The new session's number, which is not 0 and differs from the last one.
    pub session: u32,
}

impl Hello {
    pub fn write(self, wire: &mut Queue) {
        let mut payload = [0; 6];
        payload[..2].copy_from_slice(&self.version.to_le_bytes());
        payload[2..].copy_from_slice(&self.session.to_le_bytes());
        // Ends whatever noise came before.
        wire.push(&[0]);
        Frame { flags: Flags::HELLO, payload: &payload, ..Frame::default() }.write(wire);
    }

    pub fn of(frame: &Frame) -> Option<Self> {
        let (version, rest) = frame.payload.split_first_chunk()?;
        let session = u32::from_le_bytes(*rest.first_chunk()?);
        (frame.flags.has(Flags::HELLO) && frame.session == 0 && session != 0)
            .then_some(Self { version: u16::from_le_bytes(*version), session })
    }
}
