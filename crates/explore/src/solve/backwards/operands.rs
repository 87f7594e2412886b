//! Which values of an operand give a step the values that are wanted of it.
//!
//! Every answer holds all such values. For a wide operand it may hold others too.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::Set;
use crate::expr::{Interval, Op, Plan, Step, Support, effort, transfer};
use crate::solve::enumerate::halves;

/// So many values are tried one by one.
const MOST_TRIED: u128 = 1024;
/// How often a larger set is split.
const MOST_SPLITS: usize = 300;
/// No table is made of a deeper expression, since that recurses.
const DEEPEST_TABLE: u16 = 64;

/// The step of a variable, and the bits that an expression has for each of its values.
type Table = (usize, Rc<[u64]>);

pub(super) struct Operands<'p, 'a> {
    plan: &'p Plan<'a>,
    allowed: &'p [Set],
    /// The step of each.
    pub variables: Vec<usize>,
    tables: Vec<Option<Table>>,
}

impl<'p, 'a> Operands<'p, 'a> {
    pub fn new(plan: &'p Plan<'a>, allowed: &'p [Set]) -> Self {
        let is_variable = |&step: &usize| matches!(plan.steps[step], Step::Node(node, _) if matches!(node.op, Op::Variable { .. }));
        let variables = (0..plan.steps.len()).filter(is_variable).collect();
        Self { plan, allowed, variables, tables: vec![None; plan.steps.len()] }
    }

    fn is_wide(&self, step: usize) -> bool {
        match self.plan.steps[step] {
            Step::Bits(bits) => bits > u32::MAX.into(),
            Step::Node(node, _) => node.is_wide,
        }
    }

    fn number(&self, step: usize, bits: u64) -> i64 {
        Interval::of_bits(bits, self.is_wide(step)).low
    }

    fn bits(&self, step: usize, number: i64) -> u64 {
        if self.is_wide(step) { number as u64 } else { (number as u32).into() }
    }

    /// All that a step can be.
    pub fn first_set(&self, step: usize) -> Set {
        effort::spend(effort::OF_PLANNING);
        match self.plan.steps[step] {
            Step::Bits(bits) => Set::between(self.number(step, bits), self.number(step, bits)),
            Step::Node(node, [place, ..]) if matches!(node.op, Op::Variable { .. }) => {
                self.allowed[place].clone()
            }
            Step::Node(node, _) => Set::between(node.bounds.low, node.bounds.high),
        }
    }

    /// For a step that is worked out from one small variable: that variable's step, and its values.
    pub fn of_sole_variable(&mut self, step: usize, wanted: &Set) -> Option<(usize, Set)> {
        let (variable, results) = self.table(step).filter(|&(variable, _)| variable != step)?;
        effort::spend(results.len() * effort::OF_EVALUATING);
        let all = self.first_set(variable);
        let fitting = all
            .values()
            .zip(&*results)
            .filter(|&(_, &bits)| wanted.contains(self.number(step, bits)));
        Some((variable, set_of(fitting.map(|(value, _)| value))))
    }

    fn table(&mut self, step: usize) -> Option<Table> {
        let Step::Node(node, operands) = self.plan.steps[step] else { return None };
        if self.tables[step].is_some()
            || node.support == Support::Many
            || node.depth > DEEPEST_TABLE
        {
            return self.tables[step].clone();
        }
        let table = if let Op::Variable { .. } = node.op {
            let values = Some(&self.allowed[operands[0]]).filter(|it| it.size() <= MOST_TRIED)?;
            (step, values.values().map(|value| self.bits(step, value)).collect())
        } else {
            let (mut columns, mut variable) = ([const { Err(0) }; 3], None);
            for (column, &operand) in columns.iter_mut().zip(&operands[..node.op.operands().len()])
            {
                *column = match self.plan.steps[operand] {
                    Step::Bits(bits) => Err(bits),
                    Step::Node(..) => {
                        let (own, results) = self.table(operand)?;
                        // One input may have two steps, with different domains.
                        Ok((variable.get_or_insert((own, results.len())).0 == own)
                            .then_some(results)?)
                    }
                };
            }
            let (variable, count) = variable?;
            effort::spend(count * effort::OF_EVALUATING);
            let row = |at: usize| {
                columns
                    .each_ref()
                    .map(|it| it.as_ref().map_or_else(|&bits| bits, |results| results[at]))
            };
            (variable, (0..count).map(|at| node.op.apply(row(at))).collect())
        };
        self.tables[step] = Some(table);
        self.tables[step].clone()
    }

    /// The values of one side of a choice, which may be narrower than the choice is.
    pub fn as_choice(&self, step: usize, side: usize, wanted: &Set) -> Set {
        match self.is_wide(step) && !self.is_wide(side) {
            true => wanted.intersection(&Set::between(0, u32::MAX.into())).wrapped(),
            false => wanted.clone(),
        }
    }

    /// The values of `operand`, where every other operand of the step has only one in its set.
    pub fn giving<'s>(
        &self,
        step: usize,
        operand: usize,
        wanted: &Set,
        set_of_step: impl Fn(usize) -> &'s Set,
    ) -> Set {
        let over = set_of_step(operand);
        let Step::Node(node, operands) = self.plan.steps[step] else { return over.clone() };
        let others = operands.map(|it| set_of_step(it).simplest().unwrap_or(0));
        if over.size() <= MOST_TRIED {
            effort::spend(over.size() as usize * 2 * effort::OF_EVALUATING);
            let bits = |value, at: usize| {
                self.bits(operands[at], if operands[at] == operand { value } else { others[at] })
            };
            let result =
                |value| self.number(step, node.op.apply(std::array::from_fn(|at| bits(value, at))));
            return set_of(over.values().filter(|&value| wanted.contains(result(value))));
        }
        let (mut pending, mut kept) = (VecDeque::from([over.hull()]), Vec::new());
        for _ in 0..MOST_SPLITS {
            let Some([low, high]) = pending.pop_front() else { break };
            effort::spend(effort::OF_PLANNING);
            let bounds = transfer(&node.op, node.is_wide, |at, wide| {
                let own = if operands[at] == operand {
                    Interval { low, high }
                } else {
                    Interval::point(others[at])
                };
                own.read_as(self.is_wide(operands[at]), wide)
            });
            match wanted.within(bounds.low, bounds.high).next() {
                None => {}
                Some(part) if low == high || part == [bounds.low, bounds.high] => {
                    kept.push([low, high])
                }
                Some(_) => pending.extend(halves([low, high])),
            }
        }
        kept.extend(pending);
        Set::union_of(kept)
    }
}

fn set_of(values: impl Iterator<Item = i64>) -> Set {
    Set::union_of(values.map(|value| [value; 2]).collect())
}
