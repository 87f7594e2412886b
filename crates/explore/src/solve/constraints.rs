//! What a path has learnt about its inputs, and one choice of them that follows it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Set;
use crate::expr::{Plan, Value};

/// A condition that holds on the path and that no set of one variable expresses.
#[derive(Debug)]
pub struct Tie {
    pub condition: Value,
    pub variables: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Its domain, narrowed by every condition on it alone.
    pub allowed: Set,
    pub value: i64,
    ties: Option<Arc<Vec<Arc<Tie>>>>,
}

impl Variable {
    pub fn ties(&self) -> &[Arc<Tie>] {
        self.ties.as_deref().map_or(&[], |ties| ties)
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
}

impl Constraints {
    pub fn add_variable(&mut self, allowed: Set, value: i64) -> u32 {
        self.variables.push(Variable { allowed, value, ties: None });
        self.variables.len() as u32 - 1
    }

    pub fn variable(&self, index: u32) -> &Variable {
        &self.variables[index as usize]
    }

    pub fn values_for(&self, plan: &Plan) -> Vec<i64> {
        plan.variables.iter().map(|&index| self.variable(index).value).collect()
    }

    pub fn assume(&mut self, assumption: Assumption) {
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

    /// The conditions that bear on these variables, directly or through others that `is_free`.
    pub fn connected(&self, from: &[u32], is_free: impl Fn(u32) -> bool) -> Vec<Value> {
        let mut pending = from.to_vec();
        let (mut reached, mut seen) =
            (from.iter().copied().collect::<FxHashSet<_>>(), FxHashSet::default());
        let mut conditions = Vec::new();
        while let Some(index) = pending.pop() {
            for tie in self.variable(index).ties().iter().filter(|tie| seen.insert(tie.condition)) {
                conditions.push(tie.condition);
                pending.extend(
                    tie.variables.iter().filter(|&&other| is_free(other) && reached.insert(other)),
                );
            }
        }
        conditions
    }
}
