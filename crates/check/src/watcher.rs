//! Shows the detectors one run as it happens, in place of every run that could.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use whatif_explore::directed::{
    self, Access, Context, Executed, Follower, FollowerStop, Goal, Moves, Reads, SymbolicPath,
    can_have_handlers,
};
use whatif_explore::machine::{Halt, State};
use whatif_explore::{Bounds, Error, Search};
use whatif_primitives::{Cause, Guest, Record};
use whatif_program::Program;

use crate::faults::{FaultNotes, Faults};
use crate::finding::{FindingKind, PendingFinding, Severity, SourcePlace, source_place};
use crate::kinds::all_kinds;
use crate::options::CheckOptions;

/// A finding on the run that is watched. Traps are left to the VM.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub kind: FindingKind,
    pub message: String,
    /// In the user's own code, where there is any on the way.
    pub pc: u32,
    /// The machine's count just before the instruction at fault.
    pub count: u64,
}

/// A moment that a watcher can go back to.
pub struct Bookmark(directed::Bookmark<FaultNotes>);

/// What the detectors know of a run, for a check that starts where that ends.
pub struct RunNotes(pub(crate) FaultNotes);

pub struct Watcher {
    follower: Follower<Watching>,
    program: Arc<Program>,
    start: Guest,
    options: CheckOptions,
    sightings: Vec<Sighting>,
}

struct Watching {
    faults: Faults,
    /// The findings that have been passed on.
    known: Vec<(FindingKind, SourcePlace)>,
}

impl Goal for Watching {
    type Notes = FaultNotes;

    #[inline]
    fn is_met(&self) -> bool {
        self.faults.findings.count() > self.known.len()
    }

    fn looks_at_pins(&self) -> bool {
        self.faults.looks_at_pins()
    }

    #[inline]
    fn takes_moves(&self, notes: &Self::Notes) -> bool {
        self.faults.takes_moves(notes)
    }

    #[inline]
    fn on_moves(&mut self, state: &State, notes: &mut Self::Notes, moves: &Moves) {
        self.faults.on_moves(state, notes, moves);
    }

    /// The run goes on after a fault, as the program does.
    #[inline]
    fn before_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        notes: &Self::Notes,
        next: &Executed,
    ) -> Result<(), Halt> {
        _ = self.faults.show_next(context, path, notes, next);
        Ok(())
    }

    #[inline]
    fn on_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        notes: &mut Self::Notes,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        self.faults.on_step(context, path, notes, executed, access);
    }
}

impl Watching {
    fn new(program: &Program, start: &Guest, options: &CheckOptions) -> Result<Self, Error> {
        let interrupts = can_have_handlers(program, start).into();
        let search = Search {
            program,
            start,
            bounds: &Bounds { interrupts, ..Bounds::default() },
            domains: &Default::default(),
            mocks: &[],
            cancel: &AtomicBool::new(false),
            progress: &|_| {},
        };
        Ok(Self { faults: Faults::new(&search, options)?, known: Vec::new() })
    }
}

impl CheckOptions {
    /// These options, with every kind allowed that they do not count as a fault.
    pub fn for_faults(mut self) -> Result<Self, Error> {
        let (_, denied) = self.kinds()?;
        let is_warning =
            |it: &FindingKind| it.severity == Severity::Warning && !denied.contains(it);
        self.allowed.extend(all_kinds().into_iter().filter(is_warning).map(|it| it.name.into()));
        Ok(self)
    }
}

impl Watcher {
    pub fn new(
        program: &Arc<Program>,
        start: &Guest,
        options: &CheckOptions,
        reads: Reads,
    ) -> Result<Self, Error> {
        let goal = Watching::new(program, start, options)?;
        let notes = goal.faults.first_notes();
        Ok(Self {
            follower: Follower::new(program, start, (goal, notes), reads)?,
            program: Arc::clone(program),
            start: start.clone(),
            options: options.clone(),
            sightings: Vec::new(),
        })
    }

    /// The machine's count.
    pub fn count(&self) -> u64 {
        self.follower.count()
    }

    /// Runs to a count, unless a read, a finding or the program's end comes first.
    pub fn run_to(&mut self, count: u64) -> FollowerStop {
        let stop = self.follower.run_to(count);
        self.collect(stop)
    }

    /// Makes the read that is next, or enters an interrupt's handlers.
    pub fn give(&mut self, cause: &Cause) -> FollowerStop {
        let stop = self.follower.give(cause);
        self.collect(stop)
    }

    /// Runs to a count, past any findings. False if the run does not get there.
    pub fn pass_to(&mut self, count: u64) -> bool {
        while let FollowerStop::Met(_) = self.run_to(count) {}
        self.count() == count
    }

    /// Runs to a record and takes it, past any findings. False if the run does not allow that.
    pub fn pass(&mut self, record: &Record) -> bool {
        self.pass_to(record.at) && self.give(&record.cause) != FollowerStop::Lost
    }

    fn collect(&mut self, stop: FollowerStop) -> FollowerStop {
        if let FollowerStop::Met(count) = stop {
            let Watching { faults, known } = &mut self.follower.goal;
            let earlier = std::mem::take(known);
            for finding in faults.findings.iter() {
                let key = (finding.kind, source_place(&self.program, finding.pc));
                self.sightings.extend((!earlier.contains(&key)).then(|| sighting(finding, count)));
                known.push(key);
            }
        }
        stop
    }

    /// The findings since the last call. Each kind is seen only once at a place.
    pub fn take_sightings(&mut self) -> Vec<Sighting> {
        std::mem::take(&mut self.sightings)
    }

    /// The findings that only the whole run shows, given that it is over.
    pub fn conclude(&mut self) -> Vec<Sighting> {
        self.follower.with_context(|context, Watching { faults, .. }| {
            let confirmed = faults.detectors.take_confirmed(context, true);
            let wanted =
                confirmed.iter().filter(|it| faults.policy.severity(it.kind, it.pc).is_some());
            wanted.map(|it| sighting(it, it.path.state.instructions)).collect()
        })
    }

    /// Lets what has been seen be seen again.
    pub fn forget_sightings(&mut self) -> Result<(), Error> {
        self.sightings.clear();
        if !self.follower.goal.known.is_empty() {
            // Some detectors stop looking for what they have found.
            self.follower.goal = Watching::new(&self.program, &self.start, &self.options)?;
        }
        Ok(())
    }

    /// `None` once the run has ended.
    pub fn bookmark(&self) -> Option<Bookmark> {
        self.follower.bookmark().map(Bookmark)
    }

    pub fn go_back(&mut self, bookmark: &Bookmark) {
        self.follower.go_back(&bookmark.0);
    }

    pub fn into_notes(self) -> RunNotes {
        RunNotes(self.follower.into_notes())
    }
}

fn sighting(finding: &PendingFinding, count: u64) -> Sighting {
    Sighting { kind: finding.kind, message: finding.message.clone(), pc: finding.pc, count }
}
