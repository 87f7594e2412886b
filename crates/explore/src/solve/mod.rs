//! Decides whether a path can take a side of a condition, by the cheapest means that settles it.
//!
//! An answer depends only on the question, never on what was asked before or on which thread.

mod backwards;
mod constraints;
mod enumerate;
mod order;
mod rough;
mod smt;
mod texts;
mod through_one;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::backwards::work_back;
pub use self::constraints::{Assumption, Constraints, Meaning, Tie, Variable};
pub use self::enumerate::{SMALL_DOMAIN, satisfying};
pub use self::smt::SolverChoice;
use crate::Set;
use crate::expr::{Arena, Builder, Op, Plan, Support, Value, effort};
use crate::limits::{Budget, HAS_ENDED};

/// How many of a condition's variables are tried alone, newest first.
const MOST_VARIED: usize = 4;
// In operations, at about a nanosecond each.
const EFFORT_BEFORE_SOLVER: usize = 1_000_000;
const EFFORT_OF_WORKING_BACK: u64 = 20_000_000;
const EFFORT_WITHOUT_SOLVER: usize = 400_000_000;
/// A quick proof takes a condition of more steps to go either way, and a quick search for examples
/// leaves out a question of more.
const MOST_STEPS_IN_A_PROOF: usize = 300;
const MOST_QUICK_STEPS: usize = 3000;
// In steps of a search, for what is not counted as effort: the cheap tries, and an SMT solver.
const WORK_OF_TRYING: u64 = 500;
const WORK_OF_ASKING: u64 = 200_000;
const OPERATIONS_PER_STEP: u64 = 40;

const TOO_HARD: &str = "it would take too long to solve";

#[derive(Clone)]
pub enum Answer {
    /// A value for each of the plan's variables.
    Found(Vec<i64>),
    Impossible,
    Unknown,
}

pub enum Side {
    Possible(Assumption),
    Impossible,
    /// Says why it could not be decided.
    Unknown(String),
}

/// One thread's means of solving.
pub struct Solver<'a> {
    pub build: Builder<'a>,
    smt: smt::Smt<'a>,
    budget: &'a Budget<'a>,
    /// Sends every question to the SMT solver, to test the encoding.
    is_smt_only: bool,
    /// For a condition on one variable, the parts of a set where it fails and holds.
    splits: FxHashMap<(Value, Set), Option<[Set; 2]>>,
    answers: FxHashMap<(Vec<Value>, Vec<Set>), Answer>,
    /// The program's own texts, which are tried as messages.
    pub literals: Vec<&'a [u8]>,
    /// Whether to do without the SMT solver and the longest tries.
    pub(crate) is_quick: bool,
    /// Whether a side that cannot be decided counts as possible, with nothing learnt. That is for a
    /// proof, which may follow too many paths but never too few.
    pub(crate) assumes_possible: bool,
    /// Whether a proof does not even try what is not small.
    pub(crate) is_rough: bool,
    /// How often a proof has gone on without an answer.
    pub(crate) guesses: u64,
    /// How often it has said that it cannot decide.
    pub(crate) unanswered: u64,
    /// The steps that its questions have cost besides their effort.
    work: u64,
    /// The effort of its thread when it was made.
    first_effort: u64,
}

impl<'a> Solver<'a> {
    pub fn new(arena: &'a Arena, choice: &'a SolverChoice, budget: &'a Budget) -> Self {
        Self {
            build: Builder::new(arena),
            smt: smt::Smt::new(choice, budget),
            budget,
            is_smt_only: choice.is_only_means,
            splits: FxHashMap::default(),
            answers: FxHashMap::default(),
            literals: Vec::new(),
            is_quick: false,
            assumes_possible: false,
            is_rough: false,
            guesses: 0,
            unanswered: 0,
            work: 0,
            first_effort: effort::spent(),
        }
    }

    /// About how many steps of a search have gone on expressions. Ask on the thread that made it.
    pub(crate) fn work(&self) -> u64 {
        self.work + (effort::spent() - self.first_effort) / OPERATIONS_PER_STEP
    }

    pub fn arena(&self) -> &'a Arena {
        self.build.arena
    }

    /// The bits of a value for the path's present choice of inputs.
    pub fn evaluate(&self, known: &Constraints, value: Value) -> u64 {
        value.bits().unwrap_or_else(|| {
            let plan = Plan::new(self.arena(), [value]);
            plan.evaluate(&known.values_for(&plan))[plan.roots[0]]
        })
    }

    /// Whether `condition` can be nonzero on this path, or with `holds` false, zero.
    pub fn side(&mut self, known: &Constraints, condition: Value, holds: bool) -> Side {
        let Value::Expr(id) = condition else {
            return if (condition != Value::ZERO) == holds {
                Side::Possible(Assumption::default())
            } else {
                Side::Impossible
            };
        };
        let node = self.arena().node(id);
        if let Support::One(index) = node.support
            && !self.is_smt_only
        {
            // A condition and its negation share one entry in the cache.
            let (positive, holds) =
                if let Op::Unary(whatif_vm::numeric::Unary::I32Eqz, inner) = node.op {
                    (inner, !holds)
                } else {
                    (condition, holds)
                };
            if let Some(parts) = self.split(positive, &known.variable(index).allowed) {
                let allowed = parts[usize::from(holds)].clone();
                return self.narrow(known, index, allowed);
            }
        }
        let condition = if holds { condition } else { self.build.not(condition) };
        if condition.bits().is_some() {
            return self.side(known, condition, true);
        }
        self.tie(known, condition)
    }

    fn split(&mut self, condition: Value, allowed: &Set) -> Option<&[Set; 2]> {
        let arena = self.arena();
        let parts = self.splits.entry((condition, allowed.clone())).or_insert_with(|| {
            let proven =
                satisfying(&Plan::new(arena, [condition]), &allowed.hull()[..1], 0, allowed);
            proven.is_exact.then(|| [allowed.without(&proven.values), proven.values])
        });
        parts.as_ref()
    }

    /// Whether the variable can be one of `allowed`.
    fn narrow(&mut self, known: &Constraints, index: u32, allowed: Set) -> Side {
        let variable = known.variable(index);
        let Some(simplest) = variable.example(&allowed) else { return Side::Impossible };
        let allowed = self.without_fine_gaps(allowed);
        let mut assumption =
            Assumption { narrowed: Some((index, allowed.clone())), ..Assumption::default() };
        if allowed.contains(variable.value) {
            return Side::Possible(assumption);
        }
        if variable.ties().is_empty() {
            assumption.values.push((index, simplest));
            return Side::Possible(assumption);
        }
        self.complete(known, &[index], assumption)
    }

    fn tie(&mut self, known: &Constraints, condition: Value) -> Side {
        let plan = Plan::new(self.arena(), [condition]);
        let holds_already = plan.holds(&known.values_for(&plan));
        let mut free: Vec<u32> = plan
            .variables
            .iter()
            .copied()
            .filter(|&index| !known.variable(index).allowed.is_single())
            .collect();
        if free.is_empty() {
            return if holds_already {
                Side::Possible(Assumption::default())
            } else {
                Side::Impossible
            };
        }
        free.sort_unstable_by(|a, b| b.cmp(a));
        let assumption = Assumption {
            tie: Some(Arc::new(Tie { condition, variables: free.clone(), is_definition: false })),
            ..Assumption::default()
        };

        if holds_already {
            Side::Possible(assumption)
        } else if self.is_quick && self.assumes_possible && plan.steps.len() > MOST_STEPS_IN_A_PROOF
        {
            self.guess(known, assumption)
        } else {
            self.complete(known, &free, assumption)
        }
    }

    /// Finds values for an assumption that the present ones break. It is about `touched`.
    fn complete(
        &mut self,
        known: &Constraints,
        touched: &[u32],
        mut assumption: Assumption,
    ) -> Side {
        if self.is_rough && self.is_large(known, touched, &assumption) {
            return self.guess(known, assumption);
        }
        let allowed = |index: u32| match &assumption.narrowed {
            Some((narrowed, allowed)) if *narrowed == index => allowed.clone(),
            _ => known.variable(index).allowed.clone(),
        };
        let added = assumption.tie.as_ref().map(|tie| tie.condition);
        for &index in touched.iter().take(if self.is_smt_only { 0 } else { MOST_VARIED }) {
            let varied = vary(self.arena(), known, index, added, &allowed(index));

            let value = match known.variable(index) {
                typed @ Variable { meaning: Meaning::Typed, .. } => typed.example(&varied.values),
                _ => varied.values.simplest(),
            };
            if let Some(value) = value {
                assumption.values.push((index, value));
                return Side::Possible(assumption);
            }
        }
        let conditions: Vec<Value> =
            added.into_iter().chain(known.connected(touched, |_| true)).collect();
        let plan = Plan::new(self.arena(), conditions.iter().copied());
        let question =
            (conditions, plan.variables.iter().map(|&index| allowed(index)).collect::<Vec<_>>());
        let is_text = |&index: &u32| known.variable(index).meaning == Meaning::Character;
        if !self.is_smt_only
            && plan.variables.iter().any(is_text)
            && !matches!(self.answers.get(&question), Some(Answer::Impossible))
        {
            let Some(numbers) = through_one::examples(&mut self.build, &plan) else {
                return Side::Impossible;
            };
            if let Some(values) = texts::guess(known, &plan, &question.1, &self.literals, &numbers)
            {
                assumption.values.extend(plan.variables.into_iter().zip(values));
                return Side::Possible(assumption);
            }
        }
        let answer = match self.answers.get(&question) {
            Some(Answer::Unknown) if self.is_quick => Err(TOO_HARD.to_owned()),
            Some(Answer::Unknown) | None => self.answer(&plan, &question.0, &question.1),
            Some(answer) => Ok(answer.clone()),
        };
        let kept = answer.clone().unwrap_or(Answer::Unknown);
        let side = match answer {
            Ok(Answer::Found(mut values)) => {
                texts::make_readable(known, &plan, &question.1, &mut values);
                assumption.values.extend(plan.variables.into_iter().zip(values));
                Side::Possible(assumption)
            }
            Ok(_) => Side::Impossible,
            Err(_) if self.assumes_possible => self.guess(known, assumption),
            Err(reason) => {
                self.unanswered += 1;
                Side::Unknown(reason)
            }
        };
        self.answers.insert(question, kept);
        side
    }

    /// Never gives [`Answer::Unknown`], but the reason for it.
    fn answer(
        &mut self,
        plan: &Plan,
        conditions: &[Value],
        allowed: &[Set],
    ) -> Result<Answer, String> {
        if self.is_smt_only {
            return self.smt.solve(plan, allowed);
        }
        if self.budget.is_stopped() {
            return Err(HAS_ENDED.to_owned());
        }
        let is_too_long = self.is_quick && plan.steps.len() > MOST_QUICK_STEPS;
        let answer = if is_too_long {
            Answer::Unknown
        } else {
            cheaply(self.arena(), plan, conditions, allowed)
        };
        let answer = match answer {
            Answer::Unknown if !self.is_quick => work_back(plan, allowed, EFFORT_OF_WORKING_BACK),
            answer => answer,
        };
        let is_hard = matches!(answer, Answer::Unknown);
        self.work += WORK_OF_TRYING + 5 * plan.steps.len() as u64;
        self.work += WORK_OF_ASKING * u64::from(is_hard && !self.is_quick);
        match answer {
            Answer::Unknown if self.is_quick => Err(TOO_HARD.to_owned()),
            Answer::Unknown => self.smt.solve(plan, allowed).or_else(|reason| {
                let combinations = allowed
                    .iter()
                    .fold(plan.steps.len() as u128, |all, set| all.saturating_mul(set.size()));
                if self.budget.must_stop() {
                    return Err(reason);
                }
                let is_within_reach = combinations <= EFFORT_WITHOUT_SOLVER as u128;
                match enumerate::search(
                    plan,
                    allowed,
                    if is_within_reach { usize::MAX } else { EFFORT_WITHOUT_SOLVER / 40 },
                    || self.budget.must_stop(),
                ) {
                    Answer::Unknown => Err(reason),
                    answer => Ok(answer),
                }
            }),
            answer => Ok(answer),
        }
    }
}

/// Which of `over` a variable can be while all others keep their values, and `added` holds too.
pub fn vary(
    arena: &Arena,
    known: &Constraints,
    index: u32,
    added: Option<Value>,
    over: &Set,
) -> enumerate::Proven {
    let plan = Plan::new(
        arena,
        added.into_iter().chain(known.variable(index).ties().iter().map(|tie| tie.condition)),
    );
    let place = plan.variables.iter().position(|&other| other == index).unwrap_or(0);
    satisfying(&plan, &known.values_for(&plan), place, over)
}

/// New values for the variables after `index` that let it be one of `over`, if they are easily
/// found. Those before it keep theirs.
pub fn adjust_later(
    arena: &Arena,
    known: &Constraints,
    index: u32,
    over: &Set,
) -> Option<Vec<(u32, i64)>> {
    let conditions = known.connected(&[index], |other| other > index);
    let plan = Plan::new(arena, conditions.iter().copied());
    let allowed = plan.variables.iter().map(|&other| {
        let variable = known.variable(other);
        match other.cmp(&index) {
            std::cmp::Ordering::Less => Set::between(variable.value, variable.value),
            std::cmp::Ordering::Equal => variable.allowed.intersection(over),
            std::cmp::Ordering::Greater => variable.allowed.clone(),
        }
    });
    let allowed: Vec<Set> = allowed.collect();
    if allowed.iter().any(Set::is_empty) {
        return None;
    }
    let Answer::Found(values) = cheaply(arena, &plan, &conditions, &allowed) else { return None };
    Some(plan.variables.into_iter().zip(values).collect())
}

fn cheaply(arena: &Arena, plan: &Plan, conditions: &[Value], allowed: &[Set]) -> Answer {
    match order::solve(arena, conditions, &plan.variables, allowed) {
        Answer::Impossible => return Answer::Impossible,
        Answer::Found(mut values)
            if values.iter().zip(allowed).all(|(&value, set)| set.contains(value)) =>
        {
            if plan.holds(&values) {
                return Answer::Found(values);
            }
            if let Some(values) = repair_in_order(arena, plan, conditions, allowed, &values) {
                return Answer::Found(values);
            }
            // The newest condition comes first in the plan, and so do its variables.
            for place in 0..values.len().min(MOST_VARIED) {
                if let Some(value) =
                    satisfying(plan, &values, place, &allowed[place]).values.simplest()
                {
                    values[place] = value;
                    return Answer::Found(values);
                }
            }
        }
        _ => {}
    }
    let sampled = enumerate::sample(plan, allowed);
    match sampled
        .map_or_else(|| work_back(plan, allowed, EFFORT_BEFORE_SOLVER as u64), Answer::Found)
    {
        Answer::Unknown => enumerate::search(plan, allowed, EFFORT_BEFORE_SOLVER, || false),
        answer => answer,
    }
}

/// Goes through the variables in the order read, and moves each as little as its conditions with
/// earlier ones ask. So a longer delay pushes all the later readings of a clock on.
fn repair_in_order(
    arena: &Arena,
    plan: &Plan,
    conditions: &[Value],
    allowed: &[Set],
    start: &[i64],
) -> Option<Vec<i64>> {
    let places: FxHashMap<u32, usize> = plan.variables.iter().copied().zip(0..).collect();
    let mut by_newest = BTreeMap::<u32, Vec<Value>>::new();
    for &condition in conditions {
        let newest = Plan::new(arena, [condition]).variables.into_iter().max()?;
        by_newest.entry(newest).or_default().push(condition);
    }
    let mut values = start.to_vec();
    for (index, conditions) in by_newest {
        let own = Plan::new(arena, conditions);
        let present: Vec<i64> = own.variables.iter().map(|other| values[places[other]]).collect();
        if !own.holds(&present) {
            let (place, among_all) =
                (own.variables.iter().position(|&other| other == index)?, places[&index]);
            values[among_all] =
                satisfying(&own, &present, place, &allowed[among_all]).values.simplest()?;
        }
    }
    Some(values)
}
