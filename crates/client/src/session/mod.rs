//! What a running command and all other threads have in common. No lock here is held for long.

mod events;
mod mocks;
mod report;
mod story;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use whatif_build::LoadOptions;
use whatif_primitives::Input;
use whatif_program::{Domains, InputName, Program};
use whatif_target::Target;

pub(crate) use self::events::Listeners;
pub use self::events::{Activity, Connection, Event, Reason, Stop, Subscription};
pub(crate) use self::mocks::{ControlChange, Mocks, board_source};
pub use self::report::{FindingAt, Question, Report, ReportItem, Severity};
pub use self::story::{Story, StoryStep};
use crate::Result;
use crate::breakpoints::Breakpoints;
use crate::history::{CheckpointPolicy, Moment, NodeId};

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    pub load: LoadOptions,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    /// Whether running forward stops just before a fault that does not trap.
    pub stops_at_faults: bool,
    /// Whether a board that already runs the program is taken as it is, instead of restarted.
    pub attach: bool,
    /// Whether a sketch is built with a real board's pins, and with the libraries that it can run.
    pub builds_for_target: bool,
    pub checkpoints: CheckpointPolicy,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            target: Target::default(),
            load: LoadOptions::default(),
            paced: false,
            stops_at_faults: false,
            attach: true,
            builds_for_target: true,
            checkpoints: CheckpointPolicy::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Status {
    /// What the long command that is running does, if there is one.
    pub activity: Option<Activity>,
    /// Where and why the program last stopped.
    pub stop: Stop,
    pub connection: Connection,
    pub target: Target,
    /// The name that the board gives itself.
    pub board: String,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    pub stops_at_faults: bool,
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
    pub simulated: BTreeMap<InputName, Input>,
    /// The changes that the simulated board has yet to be given.
    pub control_changes: Vec<ControlChange>,
    /// What the user has typed for `Serial`, and the board has yet to be given.
    pub typed: Vec<u8>,
}

impl Settings {
    /// Finds the parts' objects in a new build. Returns the inputs that it lacks.
    pub fn carry_inputs_over(&mut self, program: &Program) -> Vec<InputName> {
        let mut lost = Vec::new();
        let mut carried = |table: BTreeMap<InputName, Input>| {
            let entries = table.into_iter().filter_map(|(old, input)| {
                let new = old.in_program(program);
                lost.extend(new.is_none().then_some(old));
                Some((new?, input))
            });
            BTreeMap::from_iter(entries)
        };
        self.simulated = carried(std::mem::take(&mut self.simulated));
        self.mocks.table = carried(std::mem::take(&mut self.mocks.table));
        self.mocks.pending =
            self.mocks.pending.iter().filter_map(|it| it.in_program(program)).collect();
        self.mocks.version += 1;
        lost
    }

    /// Puts the simulated board's controls where they belong, for a program that is new to it.
    pub fn set_up_simulator(&mut self, program: &Program) {
        let values = self.domains.resting(program).map(|(sensor, value)| (sensor, value.into()));
        let values = values.chain(self.simulated.clone());
        let changes = values.map(|(sensor, value)| ControlChange::Set(sensor, value));
        self.control_changes = [ControlChange::Clear].into_iter().chain(changes).collect();
    }
}

/// What `reload` builds.
pub(crate) struct Recipe {
    /// `None` for a program that was not loaded from its own files.
    pub path: Option<std::path::PathBuf>,
    pub options: LoadOptions,
}

pub(crate) struct Shared {
    pub recipe: Mutex<Recipe>,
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
