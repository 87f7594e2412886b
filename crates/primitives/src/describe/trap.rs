//! Why a program has trapped.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

use whatif_vm::{Module, Status, Trap};

use crate::{Abort, Guest};

/// A trap, with whatever the program said as it ended itself.
///
/// Scenario files hold its [`Display`](fmt::Display), which names no line and so outlives edits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrapReport {
    pub trap: Trap,
    said: Abort,
}

impl Guest {
    /// `None` unless the program has trapped.
    #[doc(hidden)]
    pub fn trap_report(&self, module: &Module) -> Option<TrapReport> {
        let Status::Trapped(trap) = self.machine.status() else { return None };
        let said =
            self.call(module).filter(|_| trap == Trap::Aborted).and_then(|call| call.abort());
        Some(TrapReport { trap, said: said.unwrap_or_default() })
    }
}

impl TrapReport {
    /// Whether the program has met a limit of whatif.
    pub fn is_limit(&self) -> bool {
        self.said.message.as_ref().is_some_and(|said| said.starts_with(Abort::LIMIT))
    }

    /// The `message` of a search's JSON, which also has the place that the program named.
    pub fn with_place(&self) -> String {
        let Abort { message, file, line } = &self.said;
        let text = match message {
            Some(said) if !Abort::is_no_failure(said) => format!("abort: {said}"),
            _ => self.to_string(),
        };
        let name = file.as_ref().and_then(|file| file.rsplit(['/', '\\']).next());
        match name.zip(*line) {
            Some((name, line)) => format!("{text} ({name}:{line})"),
            None => text,
        }
    }
}

impl fmt::Display for TrapReport {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.said.message {
            Some(said) if Abort::is_no_failure(said) => formatter.write_str(said),
            Some(said) => write!(formatter, "{}: {said}", self.trap),
            None => write!(formatter, "{}", self.trap),
        }
    }
}
