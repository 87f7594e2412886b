//! Messages in a byte stream.
//!
//! Each starts with a varint. If that is even, half of it is the length of the postcard encoding
//! that follows. If it is odd, the message is a plain read: half of it counts the instructions
//! before the read, and a signed varint with the value follows.

use postcard::ser_flavors::Flavor;
use serde::{Deserialize, Serialize};

use crate::{Cause, Queue, Report, Request};

const LONGEST_VARINT: usize = 10;

/// There was no memory for a message. The queue is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoRoom;

/// A message is longer than its receiver said it takes, so the stream cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Oversized;

/// A whole message, not yet decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Incoming<'a> {
    Read { after: u64, value: i64 },
    Encoded(&'a [u8]),
}

pub trait Message<'a>: Serialize + Deserialize<'a> {
    fn from_input(after: u64, cause: Cause) -> Self;

    fn as_input(&self) -> Option<(u64, &Cause)>;

    /// `None` for a message of a later release. Bytes after the known fields are ignored.
    fn decode(incoming: Incoming<'a>) -> Option<Self> {
        match incoming {
            Incoming::Read { after, value } => {
                Some(Self::from_input(after, Cause::Read(value.into())))
            }
            Incoming::Encoded(bytes) => postcard::from_bytes(bytes).ok(),
        }
    }

    /// Appends this message to a stream.
    fn write(&self, stream: &mut Queue) -> Result<(), NoRoom> {
        if let Some((after @ ..0x8000_0000_0000_0000, Cause::Read(input))) = self.as_input()
            && input.bytes.is_empty()
        {
            return write_read(stream, after, input.value);
        }
        let start = stream.len();
        let encoded = postcard::serialize_with_flavor(self, Appender(stream)).is_ok();
        if encoded && prefix_length(stream, start) {
            return Ok(());
        }
        stream.resize(start);
        Err(NoRoom)
    }
}

impl<'a> Message<'a> for Request<'a> {
    fn from_input(after: u64, cause: Cause) -> Self {
        Self::Replay { after, cause }
    }

    fn as_input(&self) -> Option<(u64, &Cause)> {
        if let Self::Replay { after, cause } = self { Some((*after, cause)) } else { None }
    }
}

impl<'a> Message<'a> for Report<'a> {
    fn from_input(after: u64, cause: Cause) -> Self {
        Self::Traced { after, cause }
    }

    fn as_input(&self) -> Option<(u64, &Cause)> {
        if let Self::Traced { after, cause } = self { Some((*after, cause)) } else { None }
    }
}

/// The first message of a stream and its length in bytes, once all of it is there.
pub fn split_message(
    stream: &[u8],
    limit: u32,
) -> Result<Option<(Incoming<'_>, usize)>, Oversized> {
    let mut rest = stream;
    let incomplete = if stream.len() < 2 * LONGEST_VARINT { Ok(None) } else { Err(Oversized) };
    let Some(head) = take_varint(&mut rest) else { return incomplete };
    if head & 1 == 1 {
        let Some(zigzag) = take_varint(&mut rest) else { return incomplete };
        let value = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
        return Ok(Some((Incoming::Read { after: head >> 1, value }, stream.len() - rest.len())));
    }
    let prefix = stream.len() - rest.len();
    if (head >> 1) + prefix as u64 > limit.into() {
        return Err(Oversized);
    }
    let body = rest.get(..(head >> 1) as usize);
    Ok(body.map(|body| (Incoming::Encoded(body), prefix + body.len())))
}

/// Packs as many [cells](whatif_vm::Machine::cell) as surely fit, from `*next` on, as varints.
pub fn pack_cells<'a>(
    machine: &whatif_vm::Machine,
    next: &mut usize,
    buffer: &'a mut [u8],
) -> &'a [u8] {
    let mut length = 0;
    while buffer.len() - length >= LONGEST_VARINT
        && let Some(cell) = machine.cell(*next)
    {
        length += put_varint(&mut buffer[length..], cell);
        *next += 1;
    }
    &buffer[..length]
}

/// The inverse of [`pack_cells`].
pub fn cells(mut packed: &[u8]) -> impl Iterator<Item = u64> {
    core::iter::from_fn(move || take_varint(&mut packed))
}

fn write_read(stream: &mut Queue, after: u64, value: i64) -> Result<(), NoRoom> {
    let mut bytes = [0; 2 * LONGEST_VARINT];
    let mut length = put_varint(&mut bytes, after << 1 | 1);
    length += put_varint(&mut bytes[length..], (value << 1 ^ value >> 63) as u64);
    if stream.push(&bytes[..length]) { Ok(()) } else { Err(NoRoom) }
}

/// Puts the length of what lies from `start` on in front of it.
fn prefix_length(stream: &mut Queue, start: usize) -> bool {
    let (mut prefix, end) = ([0; LONGEST_VARINT], stream.len());
    let length = put_varint(&mut prefix, ((end - start) as u64) << 1);
    if !stream.resize(end + length) {
        return false;
    }
    let bytes = stream.as_mut_slice();
    bytes.copy_within(start..end, start + length);
    bytes[start..start + length].copy_from_slice(&prefix[..length]);
    true
}

fn put_varint(buffer: &mut [u8], mut value: u64) -> usize {
    for (index, byte) in buffer.iter_mut().enumerate() {
        *byte = value as u8 & 0x7f;
        value >>= 7;
        if value == 0 {
            return index + 1;
        }
        *byte |= 0x80;
    }
    buffer.len()
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().enumerate().take(LONGEST_VARINT) {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            *bytes = &bytes[index + 1..];
            return Some(value);
        }
    }
    None
}

struct Appender<'a>(&'a mut Queue);

impl Flavor for Appender<'_> {
    type Output = ();

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        if self.0.push(bytes) { Ok(()) } else { Err(postcard::Error::SerializeBufferFull) }
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}
