//! Keeps the board where the mirror is.

use std::sync::Arc;
use std::time::{Duration, Instant};

use whatif_primitives::Primitive;
use whatif_program::Program;

use crate::history::{Mirror, Moment, NodeId, written_pins};
use crate::session::{Connection, ControlChange, Shared, board_source};
use crate::{Error, Result, refuse};
use whatif_target::{Device, MOST_TYPED};

/// The simulated board has nothing that only a replay would restore, so past this much work it
/// loads a state instead.
const LONGEST_SIMULATED_REPLAY: u64 = 200_000;
/// A board that is slow to fail is tried only so seldom that moving without it stays quick.
const PATIENCE_PER_ATTEMPT: u32 = 10;
const QUICK_ATTEMPT: Duration = Duration::from_millis(100);

pub(crate) struct SyncedBoard {
    pub device: Device,
    /// The state that it is in, unless that is unknown.
    position: Option<Arc<Moment>>,
    /// The version of the mock table that the board was last sent.
    mocks_version: Option<u64>,
    /// While the link is lost, when to try it again unasked.
    next_attempt: Option<Instant>,
}

impl SyncedBoard {
    pub fn new(device: Device, mirror: &Mirror) -> Self {
        let position = Some(Arc::new(Moment(mirror.clone())));
        Self { device, position, mocks_version: None, next_attempt: None }
    }

    /// Notes that a program was uploaded, which clears all that the board knew.
    pub fn note_new_program(&mut self) {
        (self.position, self.mocks_version) = (None, None);
    }

    pub fn forget_position(&mut self) {
        self.position = None;
    }

    pub fn note_position(&mut self, mirror: &Mirror) {
        self.position = Some(Arc::new(Moment(mirror.clone())));
    }

    /// The mirror's state, without a second copy if the board is there.
    pub fn moment(&self, mirror: &Mirror) -> Arc<Moment> {
        let same = self.position.clone().filter(|position| position.node() == mirror.node());
        same.unwrap_or_else(|| Arc::new(Moment(mirror.clone())))
    }

    pub fn is_lost(&self) -> bool {
        self.next_attempt.is_some()
    }

    pub fn is_worth_a_try(&self) -> bool {
        self.next_attempt.is_some_and(|time| time <= Instant::now())
    }

    /// Takes note of an error that means that the link is lost.
    pub fn note_failure(&mut self, error: &Error, shared: &Shared) {
        if let Error::Device(error) = error
            && error.is_link_lost()
        {
            self.position = None;
            self.next_attempt.get_or_insert_with(Instant::now);
            shared.set_connection(Connection::Lost(error.to_string()));
        }
    }

    pub fn reconnect(&mut self, shared: &Shared) -> Result<()> {
        let start = Instant::now();
        self.position = None;
        if let Err(error) = self.device.reconnect() {
            let wait = start.elapsed().saturating_sub(QUICK_ATTEMPT) * PATIENCE_PER_ATTEMPT;
            self.next_attempt = Some(Instant::now() + wait);
            shared.set_connection(Connection::Lost(error.to_string()));
            return Err(error.into());
        }
        self.next_attempt = None;
        shared.set_connection(Connection::Connected);
        shared.notice(format!("reconnected to {}", self.device.target()));
        Ok(())
    }

    /// Stops a board that is running, and drops its trace.
    pub fn halt(&mut self) -> Result<()> {
        self.device.pause()?;
        while self.device.poll(QUICK_ATTEMPT, &mut Vec::new())?.stop.is_none() {}
        Ok(())
    }

    pub fn pass_on_notices(&mut self, shared: &Shared) {
        self.device.take_notices().into_iter().for_each(|notice| shared.notice(notice));
    }

    /// Gives the board the mocks and the changes of controls that it lacks.
    pub fn sync_settings(&mut self, shared: &Shared, program: &Program) -> Result<()> {
        let mut settings = shared.settings.lock();
        let control_changes = std::mem::take(&mut settings.control_changes);
        let version = Some(settings.mocks.version);
        let mocks = (self.mocks_version != version).then(|| settings.mocks.for_board(program));
        drop(settings);
        if let Some(simulator) = self.device.simulator() {
            simulator.set_paced(shared.published.lock().status.paced);
            for change in control_changes {
                match change {
                    ControlChange::Raise(event) => simulator.raise(event),
                    ControlChange::Clear => simulator.clear_inputs(),
                    ControlChange::Arrive(port, bytes) => simulator.send_to_port(port, &bytes),
                    ControlChange::Once(sensor, value) => {
                        if let Some(source) = board_source(&sensor, program) {
                            simulator.give_once(source, &sensor.selectors, value);
                        }
                    }
                    ControlChange::Set(sensor, value) => {
                        if let Some(source) = board_source(&sensor, program) {
                            simulator.set_input(source, &sensor.selectors, value);
                        }
                    }
                }
            }
        }
        if let Some(mocks) = mocks {
            self.device.set_mocks(&mocks)?;
            self.mocks_version = version;
        }
        self.pass_on_typed(shared)
    }

    /// What the board has no room for waits until the sketch has read more.
    fn pass_on_typed(&mut self, shared: &Shared) -> Result<()> {
        let piece = Vec::from_iter(shared.settings.lock().typed.iter().copied().take(MOST_TYPED));
        if piece.is_empty() {
            return Ok(());
        }
        match self.device.type_in(&piece) {
            Ok(false) => return Ok(()),
            Ok(true) => {}
            Err(error) if error.is_link_lost() => return Err(error.into()),
            Err(error) => shared.notice(format!("Serial did not get what you typed: {error}")),
        }
        shared.settings.lock().typed.drain(..piece.len());
        Ok(())
    }

    /// Leaves the board as a real run to the mirror's node would.
    pub fn follow(&mut self, mirror: &Mirror, shared: &Shared) -> Result<()> {
        let (history, to) = (&mirror.history, mirror.node());
        if self.position.as_ref().is_some_and(|from| from.node() == to) {
            return Ok(());
        }
        let from = self.position.take();
        let (fork, fork_count) = {
            let tree = history.tree.read();
            let fork =
                from.as_ref().map_or(NodeId::ROOT, |from| tree.common_ancestor(from.node(), to));
            (fork, tree.count(fork))
        };
        let undone: Vec<_> =
            from.iter().flat_map(|from| from.0.lasting.after(fork_count)).collect();
        // What a part shows is simulated, and is worked out again.
        let is_real =
            |it: &&Primitive| !matches!(it, Primitive::PartOutput | Primitive::PartDrawing);
        let names: Vec<_> = undone.iter().filter(is_real).map(|it| it.name()).collect();
        if !names.is_empty() {
            shared.notice(format!(
                "what {} did to the world cannot be undone; pins, PWM and tone are restored",
                names.join(", ")
            ));
        }
        let has_lasting = !undone.is_empty() || mirror.lasting.after(fork_count).next().is_some();
        let is_simulated = self.device.is_simulated();
        let is_worthwhile = |work| !is_simulated || work <= LONGEST_SIMULATED_REPLAY;

        let ahead_of = from.as_ref().filter(|from| from.node() == fork);
        let start = match ahead_of {
            Some(from) => is_worthwhile(mirror.work() - from.0.work()).then_some(fork),
            None if (has_lasting || mirror.count() == 0) && is_worthwhile(mirror.work()) => {
                self.device.reset()?;
                if history.root.machine.instructions() > 0 {
                    self.device.load(&history.root, None)?;
                }
                Some(NodeId::ROOT)
            }
            None => None,
        };
        match start {
            None => self.device.load(&mirror.guest, from.as_ref().map(|from| from.guest()))?,
            Some(start) if start == to || self.replay(start, mirror, shared)? => {}
            Some(_) => {
                self.device.load(&mirror.guest, None)?;
                if has_lasting && !is_simulated {
                    shared.notice(
                        "the replay was cut short, so only pins, PWM and tone are as they were",
                    );
                }
            }
        }
        self.note_position(mirror);
        Ok(())
    }

    /// False if the user paused it.
    fn replay(&mut self, from: NodeId, mirror: &Mirror, shared: &Shared) -> Result<bool> {
        let tree = &mirror.history.tree;
        let route = tree.read().route(mirror.node());
        let records = route.runs_after(from.run).map(|run| tree.read().record(run));
        let reached = self.device.replay(records, mirror.count(), &shared.pause)?;
        Ok(reached == mirror.count() && !shared.is_pausing())
    }

    /// The pins as the board reports them. Fails if its state is not the mirror's.
    pub fn verify(&mut self, mirror: &Mirror) -> Result<Vec<(u8, i32)>> {
        let state = self.device.state()?;
        if (state.instructions, state.hash) != (mirror.count(), mirror.guest.state_hash()) {
            self.position = None;
            refuse!(
                "the board and its mirror disagree on the state at instruction {}, so what is shown \
                 may not be what the board has; the next command gives the board the mirror's \
                 state, and `restart` starts both afresh",
                mirror.history.since_root(mirror.count())
            );
        }
        Ok(written_pins(&state.outputs))
    }
}
