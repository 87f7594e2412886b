//! The handle that every front end holds.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use whatif_program::{LoadOptions, Program, text};

use crate::domains::Domains;
use crate::engine::Engine;
use crate::error::{refusal, refuse};
use crate::shared::Shared;
use crate::target::Target;
use crate::trace_file::{self, Trace};
use crate::{
    Activity, CheckpointPolicy, Direction, Error, Event, Moment, Motion, NodeId, Result, Status,
    Stop, Subscription,
};

/// How often a paused board is asked whether it is still there.
const HEARTBEAT: Duration = Duration::from_secs(2);
/// How often a command that waits for its turn asks the running one to pause.
const NUDGE: Duration = Duration::from_millis(10);

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    pub load: LoadOptions,
    /// Whether delays take real time on the simulated board.
    pub paced: bool,
    /// Whether a board that already runs the program is taken as it is, instead of restarted.
    pub attach: bool,
    pub checkpoints: CheckpointPolicy,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            target: Target::default(),
            load: LoadOptions::default(),
            paced: false,
            attach: true,
            checkpoints: CheckpointPolicy::default(),
        }
    }
}

/// A debugging session. Clones share it, and any thread may use one.
///
/// Commands that move the program block until it stops, and run one at a time. Everything else
/// answers at once, also while one of those runs.
#[derive(Clone)]
pub struct Debugger {
    engine: Arc<Mutex<Engine>>,
    pub(crate) shared: Arc<Shared>,
}

impl Debugger {
    /// Starts on a program, which is built if need be, or on a saved trace.
    pub fn launch(path: &Path, options: Options) -> Result<Self> {
        if !trace_file::is_trace(path) {
            let (program, domains) = Domains::load(path, &options.load)?;
            return Self::start(Arc::new(program), domains, options);
        }
        let trace = Trace::read(path)?;
        let debugger =
            Self::start(trace.program(), Domains::default(), Options { attach: false, ..options })?;
        debugger.exclusively(Activity::Loading, |engine| engine.open(trace))?;
        Ok(debugger)
    }

    pub fn new(program: Program, options: Options) -> Result<Self> {
        Self::start(Arc::new(program), Domains::default(), options)
    }

    fn start(program: Arc<Program>, domains: Domains, options: Options) -> Result<Self> {
        let is_remote = !matches!(options.target, Target::Simulator);
        let engine = Engine::start(program, domains, options)?;
        let debugger =
            Self { shared: Arc::clone(&engine.shared), engine: Arc::new(Mutex::new(engine)) };
        if is_remote {
            let engine = Arc::downgrade(&debugger.engine);
            thread::spawn(move || watch_link(&engine));
        }
        Ok(debugger)
    }

    pub fn subscribe(&self, listener: impl Fn(&Event) + Send + Sync + 'static) -> Subscription {
        self.shared.listeners.subscribe(Arc::new(listener))
    }

    pub fn status(&self) -> Status {
        self.shared.published.lock().status.clone()
    }

    /// The current moment. While the program runs, it is renewed many times a second.
    pub fn now(&self) -> Arc<Moment> {
        Arc::clone(&self.shared.published.lock().now)
    }

    pub fn program(&self) -> Arc<Program> {
        Arc::clone(self.now().program())
    }

    /// The latest of what the program printed and breakpoints logged.
    pub fn transcript(&self) -> String {
        self.shared.listeners.transcript()
    }

    /// Ends the long command that runs, if any, as soon as it can.
    pub fn pause(&self) {
        let published = self.shared.published.lock();
        if published.status.activity.is_some() || published.spawned > 0 {
            self.shared.pause.store(true, Relaxed);
        }
    }

    /// What [`pause`](Self::pause) raises, for a signal handler. A command lowers it as it ends.
    pub fn pause_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.shared.pause)
    }

    /// Runs a long command on a new thread. A pause counts from the moment that this returns.
    pub fn spawn(&self, command: impl FnOnce(&Self) + Send + 'static) -> JoinHandle<()> {
        self.shared.published.lock().spawned += 1;
        let debugger = self.clone();
        thread::spawn(move || {
            command(&debugger);
            let mut published = debugger.shared.published.lock();
            published.spawned -= 1;
            if published.spawned == 0 && published.status.activity.is_none() {
                debugger.shared.pause.store(false, Relaxed);
            }
        })
    }

    /// Runs a long command, after pausing any other.
    pub(crate) fn exclusively<T>(
        &self,
        activity: Activity,
        command: impl FnOnce(&mut Engine) -> Result<T>,
    ) -> Result<T> {
        let engine = loop {
            if let Some(engine) = self.engine.try_lock_for(NUDGE) {
                break engine;
            }
            let published = self.shared.published.lock();
            self.shared.pause.fetch_or(published.status.activity.is_some(), Relaxed);
        };
        self.carry_out(engine, activity, command)
    }

    fn carry_out<T>(
        &self,
        mut engine: MutexGuard<Engine>,
        activity: Activity,
        command: impl FnOnce(&mut Engine) -> Result<T>,
    ) -> Result<T> {
        self.shared.published.lock().status.activity = Some(activity);
        self.shared.emit(Event::Started(activity));
        let result = command(&mut engine);
        self.shared.end_activity();
        self.shared.emit(Event::Idle);
        result
    }

    /// Steps or runs. Unlike the other long commands, it never pauses one that is running.
    pub fn resume(&self, motion: Motion, direction: Direction) -> Result<Stop> {
        let engine = loop {
            if self.shared.published.lock().status.activity.is_some() {
                return Err(Error::Busy);
            }
            if let Some(engine) = self.engine.try_lock_for(NUDGE) {
                break engine;
            }
        };
        let activity = match direction {
            Direction::Forward => Activity::Running,
            Direction::Backward => Activity::Reversing,
        };
        self.carry_out(engine, activity, |engine| engine.resume(motion, direction))
    }

    pub fn slide(&self, node: NodeId) -> Result<Stop> {
        self.now().0.history.check(node)?;
        self.exclusively(Activity::Sliding, |engine| engine.slide(node))
    }

    /// Goes to the root for a new run, whose reads are live. The tree is kept.
    pub fn restart(&self) -> Result<Stop> {
        self.exclusively(Activity::Sliding, |engine| Ok(engine.restart()))
    }

    /// Makes the next reads live, where running forward would retrace a known branch.
    pub(crate) fn go_live(&self) -> Result<()> {
        self.exclusively(Activity::Sliding, |engine| {
            engine.forget_way_ahead();
            Ok(())
        })
    }

    /// Enters an interrupt's handler, as a new branch from the current node.
    pub fn interrupt(&self, event: whatif_primitives::Event) -> Result<Stop> {
        self.exclusively(Activity::Sliding, |engine| engine.interrupt(event))
    }

    /// Builds and uploads the edited program, and may give it the current branch's inputs.
    pub fn reload(&self, replays_inputs: bool) -> Result<Stop> {
        self.exclusively(Activity::Loading, |engine| engine.reload(None, replays_inputs))
    }

    pub fn open(&self, path: &Path) -> Result<Stop> {
        let trace = Trace::read(path)?;
        self.exclusively(Activity::Loading, |engine| engine.open(trace))
    }

    /// Opens the link again, and brings the board back to the current node.
    pub fn reconnect(&self) -> Result<Stop> {
        self.exclusively(Activity::Loading, Engine::reconnect)
    }

    /// The node with this name or mark.
    pub fn node(&self, name: &str) -> Result<NodeId> {
        let (name, marks) = (name.trim(), self.shared.settings.lock().marks.clone());
        let node = match marks.get(name) {
            Some(&node) => node,
            None if name == "root" => NodeId::ROOT,
            None => name.parse().map_err(|error| {
                let nearest = text::nearest(name, marks.keys().map(String::as_str));
                nearest.map_or(error, |mark| {
                    refusal!("there is no mark `{name}`; did you mean {mark}?")
                })
            })?,
        };
        self.now().0.history.check(node).map(|()| node)
    }

    /// In order of name.
    pub fn marks(&self) -> Vec<(String, NodeId)> {
        self.shared.settings.lock().marks.clone().into_iter().collect()
    }

    /// Names a node. A name that is in use moves.
    pub fn mark(&self, name: &str, node: NodeId) -> Result<()> {
        let name = name.trim();
        self.now().0.history.check(node)?;
        if name.is_empty() || name == "root" || name.parse::<NodeId>().is_ok() {
            refuse!("a mark needs a name that is not a node's, as in `mark before-read`");
        }
        self.shared.change_settings(|settings| {
            settings.marks.insert(name.to_owned(), node);
            Ok(())
        })
    }

    pub fn unmark(&self, name: &str) -> Result<()> {
        self.shared.change_settings(|settings| match settings.marks.remove(name.trim()) {
            Some(_) => Ok(()),
            None => refuse!("there is no mark `{name}`; `info marks` lists them"),
        })
    }
}

fn watch_link(engine: &Weak<Mutex<Engine>>) {
    loop {
        thread::sleep(HEARTBEAT);
        let Some(engine) = engine.upgrade() else { return };
        if let Some(mut engine) = engine.try_lock() {
            engine.check_link();
        }
    }
}
