//! What a session remembers between requests.

use std::collections::VecDeque;
use std::sync::Arc;

use whatif_client::{Activity, BreakpointRequest, Moment, Stop};
use whatif_console::Console;

use crate::client::{CANCELLED, Client, Progress, Request, Result};
use crate::messages::{BreakpointView, Evaluate};

/// An editor that keeps asking at one stop loses its oldest references beyond this many.
const MOST_HANDLES: usize = 1 << 20;

#[derive(Clone)]
pub(crate) enum Subject {
    Frame,
    Locals,
    Globals,
    Operands,
    Board,
    Children(Box<whatif_program::Value>),
}

#[derive(Clone)]
pub(crate) struct Handle {
    pub moment: Arc<Moment>,
    pub frame: usize,
    pub subject: Subject,
}

impl Handle {
    pub fn with(&self, subject: Subject) -> Self {
        Self { moment: Arc::clone(&self.moment), frame: self.frame, subject }
    }
}

/// Numbers are not used again soon, so one from an earlier stop is refused and not misread.
#[derive(Default)]
pub(crate) struct Handles {
    live: Vec<Handle>,
    retired: usize,
}

impl Handles {
    pub fn add(&mut self, handle: Handle) -> usize {
        if self.live.len() == MOST_HANDLES {
            self.clear();
        }
        self.live.push(handle);
        self.retired + self.live.len()
    }

    pub fn get(&self, number: usize) -> Result<Handle> {
        let found = number.checked_sub(self.retired + 1).and_then(|index| self.live.get(index));
        Ok(found.ok_or("that frame or value is from before the program last moved")?.clone())
    }

    pub fn clear(&mut self) {
        // The protocol's numbers have 31 bits.
        self.retired = (self.retired + self.live.len()) % (1 << 30);
        self.live.clear();
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum ListKind {
    File(String),
    Functions,
    Instructions,
    Data,
}

pub(crate) struct Listed {
    pub list: ListKind,
    /// The number that the editor knows it by.
    pub id: u32,
    pub request: BreakpointRequest,
    /// The debugger's number for it, or why it has none.
    pub number: std::result::Result<u32, String>,
    /// Whether its line is that of an edit which has not been built yet.
    pub awaits_build: bool,
    /// What the editor last heard of it.
    pub told: BreakpointView,
}

#[derive(Default)]
pub(crate) struct Breakpoints {
    pub listed: Vec<Listed>,
    pub refusals: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The editor is still sending its breakpoints.
    #[default]
    Configuring,
    /// At the start of a run, which begins as soon as the debugger is free.
    Starting,
    /// On the way to the user's first line.
    Entering,
    Running,
    Stopped,
    Ended,
}

#[derive(Default)]
pub(crate) struct Execution {
    pub stage: Stage,
    /// What the debugger's long command is doing, whoever started it.
    pub activity: Option<Activity>,
    pub progress: Option<Progress>,
    /// The last stop that the editor has yet to hear of. A series of steps is told as one.
    pub untold: Option<Stop>,
}

#[derive(Default)]
pub(crate) struct Prompt {
    /// A command that is being carried out takes the console with it.
    pub console: Option<Console>,
    pub waiting: VecDeque<(Request, Evaluate)>,
    pub executing: usize,
    /// The frame that the editor has chosen. It is passed on only when it changes, so that `up`
    /// and `down` work too.
    pub frame_id: Option<usize>,
}

impl Prompt {
    pub fn withdraw(&mut self, client: &Client, is_unwanted: impl Fn(&Request) -> bool) {
        self.waiting.retain(|(request, _)| {
            if is_unwanted(request) {
                client.respond(request, Err(CANCELLED.into()));
            }
            !is_unwanted(request)
        });
    }
}
