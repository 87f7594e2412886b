//! What the kinds that look at arithmetic share: each judges the instructions with its marks.

use std::marker::PhantomData;

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_explore::{Bounds, Error};
use whatif_program::Mark;

use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::FindingKind;
use crate::suspicion::{Suspicion, Trial};

pub(super) trait ArithmeticKind: Clone {
    const KIND: FindingKind;

    fn is_its_mark(mark: Mark) -> bool;

    /// The next instruction has one of its marks.
    fn inspect(trial: &mut Trial, mark: Mark, next: &Executed);

    /// The run goes on with the wrong value, as the program does.
    fn suspicion(next: &Executed, condition: Value) -> Suspicion {
        Suspicion { kind: Self::KIND, pc: next.pc, condition, is_fatal: false }
    }
}

#[derive(Clone)]
pub(super) struct Marked<K> {
    /// By pc, and empty for a program that was built without marks. Libraries often count on how
    /// arithmetic wraps, so theirs are left out.
    marks: Vec<Option<Mark>>,
    kind: PhantomData<K>,
}

impl<K: ArithmeticKind> Detector for Marked<K> {
    const KIND: FindingKind = K::KIND;
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let mark =
            |pc| program.mark(pc).filter(|&it| K::is_its_mark(it) && program.is_user_code(pc));
        let count = if program.has_addresses() { program.pc_count() } else { 0 };
        Ok(Self { marks: (0..count).map(mark).collect(), kind: PhantomData })
    }

    fn applies(&self, _: &Bounds) -> bool {
        !self.marks.is_empty()
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, (): &(), next: &Executed) -> Sequel {
        if let Some(&Some(mark)) = self.marks.get(next.pc as usize) {
            K::inspect(&mut Trial::new(seen), mark, next);
        }
        Sequel::GoOn
    }
}
