//! Expressions laid out in order, to be evaluated many times and without recursion.

use rustc_hash::FxHashMap;
use whatif_vm::numeric::{Binary, Unary};

use super::interval::transfer;
use super::{Arena, Interval, Node, Op, Value, effort};

/// Bounds the scratch space of a sweep, in values.
const MOST_CELLS: usize = 1 << 20;
const MOST_LANES: usize = 256;

pub enum Step<'a> {
    Bits(u64),
    /// The operands are earlier steps; for a variable, the first is its place in `variables`.
    Node(&'a Node, [usize; 3]),
}

/// The order of steps and variables follows from the roots' structure alone.
pub struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    pub roots: Vec<usize>,
    /// Values and bounds are passed to a plan in this order.
    pub variables: Vec<u32>,
}

impl<'a> Plan<'a> {
    pub fn new(arena: &'a Arena, roots: impl IntoIterator<Item = Value>) -> Self {
        let mut plan = Self { steps: Vec::new(), roots: Vec::new(), variables: Vec::new() };
        let mut placed = FxHashMap::default();
        let mut pending = Vec::new();
        for root in roots {
            pending.push(root);
            while let Some(&value) = pending.last() {
                if placed.contains_key(&value) {
                    pending.pop();
                    continue;
                }
                let step = match value {
                    Value::Bits(bits) => Step::Bits(bits),
                    Value::Expr(id) => {
                        let node = arena.node(id);
                        let waiting = pending.len();
                        pending.extend(
                            node.op
                                .operands()
                                .iter()
                                .rev()
                                .filter(|operand| !placed.contains_key(*operand)),
                        );
                        if pending.len() > waiting {
                            continue;
                        }
                        let mut operands = std::array::from_fn(|at| {
                            node.op.operands().get(at).map_or(0, |operand| placed[operand])
                        });
                        if let Op::Variable { index, .. } = node.op {
                            operands[0] = plan.variables.len();
                            plan.variables.push(index);
                        }
                        Step::Node(node, operands)
                    }
                };
                placed.insert(value, plan.steps.len());
                plan.steps.push(step);
            }
            plan.roots.push(placed[&root]);
        }
        effort::spend(plan.steps.len() * effort::OF_PLANNING);
        plan
    }

    /// The bits of every step.
    pub fn evaluate(&self, values: &[i64]) -> Vec<u64> {
        effort::spend(self.steps.len() * effort::OF_EVALUATING);
        let mut results: Vec<u64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            results.push(match *step {
                Step::Bits(bits) => bits,
                Step::Node(Node { op: op @ Op::Variable { .. }, .. }, [place, ..]) => {
                    op.apply([values[place] as u64, 0, 0])
                }
                Step::Node(node, operands) => {
                    node.op.apply(operands.map(|operand| results[operand]))
                }
            });
        }
        results
    }

    /// Whether no root is zero.
    pub fn holds(&self, values: &[i64]) -> bool {
        let results = self.evaluate(values);
        self.roots.iter().all(|&root| results[root] != 0)
    }

    /// Bounds on each root, as a 32-bit number, with the variables anywhere in `ranges`.
    pub fn bounds(&self, ranges: &[Interval]) -> impl Iterator<Item = Interval> {
        effort::spend(self.steps.len() * effort::OF_BOUNDING);
        let mut results: Vec<(Interval, bool)> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            results.push(match *step {
                Step::Bits(bits) => {
                    (Interval::of_bits(bits, bits > u32::MAX.into()), bits > u32::MAX.into())
                }
                Step::Node(Node { op: Op::Variable { .. }, is_wide, .. }, [place, ..]) => {
                    (ranges[place], *is_wide)
                }
                Step::Node(node, operands) => {
                    let operand = |at: usize, wide| {
                        results[operands[at]].0.read_as(results[operands[at]].1, wide)
                    };
                    (transfer(&node.op, node.is_wide, operand), node.is_wide)
                }
            });
        }
        self.roots.iter().map(move |&root| results[root].0)
    }

    /// Whether [`holds`](Self::holds) is settled for all of `ranges`.
    pub fn verdict(&self, ranges: &[Interval]) -> Option<bool> {
        let mut verdict = Some(true);
        for bounds in self.bounds(ranges) {
            match bounds.truth() {
                Some(false) => return Some(false),
                Some(true) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// Prepares to evaluate for many values of the variable at `place`, with the others held.
    pub fn sweep(&self, values: &[i64], place: usize) -> Sweep<'_> {
        let held = self.evaluate(values);
        let mut varies = vec![false; self.steps.len()];
        for (index, step) in self.steps.iter().enumerate() {
            varies[index] = match *step {
                Step::Bits(_) => false,
                Step::Node(Node { op: Op::Variable { .. }, .. }, [other, ..]) => other == place,
                Step::Node(node, operands) => {
                    operands[..node.op.operands().len()].iter().any(|&operand| varies[operand])
                }
            };
        }
        Sweep {
            plan: self,
            varying: (0..varies.len()).filter(|&index| varies[index]).collect(),
            held,
            lanes: 0,
            cells: Vec::new(),
        }
    }
}

pub struct Sweep<'a> {
    plan: &'a Plan<'a>,
    varying: Vec<usize>,
    /// The result of each step that does not vary.
    held: Vec<u64>,
    lanes: usize,
    /// `lanes` results for each step.
    cells: Vec<u64>,
}

impl Sweep<'_> {
    /// Shows `visit` each value with its roots' results.
    pub fn run(&mut self, values: &[i64], mut visit: impl FnMut(i64, &[u64])) {
        // Filling lanes that are never used would cost more than a short sweep does.
        let lanes = (MOST_CELLS / self.held.len().max(1)).min(values.len()).clamp(1, MOST_LANES);
        if lanes > self.lanes {
            effort::spend(self.held.len() * lanes);
            (self.lanes, self.cells) = (lanes, vec![0; self.held.len() * lanes]);
            self.cells
                .chunks_mut(lanes)
                .zip(&self.held)
                .for_each(|(cells, &bits)| cells.fill(bits));
        }
        effort::spend(values.len() * (self.cost() + effort::OF_EVALUATING));
        let mut results = Vec::new();
        for block in values.chunks(self.lanes) {
            for &index in &self.varying {
                let Step::Node(node, operands) = self.plan.steps[index] else { continue };
                let (earlier, own) = self.cells.split_at_mut(index * self.lanes);
                let own = &mut own[..block.len()];
                if let Op::Variable { .. } = node.op {
                    own.iter_mut()
                        .zip(block)
                        .for_each(|(cell, &value)| *cell = node.op.apply([value as u64, 0, 0]));
                } else {
                    apply_to_lanes(
                        &node.op,
                        operands.map(|operand| &earlier[operand * self.lanes..][..block.len()]),
                        own,
                    );
                }
            }
            for (lane, &value) in block.iter().enumerate() {
                results.clear();
                results.extend(
                    self.plan.roots.iter().map(|root| self.cells[root * self.lanes + lane]),
                );
                visit(value, &results);
            }
        }
    }

    /// Operations done for each value.
    pub fn cost(&self) -> usize {
        self.varying.len() + self.plan.roots.len()
    }
}

/// The common operations each get a loop of their own, which the compiler vectorises.
fn apply_to_lanes(op: &Op, [a, b, c]: [&[u64]; 3], results: &mut [u64]) {
    let lanes = results.iter_mut().zip(a.iter().zip(b));
    macro_rules! specialise {
        (Unary { $($unary:ident)* } Binary { $($binary:ident)* }) => {
            match op {
                $(Op::Unary(Unary::$unary, _) => {
                    lanes.for_each(|(result, (&a, _))| *result = Unary::$unary.apply_inline([a]).unwrap_or(0))
                })*
                $(Op::Binary(Binary::$binary, _) => {
                    lanes.for_each(|(result, (&a, &b))| *result = Binary::$binary.apply_inline([a, b]).unwrap_or(0))
                })*
                _ => lanes.zip(c).for_each(|((result, (&a, &b)), &c)| *result = op.apply([a, b, c])),
            }
        };
    }
    specialise! {
        Unary { I32Eqz F32ConvertI32S F64ConvertI32S }
        Binary {
            I32Add I32Sub I32Mul I32DivS I32And I32Or I32Xor I32Shl I32ShrU
            I32Eq I32Ne I32LtS I32LtU I32GtS I32GtU I32LeS I32LeU I32GeS I32GeU
            F32Add F32Sub F32Mul F32Div F32Lt F32Gt F32Le F32Ge F64Add F64Sub F64Mul F64Div F64Lt F64Gt
        }
    }
}
