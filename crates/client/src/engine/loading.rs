//! Putting a program on the board: at the start, after an edit, or from a saved trace.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use whatif_program::{Config, Domains, Program};
use whatif_vm::{Limits, Status as MachineStatus};

use super::Engine;
use super::board::SyncedBoard;
use super::rerun::rerun;
use crate::breakpoints::Entry;
use crate::history::{History, Mirror, Moment, NodeId, Until, new_guest};
use crate::session::{
    Connection, Event, Listeners, Options, Published, Reason, Recipe, Settings, Shared, Status,
    Stop,
};
use crate::trace_file::Trace;
use crate::{Result, refusal, refuse};
use whatif_build::LoadOptions;
use whatif_build::compile::RealTarget;
use whatif_target::{Device, Simulator, Target};

/// Builds a program, with the imports and the domains in the `whatif.toml` beside it.
pub fn load(path: &Path, options: &LoadOptions) -> Result<(Program, Domains)> {
    let config = Config::beside(path)?;
    let options = LoadOptions { declared: config.declared.clone(), ..options.clone() };
    let program = whatif_build::load(path, &options)?;
    let domains = Domains::of(&config, &program)?;
    Ok((program, domains))
}

/// Opens a session, and has builds with these options suit the board.
pub fn connect(target: &Target, options: &mut LoadOptions) -> Result<Device> {
    let device = Device::connect(target)?;
    let support = device.sketch_support();
    options.compile.target =
        support.map(|(generic, operations)| RealTarget { generic, operations });
    Ok(device)
}

impl Engine {
    /// Paused at the program's start, or where a board that runs it has got to.
    pub fn start(
        mut device: Device,
        program: Arc<Program>,
        domains: Domains,
        options: Options,
    ) -> Result<Self> {
        let snapshot = if options.attach { device.attach_program(&program)? } else { None };
        let snapshot = snapshot.filter(|guest| guest.machine.status() != MachineStatus::Finished);
        let description = match &snapshot {
            Some(guest) => format!(
                "Attached to the running program, {} instructions in; `reload` starts it afresh",
                guest.machine.instructions()
            ),
            None => {
                device.upload_program(&program)?;
                device.take_notices().join("\n")
            }
        };
        let root = snapshot.map_or_else(|| new_guest(&program, device.info().limits), Ok)?;
        let recipe =
            Recipe { path: program.path().map(Path::to_owned), options: options.load.clone() };
        let mirror = Mirror::at_root(&History::new(program, root, options.checkpoints));
        mirror.extend_tree();
        let board = SyncedBoard::new(device, &mirror);
        let now = board.moment(&mirror);
        let status = Status {
            activity: None,
            stop: Stop { reason: Reason::Entry, node: NodeId::ROOT, description },
            connection: Connection::Connected,
            target: options.target.clone(),
            board: board.device.info().board.clone(),
            paced: options.paced,
            stops_at_faults: options.stops_at_faults,
            branch_end: NodeId::ROOT,
            pins: now.pins(),
        };
        let mut settings = Settings { domains, ..Settings::default() };
        settings.set_up_simulator(now.program());
        let shared = Arc::new(Shared {
            recipe: Mutex::new(recipe),
            published: Mutex::new(Published { now, status, report: None, spawned: 0 }),
            settings: Mutex::new(settings),
            listeners: Listeners::default(),
            pause: Arc::default(),
        });
        Ok(Self {
            shared,
            mirror,
            board,
            options,
            way_ahead: NodeId::ROOT,
            hit_counts: Default::default(),
            faults: Default::default(),
            prints: Default::default(),
            is_visiting_library: false,
        })
    }

    /// Builds the program again, or another in its place.
    pub fn reload(&mut self, path: Option<&Path>, replays_inputs: bool) -> Result<Stop> {
        let (own, options) = {
            let recipe = self.shared.recipe.lock();
            (recipe.path.clone(), recipe.options.clone())
        };
        let Some(path) = path.or(own.as_deref()) else {
            refuse!(
                "this program was not loaded from its own files; name them, as in `reload main.ts`"
            );
        };
        let (program, domains) = load(path, &options)?;
        self.install(program, domains, replays_inputs)
    }

    /// Puts a new build in the place of the program.
    pub fn install(
        &mut self,
        program: Program,
        domains: Domains,
        replays_inputs: bool,
    ) -> Result<Stop> {
        let program = Arc::new(program);
        let old = Arc::clone(&self.mirror.history);
        let root = new_guest(&program, self.board.device.info().limits)?;
        let history = History::new(Arc::clone(&program), root, self.options.checkpoints);
        let keeps_tree = program.module() == old.program.module()
            && old.root.state_hash() == history.root.state_hash();
        if keeps_tree {
            *history.tree.write() = old.tree.read().clone();
            *history.covered.lock() = old.covered.lock().clone();
        }
        let mut mirror = Mirror::at_root(&history);
        let start = Moment(mirror.clone());
        let mut description = format!("Reloaded {}", program.name());
        if replays_inputs {
            self.shared.notice(rerun(&old, self.way_ahead, &mut mirror, &self.shared.pause)?);
        }
        self.upload(&program, None)?;

        let node = mirror.node();
        self.shared.recipe.lock().path = program.path().map(Path::to_owned);
        let mut settings = self.shared.settings.lock();
        let entries = settings.breakpoints.entries.iter();
        let entries: Vec<_> = entries.map(|entry| entry.carry_over(&old.program, &start)).collect();
        settings.breakpoints.replace_all(entries);
        settings.domains = domains;
        for sensor in settings.carry_inputs_over(&program) {
            description +=
                &format!("; {sensor} is gone or gives other values now, so it is no longer set");
        }
        if keeps_tree {
            description += ", whose code is the same, so the tree is kept";
        } else if !std::mem::take(&mut settings.marks).is_empty() {
            description += "; the marks went with the old tree";
        }
        drop(settings);
        self.adopt(Mirror::at_root(&history), NodeId::ROOT);
        if node == NodeId::ROOT {
            Ok(self.conclude(Reason::Entry, description))
        } else {
            self.slide(node)
        }
    }

    pub fn open(&mut self, trace: Trace) -> Result<Stop> {
        let device = &self.board.device;
        let limits = if device.is_simulated() { trace.limits() } else { device.info().limits };
        let domains = trace.domains()?;
        let (history, session) = trace.into_history(limits, self.options.checkpoints)?;
        let mut mirror = Mirror::at_root(&history);
        let mut seek = |node| match mirror.seek(node, &mut Until(&self.shared.pause))?.is_break() {
            true => Err(refusal!("opening the trace was cancelled")),
            false => Ok(Moment(mirror.clone())),
        };
        let mut entries = Vec::new();
        for saved in session.breakpoints {
            let moment = seek(saved.set_at.unwrap_or(NodeId::ROOT))?;
            entries.push(Entry::rebind(saved.id, saved.request, saved.enabled, &moment));
        }
        let now = seek(session.node)?;
        self.upload(&history.program, Some(limits))?;

        let name = history.program.name();
        self.shared.recipe.lock().path.take_if(|_| name != self.mirror.history.program.name());
        let mut settings = self.shared.settings.lock();
        settings.breakpoints.replace_all(entries);
        settings
            .mocks
            .replace_all(session.mocks.into_iter().map(|mock| (mock.sensor, mock.input)).collect());
        (settings.marks, settings.domains) = (session.marks, domains);
        drop(settings);
        self.adopt(now.0, session.branch_end);
        let reason = if session.node == NodeId::ROOT { Reason::Entry } else { Reason::Slide };
        Ok(self.conclude(reason, format!("Opened a trace of {name}")))
    }

    /// The simulated board can take on the limits of the board that a trace was made on.
    fn upload(&mut self, program: &Program, limits: Option<Limits>) -> Result<()> {
        if let Some(limits) = limits.filter(|&limits| limits != self.board.device.info().limits) {
            let simulator = Box::new(Simulator::with_limits(limits));
            let mut device = Device::over(simulator, Target::Simulator)?;
            device.upload(program.module())?;
            self.board.device = device;
        } else {
            if self.board.is_lost() {
                self.board.reconnect(&self.shared)?;
            }
            let uploaded = self.board.device.upload_program(program).map_err(Into::into);
            uploaded.inspect_err(|error| self.board.note_failure(error, &self.shared))?;
        }
        self.board.note_new_program();
        Ok(())
    }

    /// Goes on with another history, whose program has just been uploaded.
    fn adopt(&mut self, mirror: Mirror, way_ahead: NodeId) {
        (self.mirror, self.way_ahead) = (mirror, way_ahead);
        (self.hit_counts, self.faults, self.prints) = Default::default();
        let now = Arc::new(Moment(self.mirror.clone()));
        let mut settings = self.shared.settings.lock();
        settings.set_up_simulator(now.program());
        let unbound = settings.breakpoints.entries.iter().map(|entry| &entry.breakpoint);
        let notes: Vec<_> = unbound
            .filter_map(|it| Some(format!("breakpoint {}: {}", it.id, it.note.as_ref()?)))
            .chain(self.mirror.history.program.warnings())
            .collect();
        drop(settings);
        {
            let mut published = self.shared.published.lock();
            (published.now, published.report) = (now, None);
            (published.status.stop.node, published.status.branch_end) =
                (self.mirror.node(), way_ahead);
        }
        self.shared.emit(Event::ProgramChanged);
        self.shared.emit(Event::SettingsChanged);
        notes.into_iter().for_each(|note| self.shared.notice(note));
    }

    /// How often a breakpoint has held from the root to here.
    pub fn hits_so_far(&self, id: u32) -> Result<u64> {
        let bound = self.shared.settings.lock().breakpoints.entry(id)?.bound.clone();
        let Some(bound) = bound else { return Ok(0) };
        let hits = self.hit_counts.count(
            &self.mirror.history,
            &bound,
            self.mirror.node(),
            &self.shared.pause,
        )?;
        hits.ok_or_else(|| refusal!("counting the hits of breakpoint {id} was cancelled"))
    }
}
