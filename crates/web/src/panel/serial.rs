//! What has passed over `Serial` on a branch, in both directions.

use std::collections::VecDeque;

use serde::Serialize;
use ts_rs::TS;
use whatif_client::Happening;
use whatif_primitives::Primitive;

const MOST_LINES: usize = 200;
/// A longer line goes on in the next.
const LONGEST_LINE: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct SerialView {
    /// The latest, oldest first.
    pub lines: Vec<SerialLine>,
    /// Whether it shows an earlier node, because replaying takes long. The page then asks again.
    pub is_behind: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct SerialLine {
    /// Counted from 0 at the start of the branch.
    pub number: u64,
    /// Whether the program read it, as opposed to printing it.
    pub is_received: bool,
    pub text: String,
}

#[derive(Clone)]
struct Line {
    is_received: bool,
    bytes: Vec<u8>,
    is_ended: bool,
}

/// Each direction fills a line of its own, so a sketch that echoes letter by letter stays legible.
#[derive(Clone, Default)]
pub(super) struct Transcript {
    lines: VecDeque<Line>,
    dropped: u64,
    /// Whether the last line that was received may still grow.
    is_receiving: bool,
}

impl Transcript {
    pub fn take(&mut self, happening: Happening) {
        match happening {
            Happening::Output(call, _) => self.add(false, &call.printed().unwrap_or_default()),
            Happening::Read(call, input) => match (call.primitive, u8::try_from(input.value)) {
                (Primitive::SerialRead, Ok(byte)) => self.add(true, &[byte]),
                // It gives 0 when nothing has come, too.
                (Primitive::SerialParseInt, _) if input.value != 0 || self.is_receiving => {
                    self.add(true, format!("{}\n", input.value).as_bytes());
                    self.is_receiving = false;
                }
                (Primitive::SerialAvailable, Ok(1..)) => self.is_receiving = true,
                // A line without an ending is over once nothing more waits.
                (Primitive::SerialAvailable | Primitive::SerialRead, _) if self.is_receiving => {
                    self.is_receiving = false;
                    self.open_line(true).into_iter().for_each(|line| line.is_ended = true);
                }
                _ => {}
            },
            Happening::Interrupt(_) => {}
        }
    }

    fn open_line(&mut self, is_received: bool) -> Option<&mut Line> {
        let last = self.lines.iter_mut().rfind(|line| line.is_received == is_received);
        last.filter(|line| !line.is_ended)
    }

    fn add(&mut self, is_received: bool, bytes: &[u8]) {
        self.is_receiving |= is_received;
        for &byte in bytes {
            let continues_letter = byte & 0xC0 == 0x80;
            let room = LONGEST_LINE + if continues_letter { 3 } else { 0 };
            if self.open_line(is_received).is_none_or(|line| line.bytes.len() >= room) {
                self.lines.push_back(Line { is_received, bytes: Vec::new(), is_ended: false });
            }
            if let Some(line) = self.open_line(is_received) {
                line.is_ended = byte == b'\n';
                line.bytes.extend((!matches!(byte, b'\r' | b'\n')).then_some(byte));
            }
            if self.lines.len() > MOST_LINES {
                self.lines.pop_front();
                self.dropped += 1;
            }
        }
    }

    pub fn view(&self, is_behind: bool) -> SerialView {
        let lines = (self.dropped..).zip(&self.lines).map(|(number, line)| SerialLine {
            number,
            is_received: line.is_received,
            text: String::from_utf8_lossy(&line.bytes).into_owned(),
        });
        SerialView { lines: lines.collect(), is_behind }
    }
}
