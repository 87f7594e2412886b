//! The text in a call.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::{Call, Primitive};

/// What a program said as it ended itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Abort {
    pub message: Option<String>,
    pub file: Option<String>,
    pub line: Option<u32>,
}

impl Abort {
    /// Starts the message of a program that has met a limit of whatif, which is no fault of its own.
    pub const LIMIT: &str = "whatif cannot ";
    /// Starts the message of a program whose board starts afresh.
    pub const RESET: &str = "the watchdog resets the board";

    /// Whether a message is the core's way to end a run in which nothing has failed.
    pub fn is_no_failure(message: &str) -> bool {
        message.starts_with(Self::LIMIT) || message.starts_with(Self::RESET)
    }
}

impl Call<'_> {
    /// What this call adds to the program's console, meant as UTF-8.
    pub fn printed(&self) -> Option<Vec<u8>> {
        match self.primitive {
            Primitive::PrintInt => Some(format!("{}\n", self.int(0)).into_bytes()),
            Primitive::PrintString => self.string(0),
            Primitive::SerialPrint => Some(self.formatted(b"\n")),
            _ => None,
        }
    }

    /// Like [`bytes`](Self::bytes), up to the first NUL, which AssemblyScript counts in a length.
    pub fn string(&self, index: usize) -> Option<Vec<u8>> {
        Some(self.bytes(index)?.iter().copied().take_while(|&byte| byte != 0).collect())
    }

    /// The details, if this call ends the program.
    pub fn abort(&self) -> Option<Abort> {
        if self.primitive == Primitive::Fail {
            let text = |index| {
                let bytes = self.string(index).filter(|bytes| !bytes.is_empty())?;
                Some(String::from_utf8_lossy(&bytes).into_owned())
            };
            let line = Some(self.uint(4)).filter(|&line| line > 0);
            return Some(Abort { message: text(0), file: text(2), line });
        }
        (self.primitive == Primitive::Abort).then(|| Abort {
            message: self.managed_string(0),
            file: self.managed_string(1),
            line: Some(self.uint(2)).filter(|&line| line > 0),
        })
    }

    /// An AssemblyScript string: UTF-16, with its size in bytes in the word before it.
    pub(crate) fn managed_string(&self, index: usize) -> Option<String> {
        let address = self.uint(index);
        let bytes = self.memory.read(address, self.word_at(address.checked_sub(4)?)?)?;
        let units = bytes.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit));
        Some(
            char::decode_utf16(units)
                .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
        )
    }
}
