//! What listeners hear from a debugger.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use serde::Serialize;
use ts_rs::TS;

use crate::history::NodeId;

/// How much of the program's output is kept for a listener that comes late.
const TRANSCRIPT_BYTES: usize = 256 << 10;

/// What a long command is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    Running,
    Reversing,
    Sliding,
    Suggesting,
    Loading,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Connection {
    Connected,
    /// With the cause.
    Lost(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// At the root, after a start, a restart or a reload.
    Entry,
    Step,
    /// With the numbers of all that hold.
    Breakpoint(Vec<u32>),
    Watchpoint(Vec<u32>),
    Paused,
    Slide,
    Interrupt,
    StartOfHistory,
    Finished,
    Trapped,
    /// The next instruction is at fault, though it does not trap.
    Fault {
        kind: String,
        message: String,
    },
    /// The link was lost, board and mirror disagree, or a limit was reached.
    Failed,
}

/// Where a command left the program, and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
pub struct Stop {
    pub reason: Reason,
    pub node: NodeId,
    /// For a person to read. Empty after a plain step.
    pub description: String,
}

#[derive(Clone, Debug)]
pub enum Event {
    Started(Activity),
    /// Follows every `Started`, after any `Stopped`.
    Idle,
    Stopped(Stop),
    /// The current moment has changed while the program runs.
    Moved,
    /// What the program printed.
    Output(String),
    /// The line of a breakpoint that logs.
    Log(String),
    Notice(String),
    Progress {
        activity: Activity,
        text: String,
        fraction: Option<f64>,
    },
    TreeChanged,
    /// There is a new report.
    Reported,
    /// Breakpoints, mocks, marks or the simulator's controls.
    SettingsChanged,
    /// There is a new program and a new tree, so that nodes and files have other names.
    ProgramChanged,
    Connection(Connection),
}

type Listener = dyn Fn(&Event) + Send + Sync;

/// Its listener hears of events until this is dropped.
#[must_use]
pub struct Subscription {
    _listener: Arc<Listener>,
}

#[derive(Default)]
pub(crate) struct Listeners {
    all: Mutex<Vec<Weak<Listener>>>,
    transcript: Mutex<String>,
}

impl Listeners {
    pub fn subscribe(&self, listener: Arc<Listener>) -> Subscription {
        let mut all = self.all.lock();
        all.retain(|listener| listener.strong_count() > 0);
        all.push(Arc::downgrade(&listener));
        Subscription { _listener: listener }
    }

    pub fn emit(&self, event: Event) {
        match &event {
            Event::Output(text) => self.transcribe(text, ""),
            Event::Log(line) => self.transcribe(line, "\n"),
            _ => {}
        }
        // No lock is held during the calls, so a listener may read views and subscribe.
        let all: Vec<_> = self.all.lock().iter().filter_map(Weak::upgrade).collect();
        all.iter().for_each(|listener| listener(&event));
    }

    fn transcribe(&self, text: &str, end: &str) {
        let mut transcript = self.transcript.lock();
        transcript.extend([text, end]);
        if transcript.len() > 2 * TRANSCRIPT_BYTES {
            *transcript = tail(&transcript).to_owned();
        }
    }

    pub fn transcript(&self) -> String {
        tail(&self.transcript.lock()).to_owned()
    }
}

fn tail(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(TRANSCRIPT_BYTES))..]
}
