//! What a path has learnt about its inputs, and one choice of them that follows it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use whatif_program::parts::Values;

use crate::Set;
use crate::expr::{Arena, Interval, Plan, Value};

/// The most pairs of values that are tried to take an input out of a tie.
const MOST_PAIRS: u128 = 1 << 13;

/// A condition that holds on the path and that no set of one variable expresses.
#[derive(Debug)]
pub struct Tie {
    pub condition: Value,
    pub variables: Vec<u32>,
    /// Whether it only states the domain of its newest variable, and so rules out no other input.
    pub is_definition: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Its domain, narrowed by every condition on it alone.
    pub allowed: Set,
    pub value: i64,
    pub meaning: Meaning,
    ties: Option<Arc<Vec<Arc<Tie>>>>,
}

/// What a variable stands for, which decides which of its values makes the best example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Number,
    /// That of a part's message, or a negative number if there is none.
    Length,
    Character,
    /// A byte from a serial port, in an example that a person may want to type.
    Typed,
}

impl Variable {
    /// Whether it is a character that is already the best example.
    pub fn is_filler(&self) -> bool {
        self.meaning == Meaning::Character && self.value == i64::from(Values::FILLER)
    }

    /// The best example among some of its values.
    pub fn example(&self, values: &Set) -> Option<i64> {
        let liked: &[[i64; 2]] = match self.meaning {
            Meaning::Number => &[],
            Meaning::Length => &[[-1, -1]],
            Meaning::Character | Meaning::Typed => {
                &[[0x61, 0x7a], [0x30, 0x7e], [0x20, 0x2f], [1, 0x7f]]
            }
        };
        let within =
            |&[low, high]: &[i64; 2]| values.intersection(&Set::between(low, high)).simplest();
        liked.iter().find_map(within).or_else(|| values.simplest())
    }

    pub(crate) fn mark_as_typed(&mut self) {
        self.meaning = Meaning::Typed;
        if self.ties().is_empty() {
            self.value = self.example(&self.allowed).unwrap_or(self.value);
        }
    }

    pub fn ties(&self) -> &[Arc<Tie>] {
        self.ties.as_deref().map_or(&[], |ties| ties)
    }

    /// Whether it surely has the same ties as another copy.
    pub(crate) fn shares_ties_with(&self, other: &Self) -> bool {
        std::ptr::eq(self.ties(), other.ties()) || self.ties().is_empty() && other.ties().is_empty()
    }
}

/// The variables' values always satisfy all of it.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub variables: Vec<Variable>,
}

/// What taking one side of a condition adds, with the values that have to change for it.
#[derive(Clone, Debug, Default)]
pub struct Assumption {
    pub narrowed: Option<(u32, Set)>,
    pub tie: Option<Arc<Tie>>,
    pub values: Vec<(u32, i64)>,
    /// A variable whose ties a proof gives up.
    pub untied: Option<u32>,
}

impl Assumption {
    pub(crate) fn into_definition(mut self) -> Self {
        if let Some(tie) = self.tie.as_mut().and_then(Arc::get_mut) {
            tie.is_definition = true;
        }
        self
    }
}

impl Constraints {
    pub fn add_variable(&mut self, allowed: Set, value: i64) -> u32 {
        self.variables.push(Variable { allowed, value, meaning: Meaning::Number, ties: None });
        self.variables.len() as u32 - 1
    }

    /// Adds a variable like one of another path, but without its ties.
    pub(crate) fn add_copy(&mut self, variable: &Variable) -> u32 {
        self.variables.push(Variable {
            ties: None,
            allowed: variable.allowed.clone(),
            ..*variable
        });
        self.variables.len() as u32 - 1
    }

    pub fn variable(&self, index: u32) -> &Variable {
        &self.variables[index as usize]
    }

    pub fn values_for(&self, plan: &Plan) -> Vec<i64> {
        plan.variables.iter().map(|&index| self.variable(index).value).collect()
    }

    /// Bounds on a plan's first root at its own width, from the set of each variable alone.
    pub fn bounds(&self, plan: &Plan) -> Interval {
        let hulls = plan.variables.iter().map(|&index| self.variable(index).allowed.hull());
        let hulls: Vec<_> = hulls.map(|[low, high]| Interval { low, high }).collect();
        plan.bounds(&hulls).next().unwrap_or(Interval::all(true))
    }

    pub fn assume(&mut self, assumption: Assumption) {
        if let Some(ties) = assumption.untied.and_then(|index| self.variable(index).ties.clone()) {
            ties.iter().for_each(|tie| self.remove_tie(tie));
        }
        if let Some((index, allowed)) = assumption.narrowed {
            self.variables[index as usize].allowed = allowed;
        }
        if let Some(tie) = assumption.tie {
            for &index in &tie.variables {
                Arc::make_mut(self.variables[index as usize].ties.get_or_insert_default())
                    .push(Arc::clone(&tie));
            }
        }
        for (index, value) in assumption.values {
            self.variables[index as usize].value = value;
        }
    }

    /// Adds a condition that the present values satisfy.
    pub(crate) fn add_tie(&mut self, arena: &Arena, condition: Value, is_definition: bool) {
        let mut variables = Plan::new(arena, [condition]).variables;
        variables.sort_unstable_by(|a, b| b.cmp(a));
        let tie = Some(Arc::new(Tie { condition, variables, is_definition }));
        self.assume(Assumption { tie, ..Assumption::default() });
    }

    pub(crate) fn remove_tie(&mut self, tie: &Arc<Tie>) {
        for &index in &tie.variables {
            if let Some(ties) = &mut self.variables[index as usize].ties {
                Arc::make_mut(ties).retain(|other| !Arc::ptr_eq(other, tie));
            }
        }
    }

    /// The conditions that bear on these variables, directly or through others that `is_free`.
    pub fn connected(&self, from: &[u32], is_free: impl Fn(u32) -> bool) -> Vec<Value> {
        self.connected_ties(from, is_free).iter().map(|tie| tie.condition).collect()
    }

    /// The same as ties, listed outwards from the variables.
    fn connected_ties(&self, from: &[u32], is_free: impl Fn(u32) -> bool) -> Vec<&Tie> {
        let mut pending = from.to_vec();
        let (mut reached, mut seen) =
            (from.iter().copied().collect::<FxHashSet<_>>(), FxHashSet::default());
        let mut ties = Vec::new();
        while let Some(index) = pending.pop() {
            for tie in self.variable(index).ties().iter().filter(|tie| seen.insert(tie.condition)) {
                ties.push(&**tie);
                pending.extend(
                    tie.variables.iter().filter(|&&other| is_free(other) && reached.insert(other)),
                );
            }
        }
        ties
    }

    /// The conditions that bear on the `held` inputs, and sets that stand in for the rest.
    ///
    /// Where a tie joins a small input to one that nothing else mentions, the values that it leaves
    /// to the first say as much. Otherwise a chain of readings, each bounded by the one before,
    /// would make every round a new state.
    pub(crate) fn project(&self, arena: &Arena, held: &[u32]) -> (Vec<Value>, FxHashMap<u32, Set>) {
        let ties = self.connected_ties(held, |_| true);
        let mut mentions = FxHashMap::<u32, u32>::default();
        for &index in held.iter().chain(ties.iter().flat_map(|tie| &tie.variables)) {
            *mentions.entry(index).or_default() += 1;
        }
        let (mut left, mut narrowed) = (Vec::new(), FxHashMap::<u32, Set>::default());
        // The ends of chains come last.
        for tie in ties.into_iter().rev() {
            let allowed = |index| narrowed.get(&index).unwrap_or(&self.variable(index).allowed);
            // A tie does not list the inputs that had only one value left when it was made.
            let pair = match tie.variables[..] {
                [kept] => Some((kept, None)),
                [kept, unused] | [unused, kept] if mentions[&unused] == 1 => {
                    Some((kept, Some(unused)))
                }
                _ => None,
            };
            let is_small = |&(kept, unused): &(u32, Option<u32>)| {
                let others = unused.map_or(1, |unused| allowed(unused).size());
                allowed(kept).size().saturating_mul(others) <= MOST_PAIRS
            };
            let Some((kept, unused)) = pair.filter(is_small) else {
                left.push(tie.condition);
                continue;
            };
            let plan = Plan::new(arena, [tie.condition]);
            let mut values = self.values_for(&plan);
            let slot =
                |index| plan.variables.iter().position(|&other| other == index).unwrap_or_default();
            let is_possible = |&value: &i64| {
                values[slot(kept)] = value;
                let Some(unused) = unused else { return plan.holds(&values) };
                allowed(unused).values().any(|other| {
                    values[slot(unused)] = other;
                    plan.holds(&values)
                })
            };
            let possible = allowed(kept).values().filter(is_possible).map(|value| [value; 2]);
            narrowed.insert(kept, Set::union_of(possible.collect()));
            mentions.entry(kept).and_modify(|count| *count -= 1);
        }
        (left, narrowed)
    }
}
