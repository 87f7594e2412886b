//! What the inputs have to be for a path to take a branch.

use std::rc::Rc;

use crate::Set;
use crate::expr::{Arena, Plan, Value};
use crate::fold::path::{FoldedPath, ForkSide, Origin, Source};

/// More would be of no use to a reader.
const MOST_FACTS: usize = 100;

#[derive(Clone, Default)]
pub(in crate::fold) struct Reason {
    pub facts: Vec<Fact>,
    /// Whether there is more to it than the facts say.
    pub is_partial: bool,
}

#[derive(Clone)]
pub(in crate::fold) struct Fact {
    /// A read.
    pub origin: Rc<Origin>,
    /// `None` where they depend on other inputs.
    pub values: Option<Set>,
    pub example: i64,
}

impl Fact {
    fn is_about(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.origin, &other.origin)
    }
}

impl Reason {
    /// For a path that has just decided on a condition.
    pub fn new<N>(arena: &Arena, path: &FoldedPath<N>, condition: Value) -> Self {
        let mut inputs = Plan::new(arena, [condition]).variables;
        inputs.sort_unstable();
        let (mut reason, is_on_one) = (Self::default(), inputs.len() == 1);
        for mut index in inputs.into_iter().map(|index| index as usize) {
            let is_byte = matches!(path.origins[index].source, Source::Byte);
            while index > 0 && matches!(path.origins[index].source, Source::Byte) {
                index -= 1;
            }
            let (origin, variable) =
                (&path.origins[index], &path.state().trail.known.variables[index]);
            let is_exact = is_on_one && !is_byte && variable.allowed != origin.domain;
            let values = is_exact.then(|| variable.allowed.clone());
            match origin.read() {
                Some(_) => {
                    reason.add(Fact { origin: Rc::clone(origin), values, example: variable.value })
                }
                None => reason.is_partial = true,
            }
        }
        reason
    }

    pub fn unknown() -> Self {
        Self { facts: Vec::new(), is_partial: true }
    }

    /// Whether the facts say just which inputs lead down the branch.
    pub fn is_exact(&self) -> bool {
        !self.is_partial
            && !self.facts.is_empty()
            && self.facts.iter().all(|it| it.values.is_some())
    }

    pub fn of_forks(forks: &[&ForkSide]) -> Self {
        forks.iter().fold(Self::default(), |all, it| all.and(&it.reason))
    }

    /// A later fact about a read holds all that an earlier one said.
    fn add(&mut self, fact: Fact) {
        match self.facts.iter().position(|it| it.is_about(&fact)) {
            Some(at) if self.facts[at].values.is_none() => self.facts[at].example = fact.example,
            Some(at) => self.facts[at] = fact,
            None if self.facts.len() < MOST_FACTS => self.facts.push(fact),
            None => self.is_partial = true,
        }
    }

    pub fn and(&self, later: &Self) -> Self {
        let mut both =
            Self { facts: self.facts.clone(), is_partial: self.is_partial || later.is_partial };
        later.facts.iter().cloned().for_each(|fact| both.add(fact));
        both
    }

    /// Exact where the two differ in the values of one read. Otherwise this one is kept as an example.
    pub fn or(&self, other: &Self) -> Self {
        let is_comparable = self.facts.len() == other.facts.len()
            && self
                .facts
                .iter()
                .zip(&other.facts)
                .all(|(a, b)| a.is_about(b) && a.values.is_some() && b.values.is_some());
        let mut either =
            Self { facts: self.facts.clone(), is_partial: self.is_partial || other.is_partial };
        let mut differing =
            either.facts.iter_mut().zip(&other.facts).filter(|(a, b)| a.values != b.values);
        match (differing.next(), differing.next()) {
            (None, _) if is_comparable => {}
            (Some((own, others)), None) if is_comparable => {
                let sets = own.values.iter().chain(&others.values);
                own.values = Some(Set::union_of(sets.flat_map(Set::intervals).copied().collect()));
            }
            _ => either.is_partial = true,
        }
        either.facts.retain(|fact| fact.values.as_ref() != Some(&fact.origin.domain));
        either
    }

    pub fn shares_input(&self, other: &Self) -> bool {
        self.facts.iter().any(|one| other.facts.iter().any(|it| it.is_about(one)))
    }
}
