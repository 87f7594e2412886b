//! Running on the board, with the mirror following its trace.
//!
//! The board knows only plain breakpoints. For anything else a copy of the mirror runs
//! ahead to the next read and tells the board how far it may go. That costs a round trip for each
//! read, so where nothing of interest is near, the board runs free to the next candidate instead.

use std::time::{Duration, Instant};

use whatif_vm::Module;

use super::forward::{RunLimit, Runner, StopDecider};
use super::{Engine, LONGEST_LEAD};
use crate::history::{
    Flow, MOST_RUNS, Mirror, MirrorStop, Moment, NoObserver, NodeId, Observer, RunKind, stop_if,
};
use crate::{Error, Result, refusal, refuse};
use whatif_primitives::{Cause, Record};
use whatif_target::{Progress, Run, Stop};

/// How long the board or the copy runs before the user's wishes are looked at.
const TURN: Duration = Duration::from_millis(8);
/// More candidates than this take longer to send to the board than looking ahead does.
const MOST_BREAKPOINTS_SENT: usize = 256;
/// After this many stretches looked through without a candidate, the board runs free.
const QUIET_ROUNDS: u32 = 4;

struct LookAhead {
    decider: StopDecider,
    deadline: Instant,
    has_passed_candidate: bool,
}

impl Observer for LookAhead {
    fn flags(&self) -> Option<&Module> {
        Some(self.decider.stopper.flags())
    }

    fn look(&mut self, mirror: &Mirror) -> Flow {
        self.has_passed_candidate |= self.decider.stopper.is_candidate(mirror.guest.machine.pc());
        self.decider.look(mirror, &mut |_, _| {})
    }

    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(Instant::now() >= self.deadline)
    }
}

/// What one live run keeps from round to round.
struct Live<'a> {
    runner: &'a mut Runner,
    /// At the same moment as the mirror whenever a round starts.
    ahead: Option<Mirror>,
    quiet_rounds: u32,
    trace: Vec<Record>,
    /// Where the decider gave its verdict. The board may have gone on a little.
    found: Option<NodeId>,
}

impl Engine {
    /// Runs until the decider has a verdict, the limit or the program's end is reached, or the
    /// runner must stop.
    pub(super) fn run_live(&mut self, runner: &mut Runner, run_limit: RunLimit) -> Result<()> {
        runner.reporter.flush();
        self.need_board()?;
        runner.is_live = true;
        let is_plain = runner.decider.stopper.breakpoints.iter().all(|bound| bound.is_plain);
        let is_long = run_limit.limit.is_none() && runner.decider.stopper.has_no_goal();
        let quiet_rounds = if is_plain && is_long { QUIET_ROUNDS } else { 0 };
        let mut live = Live { runner, ahead: None, quiet_rounds, trace: Vec::new(), found: None };

        self.board.forget_position();
        let outcome = self.rounds(&mut live, run_limit);
        self.mirror.extend_tree();
        self.way_ahead = self.mirror.node();
        match outcome {
            // The board is where the mirror is, unless one of the two is at fault.
            Ok(()) | Err(Error::Refused(_)) => self.board.note_position(&self.mirror),
            Err(Error::Diverged(_)) => self.board.halt()?,
            Err(_) => {}
        }
        if let Some(found) = live.found {
            let _ = self.mirror.seek(found, &mut NoObserver)?;
        }
        outcome
    }

    fn rounds(&mut self, live: &mut Live, run_limit: RunLimit) -> Result<()> {
        loop {
            if self.is_tree_full() {
                refuse!(
                    "the tree holds {MOST_RUNS} inputs, which is the limit; `save` it, and `reload` \
                     to start a new one"
                );
            }
            let mut run = self.plan(live, run_limit)?;
            if live.runner.watch.is_some() {
                run.budget = Some(run.budget.map_or(LONGEST_LEAD, |it| it.min(LONGEST_LEAD)));
            }
            self.board.sync_settings(&self.shared, &self.mirror.history.program)?;
            self.board.device.run(run)?;
            let stop = self.follow_board(live)?;
            let has_arrived =
                self.mirror.has_ended() || run_limit.limit == Some(self.mirror.count());
            if live.found.is_some() || has_arrived || live.runner.must_stop() {
                return Ok(());
            }
            match stop {
                Stop::Breakpoint => live.quiet_rounds = 0,
                Stop::MockRefused => return Err(self.refused_mock()),
                Stop::Finished | Stop::Trapped(_) => return Err(self.mirror.divergence()),
                _ => {}
            }
        }
    }

    fn is_tree_full(&self) -> bool {
        self.mirror.history.tree.read().run_count() >= MOST_RUNS
    }

    fn plan(&mut self, live: &mut Live, run_limit: RunLimit) -> Result<Run> {
        let (count, decider) = (self.mirror.count(), &live.runner.decider);
        let candidates = &decider.stopper.candidates;
        let run = Run { interrupts: run_limit.takes_interrupts, ..Run::PLAY };
        let is_quiet =
            live.quiet_rounds >= QUIET_ROUNDS && candidates.len() <= MOST_BREAKPOINTS_SENT;
        if is_quiet || candidates.is_empty() {
            live.ahead = None;
            self.board.device.set_breakpoints(candidates.iter().copied())?;
            return Ok(Run { budget: run_limit.limit.map(|limit| limit - count), ..run });
        }
        live.ahead.take_if(|ahead| ahead.count() != count);
        let ahead = live.ahead.get_or_insert_with(|| self.mirror.copy_to_look_ahead());
        let deadline = Instant::now() + TURN;
        let mut look_ahead =
            LookAhead { decider: decider.clone(), deadline, has_passed_candidate: false };
        let halt = ahead.run_to(run_limit.limit.unwrap_or(u64::MAX), &mut look_ahead);
        live.quiet_rounds = if look_ahead.has_passed_candidate { 0 } else { live.quiet_rounds + 1 };
        let budget = ahead.count() - count + u64::from(halt == MirrorStop::Read);
        Ok(Run { budget: Some(budget), breakpoints: false, stop_at_interrupt: true, ..run })
    }

    /// Takes the board's trace until the board stops.
    fn follow_board(&mut self, live: &mut Live) -> Result<Stop> {
        let mut has_asked_to_pause = false;
        loop {
            let polled = self.board.device.poll(TURN, &mut live.trace);
            // What came before a link was lost is still good.
            self.take_records(live)?;
            let Progress { instructions, stop } = polled?;
            self.watched(live, |mirror, observer| mirror.reach(instructions, observer))?;
            if let Some(stop) = stop {
                live.runner.reporter.flush();
                return Ok(stop);
            }
            live.runner.reporter.show(&self.mirror);
            self.board.sync_settings(&self.shared, &self.mirror.history.program)?;
            self.board.pass_on_notices(&self.shared);
            if !has_asked_to_pause
                && (live.found.is_some() || live.runner.must_stop() || self.is_tree_full())
            {
                has_asked_to_pause = true;
                self.board.device.pause()?;
            }
        }
    }

    fn take_records(&mut self, live: &mut Live) -> Result<()> {
        let mut trace = std::mem::take(&mut live.trace);
        let mut has_pending_mocks = true;
        for record in trace.drain(..) {
            self.watched(live, |mirror, observer| mirror.approach(&record, observer))?;
            if has_pending_mocks && let Cause::Read(_) = record.cause {
                has_pending_mocks = self.shared.settings.lock().mocks.settle(&self.mirror);
            }
            let run = self.mirror.branch(&record.cause, RunKind::Interrupt, true)?;
            let flow = match live.found {
                None => self.mirror.enter(run, &record.cause, live.runner)?,
                Some(_) => self.mirror.enter(run, &record.cause, &mut NoObserver)?,
            };
            if flow.is_break() {
                live.found = Some(self.mirror.node());
            }
            let is_foreseen = |ahead: &Mirror| {
                matches!(record.cause, Cause::Read(_)) && ahead.count() == record.at
            };
            live.ahead.take_if(|ahead| !is_foreseen(ahead));
            if let Some(ahead) = &mut live.ahead {
                let _ = ahead.enter(run, &record.cause, &mut NoObserver)?;
            }
        }
        live.trace = trace;
        Ok(())
    }

    /// Moves the mirror all the way, watched by the runner only until its verdict.
    fn watched(
        &mut self,
        live: &mut Live,
        movement: impl Fn(&mut Mirror, &mut dyn Observer) -> Result<Flow>,
    ) -> Result<()> {
        if live.found.is_none() {
            if movement(&mut self.mirror, live.runner)?.is_continue() {
                return Ok(());
            }
            live.found = Some(self.mirror.node());
        }
        movement(&mut self.mirror, &mut NoObserver).map(drop)
    }

    fn refused_mock(&self) -> Error {
        match Moment(self.mirror.clone()).next_read() {
            // The first release's firmware lets no mock take a clock past 2,147,483,647.
            Some(read) if read.is_clock => refusal!(
                "the board cannot move {} that far at once; lower the mock, or update the board's \
                 firmware with `whatif flash`",
                read.label
            ),
            Some(read) => refusal!(
                "the mock of {} is outside {}..{}, which is what this read can give; change it, or \
                 `unmock` it",
                read.label,
                read.domain.min,
                read.domain.max
            ),
            None => self.mirror.divergence(),
        }
    }
}
