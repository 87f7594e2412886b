//! Works back from what the conditions must give to what the inputs must be.
//!
//! Each step of a plan has a set of the values that it may still take. When that shrinks, so do the
//! sets of its operands. Where a step can get its value in several ways, they are tried in turn.
//! That settles comparisons of texts, whose bytes are too many for trying values.

mod operands;

use self::operands::Operands;
use super::Answer;
use crate::Set;
use crate::expr::{Op, Plan, Step, effort};

/// An operand with more values than this is not tried value by value.
const MOST_CASES: u128 = 257;
const MOST_GUESSES: usize = 512;

/// The guesses that something follows from, as one bit for each.
#[derive(Clone, Copy, Default)]
struct Reasons([u64; MOST_GUESSES / 64]);

impl Reasons {
    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }

    fn toggled(mut self, guess: usize) -> Self {
        self.0[guess / 64] ^= 1 << (guess % 64);
        self
    }

    fn latest(self) -> Option<usize> {
        let word = self.0.iter().rposition(|&bits| bits != 0)?;
        Some(64 * word + self.0[word].ilog2() as usize)
    }
}

/// That a step has one value, with what it takes to go back on that.
struct Guess {
    step: usize,
    value: i64,
    changes: usize,
    open: Vec<usize>,
}

struct Search<'p, 'a> {
    plan: &'p Plan<'a>,
    operands: Operands<'p, 'a>,
    /// For each step, the values that are left, as signed numbers of its width.
    sets: Vec<(Set, Reasons)>,
    /// What each change has replaced, oldest first.
    changes: Vec<(usize, (Set, Reasons))>,
    /// The steps whose operands may not give what is asked of them. The last goes first.
    open: Vec<usize>,
    guesses: Vec<Guess>,
}

/// Takes about `spare` operations at most.
pub fn work_back(plan: &Plan, allowed: &[Set], spare: u64) -> Answer {
    let (deadline, operands) = (effort::spent() + spare, Operands::new(plan, allowed));
    let sets =
        (0..plan.steps.len()).map(|step| (operands.first_set(step), Reasons::default())).collect();
    let mut search =
        Search { plan, operands, sets, changes: Vec::new(), open: Vec::new(), guesses: Vec::new() };
    // The newest condition is the first root, and the one that is likeliest to fail.
    let mut roots = plan.roots.iter().rev();
    let mut outcome = roots.try_for_each(|&root| search.exclude(root, 0, Reasons::default()));
    while effort::spent() < deadline && search.guesses.len() < MOST_GUESSES {
        outcome = match outcome.and_then(|()| search.propagate()) {
            Ok(Some(step)) => search.guess(step),
            Ok(None) => return search.conclude(),
            Err(reasons) => match reasons.latest() {
                Some(guess) => search.take_back(guess, reasons.toggled(guess)),
                None => return Answer::Impossible,
            },
        };
    }
    Answer::Unknown
}

/// The error is a contradiction.
type Outcome<T = ()> = Result<T, Reasons>;

impl Search<'_, '_> {
    fn narrow(&mut self, step: usize, wanted: &Set, reasons: Reasons) -> Outcome {
        let (old, earlier) = &self.sets[step];
        let (left, reasons) = (old.intersection(wanted), reasons.and(*earlier));
        effort::spend(effort::OF_PLANNING * (1 + left.intervals().len()));
        if left.is_empty() {
            return Err(reasons);
        }
        if left == *old {
            return Ok(());
        }
        let at_once = self.operands.of_sole_variable(step, &left);
        self.changes.push((step, std::mem::replace(&mut self.sets[step], (left, reasons))));
        match at_once {
            Some((variable, values)) => self.narrow(variable, &values, reasons),
            None => {
                self.open.retain(|&other| other != step);
                self.open.push(step);
                Ok(())
            }
        }
    }

    fn exclude(&mut self, step: usize, value: i64, reasons: Reasons) -> Outcome {
        self.narrow(step, &self.sets[step].0.without(&Set::between(value, value)), reasons)
    }

    /// Draws every conclusion that needs no guess. Gives the step to guess next, if any is left.
    fn propagate(&mut self) -> Outcome<Option<usize>> {
        let (mut at, mut next) = (self.open.len(), None);
        while let Some(earlier) = at.checked_sub(1) {
            let step = self.open.remove(earlier);
            match self.pass_down(step)? {
                Some(operand) => {
                    self.open.insert(earlier, step);
                    (at, next) = (earlier, next.or(Some(operand)));
                }
                None => (at, next) = (self.open.len(), None),
            }
        }
        Ok(next)
    }

    /// Narrows a step's operands to what it needs, or else gives one that has to be known first.
    fn pass_down(&mut self, step: usize) -> Outcome<Option<usize>> {
        effort::spend(effort::OF_BOUNDING);
        let Step::Node(node, operands) = self.plan.steps[step] else { return Ok(None) };
        let (wanted, mut reasons) = (&self.sets[step].0, self.sets[step].1);
        if let Op::Select(_) = node.op {
            let (condition, because) = &self.sets[operands[0]];
            if condition.contains(0) && !condition.is_single() {
                return Ok(Some(operands[0]));
            }
            let taken = operands[if condition.contains(0) { 2 } else { 1 }];
            let wanted = self.operands.as_choice(step, taken, wanted);
            return self.narrow(taken, &wanted, reasons.and(*because)).map(|()| None);
        }
        let operands = &operands[..node.op.operands().len()];
        let by_size = |&operand: &usize| self.sets[operand].0.size();
        let Some(last) = operands.iter().copied().max_by_key(by_size) else { return Ok(None) };
        let others = || operands.iter().copied().filter(|&it| it != last);
        if let Some(unknown) = others().filter(|it| by_size(it) > 1).min_by_key(by_size) {
            // A step that is left alone may spoil the values that are found, but hides none.
            return Ok(Some(unknown).filter(|it| by_size(it) <= MOST_CASES));
        }
        reasons = others().fold(reasons.and(self.sets[last].1), |all, it| all.and(self.sets[it].1));
        let values = self.operands.giving(step, last, wanted, |it| &self.sets[it].0);
        self.narrow(last, &values, reasons).map(|()| None)
    }

    fn guess(&mut self, step: usize) -> Outcome {
        let value = self.sets[step].0.simplest().unwrap_or(0);
        let reasons = Reasons::default().toggled(self.guesses.len());
        self.guesses.push(Guess {
            step,
            value,
            changes: self.changes.len(),
            open: self.open.clone(),
        });
        self.narrow(step, &Set::between(value, value), reasons)
    }

    /// Goes back to before a guess, which the earlier ones among `reasons` rule out.
    fn take_back(&mut self, guess: usize, reasons: Reasons) -> Outcome {
        self.guesses.truncate(guess + 1);
        let Some(Guess { step, value, changes, open }) = self.guesses.pop() else {
            return Err(reasons);
        };
        for (changed, old) in self.changes.drain(changes..).rev() {
            self.sets[changed] = old;
        }
        self.open = open;
        self.exclude(step, value, reasons)
    }

    fn conclude(&self) -> Answer {
        let value = |&step: &usize| self.sets[step].0.simplest().unwrap_or(0);
        let values: Vec<i64> = self.operands.variables.iter().map(value).collect();
        if self.plan.holds(&values) { Answer::Found(values) } else { Answer::Unknown }
    }
}
