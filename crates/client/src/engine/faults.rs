//! Stopping at faults that do not trap.
//!
//! A watcher runs just ahead of the mirror, so that the mirror can stop short of a fault and print
//! nothing that comes after it. What it knows of memory depends on the whole run, so before each
//! forward run it is brought to the mirror from a bookmark on the way there.

use std::sync::Arc;

use whatif_check::{Bookmark, CheckOptions, Sighting, Watcher};
use whatif_explore::directed::{FollowerStop, Reads};
use whatif_primitives::Cause;
use whatif_program::text::grouped;
use whatif_program::{Config, Program};

use super::report::Reporter;
use crate::Result;
use crate::history::{Flow, GO, Happening, History, Mirror, NodeId, STOP, stop_if};
use crate::session::Shared;

/// Catching up on more instructions than this would keep the user waiting for seconds.
pub(crate) const LONGEST_CATCH_UP: u64 = 50_000_000;
/// The board runs at most so many instructions ahead, and then waits for the watcher.
pub(crate) const LONGEST_LEAD: u64 = 250_000;
const BETWEEN_BOOKMARKS: u64 = 1 << 17;
const MOST_BOOKMARKS: usize = 256;
const UNWATCHED: &str = "the program is not being watched for faults";
pub(crate) const LOST: &str = "the watcher and the VM disagree, which is a fault in whatif";

/// What the `whatif.toml` beside a program counts as faults.
pub(crate) fn fault_options(program: &Program) -> Result<CheckOptions> {
    let config = program.path().map(Config::beside).transpose()?;
    Ok(CheckOptions::configured(config.unwrap_or_default())?.for_faults()?)
}

/// A fault, and the moment just before it.
#[derive(Clone)]
pub(super) struct Fault {
    pub sighting: Sighting,
    pub node: NodeId,
}

impl Fault {
    fn is_like(&self, other: &Sighting) -> bool {
        (self.sighting.kind, self.sighting.pc) == (other.kind, other.pc)
    }
}

/// What is kept from one forward run to the next.
#[derive(Default)]
pub(super) struct Faults {
    watch: Option<Watch>,
    /// Where the program has stopped. The same fault does not stop it again further down.
    stops: Vec<Fault>,
    /// The last reason given for not watching, which is not repeated.
    problem: Option<String>,
}

pub(super) struct Watch {
    watcher: Watcher,
    options: CheckOptions,
    history: Arc<History>,
    shared: Arc<Shared>,
    /// The watcher's run in the tree, and the count at which that starts.
    run: (u32, u64),
    /// The first is where the watching began.
    bookmarks: Vec<(NodeId, Bookmark)>,
    /// The count of the last bookmark that was made or used.
    marked_at: u64,
    /// The faults that the program has stopped at on the way here.
    passed: Vec<Fault>,
    /// A moment that the user has slid to, and whose fault they know of.
    known_moment: Option<NodeId>,
    found: Option<Fault>,
    is_lost: bool,
}

/// How getting a watch ready has gone.
pub(super) enum Readiness {
    Ready(Box<Watch>),
    Unwatched,
    Paused,
}

impl Faults {
    /// Brings a watch to the mirror. With `has_slid`, a fault just there does not stop it.
    pub fn begin(&mut self, mirror: &Mirror, reporter: &mut Reporter, has_slid: bool) -> Readiness {
        match self.catch_up(mirror, reporter) {
            Ok(STOP) => Readiness::Paused,
            Ok(GO) => self.watch.take().map_or(Readiness::Unwatched, |mut watch| {
                let tree = mirror.history.tree.read();
                let route = tree.route(mirror.node());
                let passed = self.stops.iter().filter(|stop| tree.passes(&route, stop.node));
                watch.passed = passed.cloned().collect();
                (watch.known_moment, self.problem) = (has_slid.then(|| mirror.node()), None);
                Readiness::Ready(watch.into())
            }),
            Err(error) => {
                self.watch = None;
                self.tell(&reporter.shared, error.to_string());
                Readiness::Unwatched
            }
        }
    }

    fn tell(&mut self, shared: &Shared, problem: String) {
        if self.problem.as_ref() != Some(&problem) {
            shared.notice(format!("{UNWATCHED}: {problem}"));
            self.problem = Some(problem);
        }
    }

    fn catch_up(&mut self, mirror: &Mirror, reporter: &mut Reporter) -> Result<Flow> {
        let history = &mirror.history;
        let options = fault_options(&history.program)?;
        let is_same = |old: &CheckOptions| {
            (&old.rules, &old.allowed, &old.denied)
                == (&options.rules, &options.allowed, &options.denied)
        };
        let kept = self.watch.take().filter(|watch| is_same(&watch.options));
        let kept = kept.and_then(|watch| watch.on_way_to(mirror.node()));
        let count =
            kept.as_ref().map_or(history.root.machine.instructions(), |it| it.watcher.count());
        let watch = match kept {
            _ if mirror.count() - count > LONGEST_CATCH_UP => {
                Watch::new(mirror, options, &reporter.shared)?
            }
            Some(watch) => watch,
            None => Watch::new(&Mirror::at_root(history), options, &reporter.shared)?,
        };
        let watch = self.watch.insert(watch);
        let flow = watch.follow(mirror, reporter)?;
        watch.watcher.forget_sightings()?;
        watch.mark();
        Ok(flow)
    }

    /// Takes the watch back, and gives the fault that the mirror has to stop at. One that is just
    /// ahead can wait if the run `has_verdict`.
    pub fn end(
        &mut self,
        mut watch: Box<Watch>,
        mirror: &Mirror,
        has_verdict: bool,
    ) -> Option<Fault> {
        let is_due =
            |fault: &Fault| fault.sighting.count + u64::from(has_verdict) <= mirror.count();
        let fault = watch.found.take().filter(is_due);
        for stop in watch.passed.drain(..).chain(fault.clone()) {
            if !self.stops.iter().any(|it| it.node == stop.node && it.is_like(&stop.sighting)) {
                self.stops.push(stop);
            }
        }
        self.watch = (!watch.is_lost).then_some(*watch);
        fault
    }
}

impl Watch {
    fn new(start: &Mirror, options: CheckOptions, shared: &Arc<Shared>) -> Result<Self> {
        let watcher =
            Watcher::new(&start.history.program, &start.guest, &options, Reads::Concrete)?;
        if start.count() > 0 {
            shared.notice(format!(
                "watching for faults begins {} instructions into the program, so mistakes with memory from before then may be missed",
                grouped(start.count())
            ));
        }
        let node = start.node();
        Ok(Self {
            bookmarks: Vec::from_iter(watcher.bookmark().map(|bookmark| (node, bookmark))),
            watcher,
            options,
            history: Arc::clone(&start.history),
            shared: Arc::clone(shared),
            run: (node.run, start.count() - node.offset),
            marked_at: start.count(),
            passed: Vec::new(),
            known_moment: None,
            found: None,
            is_lost: false,
        })
    }

    fn node_at(&self, count: u64) -> NodeId {
        NodeId { run: self.run.0, offset: count - self.run.1 }
    }

    /// Goes to the last moment that it knows on the way to a node, if there is one.
    fn on_way_to(mut self, node: NodeId) -> Option<Self> {
        let history = Arc::clone(&self.history);
        let tree = history.tree.read();
        let (route, here) = (tree.route(node), self.node_at(self.watcher.count()));
        let on_way = self.bookmarks.iter().filter(|(node, _)| tree.passes(&route, *node));
        let (nearest, bookmark) = on_way.max_by_key(|(node, _)| *node)?;
        if !tree.passes(&route, here) || here < *nearest {
            self.watcher.go_back(bookmark);
            (self.run, self.marked_at) =
                ((nearest.run, tree.run(nearest.run).start), self.watcher.count());
        }
        Some(self)
    }

    /// Runs on to the mirror, past any faults, unless the user pauses.
    fn follow(&mut self, mirror: &Mirror, reporter: &mut Reporter) -> Result<Flow> {
        let route = mirror.history.tree.read().route(mirror.node());
        let mut runs = route.runs_after(self.run.0).peekable();
        loop {
            let record = runs.peek().map(|&run| mirror.history.tree.read().record(run));
            let end = record.as_ref().map_or(mirror.count(), |record| record.at);
            let stop = end.min(self.marked_at + BETWEEN_BOOKMARKS).max(self.watcher.count());
            let mut is_on_course = self.watcher.pass_to(stop);
            match record {
                _ if stop < end => {}
                Some(record) => {
                    is_on_course &= self.watcher.pass(&record);
                    self.run = (runs.next().unwrap_or_default(), self.watcher.count());
                }
                None if is_on_course => return Ok(GO),
                None => {}
            }
            if !is_on_course {
                crate::refuse!("{LOST}");
            }
            if self.mark_if_due() {
                let done = self.watcher.count() as f64 / mirror.count() as f64;
                reporter.progress(|| ("catching up, to watch for faults".to_owned(), Some(done)));
                if reporter.shared.is_pausing() {
                    return Ok(STOP);
                }
            }
        }
    }

    fn mark_if_due(&mut self) -> bool {
        let is_due = self.watcher.count() >= self.marked_at + BETWEEN_BOOKMARKS;
        if is_due {
            self.mark();
        }
        is_due
    }

    fn mark(&mut self) {
        self.marked_at = self.watcher.count();
        let node = self.node_at(self.marked_at);
        if self.bookmarks.iter().all(|(known, _)| *known != node) {
            self.bookmarks.extend(self.watcher.bookmark().map(|bookmark| (node, bookmark)));
        }
        if self.bookmarks.len() > MOST_BOOKMARKS {
            // The one with the nearest predecessor is missed least, which keeps them evenly spread.
            let tree = self.history.tree.read();
            let count = |index: usize| tree.count(self.bookmarks[index].0);
            let older = 1..MOST_BOOKMARKS * 3 / 4;
            let spare = older.min_by_key(|&at| count(at + 1).abs_diff(count(at - 1)));
            self.bookmarks.remove(spare.unwrap_or(1));
        }
    }

    /// Runs ahead towards a count, and says how far the mirror may come.
    pub fn lead(&mut self, count: u64) -> u64 {
        while self.found.is_none() && !self.is_lost {
            let stop = self.watcher.run_to(count);
            self.note(stop);
            if !matches!(stop, FollowerStop::Met(_)) {
                break;
            }
        }
        self.mark_if_due();
        self.found.as_ref().map_or(count, |fault| fault.sighting.count.min(count))
    }

    /// Takes the read or the interrupt that the mirror takes. `node` and `count` are just after it.
    pub fn take(&mut self, node: NodeId, count: u64, happening: Happening) -> Flow {
        let (cause, at) = match happening {
            Happening::Read(_, input) => (Cause::Read(input.clone()), count - 1),
            Happening::Interrupt(event) => (Cause::Interrupt(event.clone()), count),
            Happening::Output(..) => return GO,
        };
        if self.found.is_none() && !self.is_lost {
            let is_there = self.watcher.count() == at;
            let stop = if is_there { self.watcher.give(&cause) } else { FollowerStop::Lost };
            self.note(stop);
            self.run = (node.run, count);
        }
        stop_if(self.found.is_some())
    }

    fn note(&mut self, stop: FollowerStop) {
        if stop == FollowerStop::Lost {
            self.is_lost = true;
            self.shared.notice(format!("{UNWATCHED}: {LOST}"));
        }
        for sighting in self.watcher.take_sightings() {
            let fault = Fault { node: self.node_at(sighting.count), sighting };
            if self.known_moment == Some(fault.node) {
                self.passed.push(fault);
            } else if !self.passed.iter().any(|it| it.is_like(&fault.sighting)) {
                self.found.get_or_insert(fault);
            }
        }
    }
}
