//! The part of a debugger that one command at a time has to itself: the mirror and the board.
//!
//! A command moves the mirror, and the board only where it must. At the end the board is brought
//! to the mirror, their hashes are compared, and the stop is published.

mod backward;
mod board;
mod faults;
mod forward;
mod hit_counts;
mod live;
mod loading;
mod motion;
mod new_paths;
mod prints;
mod report;
mod rerun;
mod slide;

use std::sync::Arc;

use self::board::SyncedBoard;
use self::faults::{Fault, Faults};
pub(crate) use self::faults::{LONGEST_CATCH_UP, LONGEST_LEAD, LOST, fault_options};
use self::hit_counts::HitCounts;
pub use self::loading::{connect, load};
pub use self::motion::Motion;
pub(crate) use self::new_paths::add_path;
use self::prints::Prints;
use crate::breakpoints::Hit;
use crate::history::{Mirror, Moment, NodeId, State};
use crate::session::{Event, Options, Reason, Shared, Stop};
use crate::{Error, Result};

pub(crate) struct Engine {
    pub shared: Arc<Shared>,
    pub mirror: Mirror,
    pub board: SyncedBoard,
    options: Options,
    /// The end of the branch that running forward retraces: the current node, or one beneath it.
    way_ahead: NodeId,
    hit_counts: HitCounts,
    faults: Faults,
    /// It holds any character that the last command left half printed.
    prints: Prints,
    /// Whether the user stepped into library code, and so means `next` to stay there.
    is_visiting_library: bool,
}

/// How a run in either direction ended.
#[derive(Clone)]
enum Outcome {
    /// At its limit, or at the program's end.
    Arrived,
    Goal,
    Hits(Vec<Hit>),
    Fault(Fault),
    Paused,
}

impl Engine {
    /// Brings the board to the mirror, over a new link if need be.
    fn need_board(&mut self) -> Result<()> {
        if self.board.is_lost() {
            self.board.reconnect(&self.shared)?;
        }
        self.board.follow(&self.mirror, &self.shared)
    }

    /// Ends a command that has failed part of the way, or else passes the error on as a refusal.
    fn fail(&mut self, error: Error, origin: NodeId) -> Result<Stop> {
        self.board.note_failure(&error, &self.shared);
        if self.mirror.node() == origin && !matches!(error, Error::Diverged(_)) {
            return Err(error);
        }
        self.mirror.extend_tree();
        if !self.mirror.history.tree.read().leads_to(self.mirror.node(), self.way_ahead) {
            self.way_ahead = self.mirror.node();
        }
        let now = self.board.moment(&self.mirror);
        Ok(self.publish(Reason::Failed, describe_failure(&error), now.pins(), now))
    }

    /// Ends a command at the mirror's node. The program's end goes before any other reason.
    fn conclude(&mut self, reason: Reason, description: String) -> Stop {
        self.mirror.extend_tree();
        let pins = self.reported_pins();
        self.board.pass_on_notices(&self.shared);
        let now = self.board.moment(&self.mirror);
        let (reason, description) = match (&pins, now.state()) {
            (Err(error), _) => {
                self.board.note_failure(error, &self.shared);
                (Reason::Failed, describe_failure(error))
            }
            (_, State::Paused) => (reason, description),
            (_, State::Finished) => (Reason::Finished, "The program has finished".to_owned()),
            (_, State::Trapped) => {
                (Reason::Trapped, format!("Trapped: {}", now.trap_message().unwrap_or_default()))
            }
        };
        self.publish(reason, description, pins.ok().flatten().unwrap_or_else(|| now.pins()), now)
    }

    /// `None` without a board, for the known tree can be walked without one.
    fn reported_pins(&mut self) -> Result<Option<Vec<(u8, i32)>>> {
        if self.board.is_lost()
            && !(self.board.is_worth_a_try() && self.board.reconnect(&self.shared).is_ok())
        {
            self.shared.notice("the board is not connected, so only its mirror has moved");
            return Ok(None);
        }
        self.board.follow(&self.mirror, &self.shared)?;
        self.board.verify(&self.mirror).map(Some)
    }

    fn publish(
        &self,
        reason: Reason,
        description: String,
        pins: Vec<(u8, i32)>,
        now: Arc<Moment>,
    ) -> Stop {
        // A pause that comes as a step ends must still end a series of steps.
        let reason = if reason == Reason::Step && self.shared.is_pausing() {
            Reason::Paused
        } else {
            reason
        };
        let stop = Stop { reason, node: now.node(), description };
        {
            let mut published = self.shared.published.lock();
            published.now = now;
            let status = &mut published.status;
            (status.stop, status.branch_end, status.pins) = (stop.clone(), self.way_ahead, pins);
        }
        self.shared.end_activity();
        self.shared.emit(Event::TreeChanged);
        self.shared.emit(Event::Stopped(stop.clone()));
        stop
    }

    pub fn reconnect(&mut self) -> Result<Stop> {
        self.board.reconnect(&self.shared)?;
        Ok(self.conclude(Reason::Slide, String::new()))
    }

    /// Asks a paused board whether it is still there, so that an unplug is told when it happens.
    pub fn check_link(&mut self) {
        if !self.board.is_lost()
            && let Err(error) = self.board.device.state()
        {
            let error = error.into();
            self.board.note_failure(&error, &self.shared);
            self.shared.notice(describe_failure(&error));
        }
    }
}

fn describe_failure(error: &Error) -> String {
    match error {
        Error::Device(error) if error.is_link_lost() => format!(
            "{error}\nThe tree is whole. `reconnect`, or any command that moves, brings the board \
             back to this node."
        ),
        _ => error.to_string(),
    }
}
