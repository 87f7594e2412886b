//! What all tabs share, besides the debugger itself.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use crate::panel::Panel;
use parking_lot::Mutex;
use serde::Serialize;
use tokio::sync::watch;
use ts_rs::TS;
use whatif_client::{Debugger, Event, Subscription};
use whatif_console::Console;

const MOST_LOG_ENTRIES: usize = 2000;
const MOST_LOG_BYTES: usize = 32 << 10;

/// A number for each part of the session, which goes up when that part changes.
#[derive(Clone, Copy, Default, Serialize, TS)]
pub(crate) struct Versions {
    pub program: u64,
    pub status: u64,
    pub moment: u64,
    pub tree: u64,
    pub settings: u64,
    pub log: u64,
    pub report: u64,
    pub build: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Voice {
    Program,
    Logpoint,
    Notice,
    Command,
    Answer,
    Error,
}

#[derive(Clone, Serialize, TS)]
pub(crate) struct LogEntry {
    number: u64,
    voice: Voice,
    text: String,
}

/// The latest of what the console shows.
#[derive(Default)]
pub(crate) struct Log {
    entries: VecDeque<LogEntry>,
    bytes: usize,
    count: u64,
}

impl Log {
    fn add(&mut self, voice: Voice, text: &str) {
        let text = &text[text.ceil_char_boundary(text.len().saturating_sub(MOST_LOG_BYTES))..];
        (self.count, self.bytes) = (self.count + 1, self.bytes + text.len());
        self.entries.push_back(LogEntry { number: self.count, voice, text: text.to_owned() });
        while self.entries.len() > MOST_LOG_ENTRIES || self.bytes > MOST_LOG_BYTES {
            self.bytes -= self.entries.pop_front().map_or(0, |entry| entry.text.len());
        }
    }

    pub fn after(&self, number: u64) -> Vec<LogEntry> {
        self.entries.iter().filter(|entry| entry.number > number).cloned().collect()
    }
}

#[derive(Clone, Serialize, TS)]
pub(crate) struct Progress {
    text: String,
    fraction: Option<f64>,
}

#[derive(Clone, Default, Serialize, TS)]
pub(crate) struct Notes {
    pub progress: Option<Progress>,
}

pub(crate) struct Session {
    pub debugger: Debugger,
    pub is_guided: bool,
    pub panel: Panel,
    pub console: Mutex<Console>,
    pub log: Mutex<Log>,
    pub notes: Mutex<Notes>,
    /// Expressions that are shown at every stop.
    pub watches: Mutex<Vec<String>>,
    pub versions: watch::Sender<Versions>,
    _subscription: Subscription,
}

impl Session {
    pub fn new(
        debugger: Debugger,
        is_guided: bool,
        versions: watch::Sender<Versions>,
    ) -> Arc<Self> {
        let mut log = Log::default();
        log.add(Voice::Program, &debugger.transcript());
        Arc::new_cyclic(|session: &Weak<Self>| {
            let session = session.clone();
            Self {
                _subscription: debugger.subscribe(move |event| {
                    if let Some(session) = session.upgrade() {
                        session.hear(event);
                    }
                }),
                is_guided,
                panel: Panel::new(debugger.clone()),
                console: Mutex::new(Console::new(debugger.clone())),
                log: Mutex::new(log),
                notes: Mutex::default(),
                watches: Mutex::default(),
                versions,
                debugger,
            }
        })
    }

    pub fn say(&self, voice: Voice, text: &str) {
        self.log.lock().add(voice, text);
        self.versions.send_modify(|versions| versions.log += 1);
    }

    pub fn note(&self, change: impl FnOnce(&mut Notes)) {
        change(&mut self.notes.lock());
        self.versions.send_modify(|versions| versions.status += 1);
    }

    fn hear(&self, event: &Event) {
        let touch = |change: fn(&mut Versions)| self.versions.send_modify(change);
        match event {
            Event::Output(text) => self.say(Voice::Program, text),
            Event::Log(line) => self.say(Voice::Logpoint, line),
            Event::Notice(text) => self.say(Voice::Notice, text),
            Event::Progress { text, fraction, .. } => self.note(|notes| {
                notes.progress = Some(Progress { text: text.clone(), fraction: *fraction });
            }),
            Event::Started(_) | Event::Idle | Event::Connection(_) => {
                self.note(|notes| notes.progress = None);
            }
            Event::Moved => touch(|versions| versions.moment += 1),
            Event::Stopped(_) => touch(|versions| {
                versions.moment += 1;
                versions.status += 1;
                versions.settings += 1;
            }),
            Event::TreeChanged => touch(|versions| versions.tree += 1),
            Event::Reported => touch(|versions| versions.report += 1),
            Event::SettingsChanged => touch(|versions| versions.settings += 1),
            Event::ProgramChanged => {
                self.note(|notes| *notes = Notes::default());
                touch(|versions| versions.program += 1);
            }
        }
    }
}
