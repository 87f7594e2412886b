//! One host's visit: its link, and what is owed to it.

use alloc::borrow::Cow;

use whatif_primitives::{Board, Primitive, Set};
use whatif_protocol::{
    Capacity, Flags, Frame, Info, Link, Message, Queue, Refusal, Report, Request, Side, VERSION,
    split_message,
};

use crate::inspect::Inspection;
use crate::requests::Answer;
use crate::runner::{Mode, Runner};
use crate::trace::{Trace, answer};
use crate::{Activity, Config};

/// Room past the backlog for the report that crosses it.
const SPARE: usize = 128;
/// Bounds the time of one poll while a replay streams in.
const REQUESTS_PER_POLL: usize = 256;

pub(crate) struct Session {
    pub link: Link,
    inspection: Option<Inspection>,
    last_heard: u64,
    last_progress: u64,
    /// The host has said goodbye, and is kept only to acknowledge that.
    is_detached: bool,
}

impl Session {
    /// Pauses the program for a new host, and greets it.
    pub fn open(id: u32, runner: &mut Runner, board: &mut dyn Board) -> Self {
        let was_running = matches!(runner.mode, Mode::Running(_));
        runner.forget_host(board);
        let Config { capacity, backlog, limits, image_room, mock_room, .. } = runner.config;
        let host = Capacity { payload: capacity.payload, window: backlog, ..Capacity::HOST };
        let mut link = Link::new(Side::Device, id, capacity, host);
        if runner.config.preallocates {
            link.inbox =
                Queue::with_capacity(capacity.message as usize + usize::from(capacity.window));
            link.outbox = Queue::with_capacity(usize::from(backlog) + SPARE);
        }
        let mut primitives = Set::default();
        for &primitive in Primitive::ALL {
            primitives.set(primitive as u8, board.serves(primitive));
        }
        let info = Info {
            board: board.name().into(),
            capacity,
            limits,
            image_room,
            mock_room,
            pinout: board.pinout(),
            primitives,
            program: runner.program.id(),
            was_running,
        };
        answer(&mut link, &Report::Version(VERSION));
        answer(&mut link, &Report::Welcome(Cow::Borrowed(&info)));
        let last_heard = board.micros();
        Self { link, inspection: None, last_heard, last_progress: 0, is_detached: false }
    }

    pub fn accept(&mut self, frame: &Frame, runner: &mut Runner, board: &mut dyn Board) {
        if !self.link.owns(frame) {
            return;
        }
        if self.link.accept(frame) && runner.config.preallocates {
            self.link.outbox.shrink(usize::from(runner.config.backlog) + SPARE);
        }
        self.last_heard = board.micros();
        if frame.flags.has(Flags::PROBE) {
            self.report_progress(runner);
        }
        if frame.flags.has(Flags::HALT) {
            runner.abandon_replay();
        }
    }

    pub fn report_progress(&mut self, runner: &Runner) {
        let instructions = runner.guest.machine.instructions();
        let is_traced = !matches!(runner.mode, Mode::Paused) && !self.is_detached;
        if is_traced && instructions != self.last_progress && self.has_room(runner) {
            self.last_progress = instructions;
            answer(&mut self.link, &Report::Executed { instructions });
        }
        self.link.flush();
    }

    fn has_room(&self, runner: &Runner) -> bool {
        self.link.outbox.len() < runner.config.backlog.into()
    }

    /// Serves the host for a while. Gives `None` once the session is over.
    pub fn poll(&mut self, runner: &mut Runner, board: &mut dyn Board) -> Option<Activity> {
        if self.is_detached {
            return Some(runner.advance(board, &mut Trace::none()));
        }
        if let (Mode::Running(_), Some(patience)) = (&runner.mode, runner.config.patience)
            && board.micros().saturating_sub(self.last_heard) > patience
        {
            runner.detach(board);
            return None;
        }
        let start = runner.guest.machine.instructions();
        for _ in 0..REQUESTS_PER_POLL {
            if !self.has_room(runner) {
                self.link.flush();
                return Some(runner.do_chores(board).unwrap_or(Activity::Idle));
            }
            if let Some(inspection) = &mut self.inspection {
                if !inspection.proceed(&runner.guest, &mut self.link) {
                    self.inspection = None;
                }
                continue;
            }
            if !matches!(runner.mode, Mode::Replaying { .. }) {
                match self.serve_next(runner, board)? {
                    Served::Nothing => return Some(self.advance(runner, board)),
                    Served::Answered => break,
                    Served::Quietly => {}
                }
            }
            if let Mode::Replaying { .. } = runner.mode {
                self.advance(runner, board);
                let done = runner.guest.machine.instructions().wrapping_sub(start);
                if done >= runner.config.slice.into() {
                    break;
                }
            }
        }
        Some(Activity::Busy)
    }

    fn advance(&mut self, runner: &mut Runner, board: &mut dyn Board) -> Activity {
        let backlog = runner.config.backlog.into();
        runner.advance(board, &mut Trace::new(&mut self.link, backlog))
    }

    /// Serves one request. Gives `None` if the host's stream makes no sense any more.
    #[inline(never)]
    fn serve_next(&mut self, runner: &mut Runner, board: &mut dyn Board) -> Option<Served> {
        if self.link.inbox.is_empty() {
            return Some(Served::Nothing);
        }
        // The inbox is taken out, so that a request can borrow from it while its answer is written.
        let mut inbox = core::mem::take(&mut self.link.inbox);
        let (served, length) = match split_message(inbox.as_slice(), runner.config.capacity.message)
        {
            Ok(Some((incoming, length))) => {
                (self.serve(Request::decode(incoming), runner, board), length)
            }
            Ok(None) => (Served::Nothing, 0),
            Err(_) => {
                runner.forget_host(board);
                return None;
            }
        };
        inbox.consume(length);
        self.link.inbox = inbox;
        Some(served)
    }

    fn serve(
        &mut self,
        request: Option<Request>,
        runner: &mut Runner,
        board: &mut dyn Board,
    ) -> Served {
        let is_quiet = request.as_ref().is_some_and(Request::is_quiet);
        let outcome = match (runner.fault.take(), request) {
            (Some(fault), _) => Err(fault),
            (None, None) => Err(Refusal::Unknown),
            (None, Some(request)) => {
                let backlog = runner.config.backlog.into();
                runner.serve(request, board, &mut Trace::new(&mut self.link, backlog))
            }
        };
        if is_quiet {
            runner.fault = outcome.err();
            return Served::Quietly;
        }
        let instructions = runner.guest.machine.instructions();
        let report = match outcome {
            Err(refusal) => Report::Refused(refusal),
            Ok(Answer::Done) => Report::Done { instructions },
            Ok(Answer::Detached) => {
                self.is_detached = true;
                Report::Done { instructions }
            }
            Ok(Answer::Equipment) => match board.drivers() {
                Some(drivers) => Report::Equipment(drivers.equipment()),
                None => Report::Refused(Refusal::Unknown),
            },
            Ok(Answer::Started) => {
                self.last_progress = instructions;
                Report::Started { instructions }
            }
            Ok(Answer::State) => Report::State {
                instructions,
                hash: runner.guest.state_hash(),
                outputs: Cow::Borrowed(&runner.guest.world.outputs),
            },
            Ok(Answer::Snapshot) => {
                self.inspection = Some(Inspection::default());
                Report::Outline(runner.guest.machine.outline())
            }
        };
        answer(&mut self.link, &report);
        Served::Answered
    }
}

enum Served {
    Nothing,
    Quietly,
    Answered,
}
