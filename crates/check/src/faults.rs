//! The goal of a check, which shows every step to every detector.

use std::collections::BTreeSet;

use whatif_explore::directed::{Access, Context, Executed, Goal, Moves, SymbolicPath};
use whatif_explore::fold::Example;
use whatif_explore::machine::{Halt, State};
use whatif_explore::{Error, Search};

use crate::finding::{FindingKey, PendingFinding, PendingFindings, Severity};
use crate::folding::{Foldable, Lead, Purpose};
use crate::intervals::Intervals;
use crate::kinds::{AllNotes, Detectors, Observation, Sequel, Setup};
use crate::options::CheckOptions;
use crate::policy::Policy;

/// With `FOLDS`, it is the goal of a folding search, which looks for no warnings.
#[derive(Clone)]
pub(crate) struct Faults<const FOLDS: bool = false> {
    pub detectors: Detectors,
    pub findings: PendingFindings,
    pub policy: Policy,
    /// Whether some run was followed no further because of a fault that does not trap.
    pub has_ended_runs: bool,
    options: CheckOptions,
    /// In a proof, the faults that are known already. Any other ends it.
    known: Option<BTreeSet<FindingKey>>,
    /// How many findings have been held against those, and whether one was new.
    news: (usize, bool),
}

pub(crate) type FaultNotes = (Intervals, AllNotes);

impl<const FOLDS: bool> Faults<FOLDS> {
    pub fn new(search: &Search, options: &CheckOptions) -> Result<Self, Error> {
        Ok(Self {
            detectors: Detectors::new(&Setup { search, options })?,
            findings: PendingFindings::default(),
            policy: Policy::new(search.program, options)?,
            has_ended_runs: false,
            options: options.clone(),
            known: None,
            news: (0, false),
        })
    }

    /// The notes of the path on which a search starts.
    pub fn first_notes(&self) -> FaultNotes {
        (Intervals::default(), self.detectors.first_notes())
    }

    /// Shows the detectors the instruction that is next.
    #[inline]
    pub fn show_next(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        (intervals, notes): &FaultNotes,
        next: &Executed,
    ) -> Sequel {
        let (findings, policy) = (&mut self.findings, &self.policy);
        let seen = &mut Observation { context, path, intervals, findings, policy };
        self.detectors.before_step::<FOLDS>(seen, notes, next)
    }

    /// The faults that are wanted, and are not among these.
    fn faults_besides<'a>(
        &'a self,
        known: &'a BTreeSet<FindingKey>,
    ) -> impl Iterator<Item = &'a PendingFinding> {
        let is_fault =
            |it: &PendingFinding| self.policy.severity(it.kind, it.pc) == Some(Severity::Fault);
        self.findings
            .with_keys()
            .filter(move |(key, it)| is_fault(it) && !known.contains(key))
            .map(|it| it.1)
    }

    #[inline]
    fn look_for_news(&mut self) {
        if FOLDS && self.findings.count() != self.news.0 {
            let has_news =
                self.known.as_ref().is_some_and(|it| self.faults_besides(it).next().is_some());
            self.news = (self.findings.count(), has_news);
        }
    }
}

impl<const FOLDS: bool> Goal for Faults<FOLDS> {
    type Notes = FaultNotes;

    fn is_met(&self) -> bool {
        self.news.1
    }

    fn helper(&self) -> Option<Self> {
        Some(self.clone())
    }

    fn absorb(&mut self, helper: Self) {
        self.detectors.absorb(helper.detectors);
        self.findings.absorb(helper.findings);
        self.has_ended_runs |= helper.has_ended_runs;
    }

    fn looks_at_pins(&self) -> bool {
        self.detectors.looks_at_pins()
    }

    fn goes_on_when_known(&self, state: &State, (_, notes): &mut Self::Notes) -> bool {
        self.detectors.goes_on_when_known(state, notes)
    }

    #[inline]
    fn takes_moves(&self, (_, notes): &Self::Notes) -> bool {
        self.detectors.takes_moves(notes)
    }

    #[inline]
    fn on_moves(&mut self, state: &State, (_, notes): &mut Self::Notes, moves: &Moves) {
        self.detectors.on_moves(state, notes, moves);
    }

    #[inline]
    fn before_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        notes: &Self::Notes,
        next: &Executed,
    ) -> Result<(), Halt> {
        let sequel = self.show_next(context, path, notes, next);
        self.look_for_news();
        self.has_ended_runs |= !matches!(sequel, Sequel::GoOn);
        match sequel {
            Sequel::GoOn => {}
            Sequel::GoOnWith(known) => path.state.trail.known = *known,
            Sequel::End => return Err(Halt::Finished),
        }
        Ok(())
    }

    #[inline]
    fn on_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        (intervals, notes): &mut Self::Notes,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        if !FOLDS {
            intervals.on_step(&mut context.stepper.solver, &path.state, executed);
        }
        let (findings, policy) = (&mut self.findings, &self.policy);
        let seen = &mut Observation { context, path, intervals, findings, policy };
        self.detectors.on_step::<FOLDS>(seen, notes, executed, access);
        self.look_for_news();
    }

    fn on_end(
        &mut self,
        context: &mut Context,
        path: SymbolicPath,
        (intervals, _): &Self::Notes,
        halt: Halt,
    ) {
        if let Halt::Trap(trap) = halt {
            let (findings, policy) = (&mut self.findings, &self.policy);
            let seen = &mut Observation { context, path: &path, intervals, findings, policy };
            self.detectors.on_trap(seen, trap);
            self.look_for_news();
        }
    }
}

impl Faults {
    /// The faults that it has found, without those that it assumes away.
    fn real_faults(&self) -> BTreeSet<FindingKey> {
        let real = self.findings.with_keys().filter(|(_, it)| !it.needs_long_interval);
        real.map(|(key, _)| key.clone()).collect()
    }
}

impl Foldable for Faults {
    type Folded = Faults<true>;

    fn folded(&self, search: &Search, purpose: Purpose) -> Option<Faults<true>> {
        let can_fold = self.detectors.can_fold()
            && (self.options.denied.is_empty() || purpose == Purpose::Examples);
        let goal = can_fold.then(|| Faults::new(search, &self.options).ok())??;
        Some(Faults {
            known: (purpose == Purpose::ProofUntilLead).then(|| self.real_faults()),
            ..goal
        })
    }

    fn leads(&self, folded: &Faults<true>) -> Vec<Lead> {
        let lead = |it: &PendingFinding| Lead {
            example: Example::of(&it.path.state),
            pc: it.pc,
            subject: it.kind.description,
            is_overflow: it.kind.name == "overflow",
        };
        folded.faults_besides(&self.real_faults()).map(lead).collect()
    }

    fn found_count(&self) -> usize {
        self.real_faults().len()
    }

    fn assumptions(folded: &Faults<true>) -> Vec<String> {
        folded.detectors.assumptions()
    }
}
