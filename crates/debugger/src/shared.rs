//! What a running command and all other threads have in common. No lock here is held for long.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use crate::breakpoints::Breakpoints;
use crate::domains::Domains;
use crate::events::Listeners;
use crate::mocks::{Gesture, Mocks};
use crate::sensor::SensorName;
use crate::target::Target;
use crate::{Activity, Connection, Event, Moment, NodeId, Report, Result, Stop};

#[derive(Clone, Debug)]
pub struct Status {
    /// That of the long command which is running.
    pub activity: Option<Activity>,
    /// The last one.
    pub stop: Stop,
    pub connection: Connection,
    pub target: Target,
    /// The name that the board gives itself.
    pub board: String,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    /// The end of the branch that running forward retraces, or else the current node.
    pub branch_end: NodeId,
    /// The last value written to each pin, as the board reported it at the last stop.
    pub pins: Vec<(u8, i32)>,
}

pub(crate) struct Published {
    pub now: Arc<Moment>,
    pub status: Status,
    pub report: Option<Arc<Report>>,
    /// Threads that are about to run a command, or are running one.
    pub spawned: usize,
}

/// What the user has set, which may change while the program runs.
#[derive(Default)]
pub(crate) struct Settings {
    pub breakpoints: Breakpoints,
    pub mocks: Mocks,
    pub domains: Domains,
    pub marks: BTreeMap<String, NodeId>,
    /// The simulated board's sliders and buttons.
    pub simulated: BTreeMap<SensorName, i64>,
    /// Those that the simulated board has yet to feel.
    pub gestures: Vec<Gesture>,
}

pub(crate) struct Shared {
    pub published: Mutex<Published>,
    pub settings: Mutex<Settings>,
    pub listeners: Listeners,
    /// Up from a request to pause until the command has ended.
    pub pause: Arc<AtomicBool>,
}

impl Shared {
    pub fn emit(&self, event: Event) {
        self.listeners.emit(event);
    }

    pub fn notice(&self, text: impl Into<String>) {
        self.emit(Event::Notice(text.into()));
    }

    pub fn is_pausing(&self) -> bool {
        self.pause.load(Relaxed)
    }

    pub fn change_settings<T>(&self, change: impl FnOnce(&mut Settings) -> Result<T>) -> Result<T> {
        let changed = change(&mut self.settings.lock())?;
        self.emit(Event::SettingsChanged);
        Ok(changed)
    }

    /// Comes before the last events of a command, so that a listener may start the next at once.
    pub fn end_activity(&self) {
        if self.published.lock().status.activity.take().is_some() {
            self.pause.store(false, Relaxed);
        }
    }

    pub fn set_connection(&self, connection: Connection) {
        let old =
            std::mem::replace(&mut self.published.lock().status.connection, connection.clone());
        if old != connection {
            self.emit(Event::Connection(connection));
        }
    }
}
