//! The inputs of a folded path, from which a choice of values picks one real run.
//!
//! A joined path counts the instructions of the longer of its two sides. So the counts in a log are
//! those of the folded path, and the shorter side notes how many it has skipped.

use std::sync::Arc;

use whatif_primitives::{Cause, Input, Primitive, Record};

use crate::chain::Chain;
use crate::expr::{Arena, Builder, Evaluator, Replacement, Rewriter, Value};
use crate::machine::State;

#[derive(Clone, Default)]
pub(crate) struct InputLog(Chain<Logged>);

#[derive(Clone)]
struct Logged {
    entry: Entry,
    /// Neither this entry nor one before it names a variable from this one on.
    variables: u32,
}

#[derive(Clone)]
enum Entry {
    /// The value, and then each byte.
    Read {
        at: u64,
        values: Arc<[Replacement]>,
        form: Form,
    },
    Skip {
        at: u64,
        count: u64,
    },
    /// The entries of the first log if the condition holds, and otherwise of the second. Both
    /// start with the `shared` entries that come before this one.
    Either {
        condition: Value,
        logs: [InputLog; 2],
        shared: usize,
    },
}

/// How the values of a read make its input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// Only the low 32 bits count.
    Wrapped,
    /// The value is how many of the bytes count.
    Message,
}

pub(super) fn gives_typed_byte(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::SerialRead | Primitive::UartRead)
}

impl InputLog {
    fn variables(&self) -> u32 {
        self.0.last().map_or(0, |last| last.variables)
    }

    fn push(&mut self, entry: Entry, variables: u32) {
        self.0.push(Logged { entry, variables: variables.max(self.variables()) });
    }

    pub(super) fn add_read(&mut self, at: u64, variable: u32, bytes: u32, form: Form) {
        let values = (variable..=variable + bytes).map(Replacement::Variable).collect();
        self.push(Entry::Read { at, values, form }, variable + bytes + 1);
    }

    /// Each log comes with the count of its path. The condition is on the first `variables`.
    pub(super) fn join(sides: [(&Self, u64); 2], condition: Value, variables: u32) -> Self {
        let (shared, at) = (sides[0].0.0.shared_len(&sides[1].0.0), sides[0].1.max(sides[1].1));
        let logs = sides.map(|(log, count)| {
            let mut log = log.clone();
            if count < at {
                log.push(Entry::Skip { at, count: at - count }, 0);
            }
            log
        });
        let mut joined = logs[0].clone();
        joined.0.truncate(shared);
        if logs.iter().any(|log| log.0.len() > shared) {
            joined.push(Entry::Either { condition, logs, shared }, variables);
        }
        joined
    }

    /// Applies a rewriter that changes no variable before `first`, and leaves `count` in all.
    pub(super) fn rewrite(
        &mut self,
        (build, rewriter): (&mut Builder, &mut Rewriter),
        [first, count]: [u32; 2],
    ) {
        let changed = self.0.newest_first().take_while(|it| it.variables > first).count();
        let old = self.clone();
        self.0.truncate(old.0.len() - changed);
        self.add_rewritten(&old, self.0.len(), (build, rewriter), count);
    }

    fn add_rewritten(
        &mut self,
        old: &Self,
        from: usize,
        (build, rewriter): (&mut Builder, &mut Rewriter),
        count: u32,
    ) {
        for Logged { entry, .. } in old.0.after(from) {
            match entry {
                Entry::Skip { .. } => self.push(entry.clone(), 0),
                &Entry::Read { at, ref values, form } => {
                    let replaced = |&value: &Replacement| match value {
                        Replacement::Variable(index) => rewriter.replacement(index),
                        fixed => fixed,
                    };
                    let values: Arc<[_]> = values.iter().map(replaced).collect();
                    let after = |value: &Replacement| match *value {
                        Replacement::Variable(index) => index + 1,
                        Replacement::Value(_) => 0,
                    };
                    let variables = values.iter().map(after).max().unwrap_or(0);
                    self.push(Entry::Read { at, values, form }, variables);
                }
                &Entry::Either { condition, ref logs, shared } => {
                    let condition = rewriter.rewrite(build, condition);
                    if let Value::Bits(bits) = condition {
                        let taken = &logs[usize::from(bits == 0)];
                        self.add_rewritten(taken, shared, (build, rewriter), count);
                        continue;
                    }
                    let logs = logs.each_ref().map(|log| {
                        let mut new = self.clone();
                        new.add_rewritten(log, shared, (build, rewriter), count);
                        new
                    });
                    self.push(Entry::Either { condition, logs, shared: self.0.len() }, count);
                }
            }
        }
    }
}

/// One of the runs that a folded path stands for, up to some moment.
#[derive(Clone)]
pub struct Example {
    log: InputLog,
    values: Arc<[i64]>,
    /// The folded path's count at that moment.
    instructions: u64,
}

/// An example as a trace holds it.
#[derive(Clone, Debug)]
pub struct ExampleRun {
    pub records: Vec<Record>,
    /// The count at which it ends.
    pub instructions: u64,
    /// From which count of the folded path on, how many instructions it has skipped in all.
    skipped: Vec<[u64; 2]>,
}

impl Example {
    /// The run that a state's present choice of values leads down.
    pub fn of(state: &State) -> Self {
        Self::with_values(state, state.trail.known.variables.iter().map(|it| it.value).collect())
    }

    pub(super) fn with_values(state: &State, values: Arc<[i64]>) -> Self {
        Self { log: state.trail.merged.clone(), values, instructions: state.instructions }
    }

    pub(super) fn values(&self) -> &Arc<[i64]> {
        &self.values
    }

    pub fn run(&self, arena: &Arena) -> ExampleRun {
        let (mut evaluator, value_of) = (Evaluator::default(), |index| self.values[index as usize]);
        let (mut records, mut skipped, mut behind) = (Vec::new(), Vec::new(), 0);
        let mut pending: Vec<&Logged> = self.log.0.newest_first().collect();
        while let Some(Logged { entry, .. }) = pending.pop() {
            match entry {
                Entry::Read { at, values, form } => {
                    let mut numbers = values.iter().map(|&value| match value {
                        Replacement::Variable(index) => value_of(index),
                        Replacement::Value(number) => number,
                    });
                    let whole = numbers.next().unwrap_or(0);
                    let value = if *form == Form::Wrapped { (whole as i32).into() } else { whole };
                    let count =
                        if *form == Form::Message { value.max(0) as usize } else { usize::MAX };
                    let input = Input {
                        value,
                        bytes: numbers.take(count).map(|byte| byte as u8).collect(),
                    };
                    records.push(Record { at: at - behind, cause: Cause::Read(input) });
                }
                Entry::Skip { at, count } => {
                    behind += count;
                    skipped.push([*at, behind]);
                }
                Entry::Either { condition, logs, shared } => {
                    let holds = evaluator.evaluate(arena, *condition, value_of) != 0;
                    let taken = &logs[usize::from(!holds)].0;
                    pending.extend(taken.newest_first().take(taken.len() - shared));
                }
            }
        }
        ExampleRun { records, instructions: self.instructions - behind, skipped }
    }
}

impl ExampleRun {
    /// The run's own count when that of the folded path was `folded`.
    pub(super) fn count_at(&self, folded: u64) -> u64 {
        let earlier = &self.skipped[..self.skipped.partition_point(|&[at, _]| at <= folded)];
        (folded - earlier.last().map_or(0, |&[_, behind]| behind)).min(self.instructions)
    }
}
