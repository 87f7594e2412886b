//! The texts that a program spells out. An input that goes by one, as `server.arg("led")` does, is
//! known by its hash.

use std::collections::BTreeSet;

use super::Notation;
use crate::Program;

const LONGEST_LITERAL: usize = 48;

/// `whatif/part.h` works out the same, from the last byte to the first.
const START: u32 = 0x811c_9dc5;

fn add(hash: u32, byte: u8) -> u32 {
    (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
}

pub(crate) fn name_hash(name: &str) -> i32 {
    name.bytes().rev().fold(START, add) as i32
}

impl Program {
    fn texts_in_data(&self) -> impl Iterator<Item = &[u8]> {
        let segments = (0..).map_while(|index| self.module().data_segment(index));
        segments.flat_map(|data| data.split(|&byte| byte == 0))
    }

    /// The short texts that a message may be compared with, shortest first; none if no part gives
    /// messages. The ends of longer texts count, since the linker shares them.
    pub fn literals(&self) -> Vec<&[u8]> {
        if !self.parts().inputs.values().any(|it| it.values.notation == Notation::Message) {
            return Vec::new();
        }
        let ends = self.texts_in_data().flat_map(|text| {
            let is_text = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
            let count = text.iter().rev().take_while(is_text).take(LONGEST_LITERAL).count();
            (1..=count).map(move |length| (length, &text[text.len() - length..]))
        });
        BTreeSet::from_iter(ends).into_iter().map(|(_, text)| text).collect()
    }

    /// The name with this hash, if the program spells it out. The linker may have made it the end
    /// of a longer text.
    pub(crate) fn name_with_hash(&self, wanted: i32) -> Option<&str> {
        self.texts_in_data().find_map(|text| {
            let mut hash = START;
            let start = text.iter().rposition(|&byte| {
                hash = add(hash, byte);
                hash as i32 == wanted
            });
            str::from_utf8(&text[start?..]).ok()
        })
    }
}
