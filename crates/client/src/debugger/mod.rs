//! The handle that every front end holds.

mod breakpoints;
mod builds;
mod controls;
mod faults;
mod findings;
mod inputs;
mod part_control;
mod stories;
mod suggest;
mod views;
mod why;

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use whatif_program::{Domains, Program, text};

pub use self::inputs::Sensor;
pub use self::part_control::PartControl;
pub use self::suggest::Suggestion;
pub use self::views::{Footprint, Reading, StepView};
pub use self::why::{Decision, Explanation, Origin, Origins};
use crate::engine::{Engine, Motion, add_path, connect, load};
use whatif_primitives::Record;
use whatif_target::{Device, Target};

use crate::breakpoints::Direction;
use crate::history::{Moment, NodeId};
use crate::session::{Activity, Event, Options, Report, Shared, Status, Stop, Subscription};
use crate::trace_file::{self, Trace};
use crate::{Error, Result, refusal, refuse};

/// How often a paused board is asked whether it is still there.
const HEARTBEAT: Duration = Duration::from_secs(2);
/// How often a command that waits for its turn asks the running one to pause.
const NUDGE: Duration = Duration::from_millis(10);

/// A debugging session. Clones share it, and any thread may use one.
///
/// Commands that move the program block until it stops, and run one at a time. Everything else
/// answers at once, also while one of those runs.
#[derive(Clone)]
pub struct Debugger {
    engine: Arc<Mutex<Engine>>,
    shared: Arc<Shared>,
}

impl Debugger {
    /// Starts on a program, which is built if need be, or on a saved trace.
    pub fn launch(path: &Path, mut options: Options) -> Result<Self> {
        if !trace_file::is_trace(path) {
            let device = connect(&options.target, &mut options.load)?;
            options.load.compile.target.take_if(|_| !options.builds_for_target);
            let (program, domains) = load(path, &options.load)?;
            return Self::start(device, Arc::new(program), domains, options);
        }
        let trace = Trace::read(path)?;
        let device = connect(&options.target, &mut options.load)?;
        let options = Options { attach: false, ..options };
        let debugger = Self::start(device, trace.program(), Domains::default(), options)?;
        let wiring = debugger.status().stop.description;
        debugger.exclusively(Activity::Loading, |engine| engine.open(trace))?;
        let lines = wiring.lines().flat_map(|line| ["\n", line]);
        debugger.shared.published.lock().status.stop.description.extend(lines);
        Ok(debugger)
    }

    pub fn new(program: Program, options: Options) -> Result<Self> {
        let device = Device::connect(&options.target)?;
        Self::start(device, Arc::new(program), Domains::default(), options)
    }

    fn start(
        device: Device,
        program: Arc<Program>,
        domains: Domains,
        options: Options,
    ) -> Result<Self> {
        let is_remote = !matches!(options.target, Target::Simulator);
        let engine = Engine::start(device, program, domains, options)?;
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
    fn exclusively<T>(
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
    pub fn go_live(&self) -> Result<()> {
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

    /// The same for another program, in place of this one.
    pub fn reload_from(&self, path: &Path, replays_inputs: bool) -> Result<Stop> {
        self.exclusively(Activity::Loading, |engine| engine.reload(Some(path), replays_inputs))
    }

    /// Does long work that leaves the board alone, and that ends when the flag goes up.
    pub fn pausable<T>(&self, work: impl FnOnce(&AtomicBool) -> Result<T>) -> Result<T> {
        self.exclusively(Activity::Suggesting, |_| work(&self.shared.pause))
    }

    /// Adds the path that these reads and interrupts lead down, to the machine's count `until`, and
    /// returns its end. After an error, the part before it stays in the tree.
    pub fn add_path(
        &self,
        from: NodeId,
        records: impl IntoIterator<Item = Record>,
        until: u64,
    ) -> Result<NodeId> {
        let mut mirror = self.preview(from)?.0.clone();
        let added = add_path(&mut mirror, records, until, &self.shared.pause);
        self.shared.emit(Event::TreeChanged);
        added.map(|()| mirror.node())
    }

    /// What the last search, test or import found.
    pub fn report(&self) -> Option<Arc<Report>> {
        self.shared.published.lock().report.clone()
    }

    /// Makes a report the one that every front end shows.
    pub fn publish(&self, mut report: Report) -> Arc<Report> {
        report.last_check = report.last_check.or_else(|| self.report()?.last_check.clone());
        let report = Arc::new(report);
        self.shared.published.lock().report = Some(Arc::clone(&report));
        self.shared.emit(Event::Reported);
        report
    }

    /// Writes the program with its sources, the tree and the settings to one file.
    pub fn save(&self, path: &Path) -> Result<()> {
        trace_file::save(&self.shared, path)
    }

    pub fn open(&self, path: &Path) -> Result<Stop> {
        let trace = Trace::read(path)?;
        self.exclusively(Activity::Loading, |engine| engine.open(trace))
    }

    /// Opens the link again, and brings the board back to the current node.
    pub fn reconnect(&self) -> Result<Stop> {
        self.exclusively(Activity::Loading, Engine::reconnect)
    }

    /// Ends the program on a real board and releases its pins, where it would else run on alone.
    /// The session is of no use afterwards.
    pub fn switch_off(&self) -> Result<()> {
        self.exclusively(Activity::Loading, |engine| Ok(engine.board.device.switch_off()?))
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

#[cfg(test)]
mod tests {
    use whatif_program::Program;

    use crate::{Activity, Debugger, Direction, Motion, Options, Reason};

    #[test]
    fn a_board_that_disagrees_is_reported_and_then_put_right() {
        let text = r#"(module (memory 1) (func (export "main") nop nop nop))"#;
        let program = Program::from_wat("test.wat", text).unwrap();
        let debugger = Debugger::new(program, Options::default()).unwrap();
        let flip_a_bit = |engine: &mut crate::engine::Engine| {
            let mut damaged = engine.mirror.guest.clone();
            damaged.machine.memory_mut()[100] ^= 1;
            Ok(engine.board.device.load(&damaged, None)?)
        };
        debugger.exclusively(Activity::Loading, flip_a_bit).unwrap();

        let step = || debugger.resume(Motion::Instructions(1), Direction::Forward).unwrap();
        let stop = step();
        assert!(stop.reason == Reason::Failed && stop.description.contains("disagree"), "{stop:?}");
        assert_eq!(step().reason, Reason::Step);
    }
}
