//! Goes through expressions from the leaves up, and remembers the result for each, so that many
//! that share their parts cost no more than one.

use rustc_hash::FxHashMap;

use super::{Arena, Builder, Id, Op, Value};

/// `combine` is given each new node, with the results for its operands.
fn walk(
    arena: &Arena,
    results: &mut FxHashMap<Id, Value>,
    root: Value,
    mut combine: impl FnMut(Id, [Value; 3]) -> Value,
) -> Value {
    let result = |results: &FxHashMap<Id, Value>, value: Value| match value {
        Value::Bits(_) => Ok(value),
        Value::Expr(id) => results.get(&id).copied().ok_or(id),
    };
    let mut pending: Vec<Id> = result(results, root).err().into_iter().collect();
    while let Some(&id) = pending.last() {
        let (mut operands, waiting) = ([Value::ZERO; 3], pending.len());
        for (known, &operand) in operands.iter_mut().zip(arena.node(id).op.operands()) {
            match result(results, operand) {
                Ok(value) => *known = value,
                Err(missing) => pending.push(missing),
            }
        }
        if pending.len() == waiting {
            results.entry(id).or_insert_with(|| combine(id, operands));
            pending.pop();
        }
    }
    result(results, root).unwrap_or(root)
}

/// Evaluates expressions for one choice of inputs.
#[derive(Default)]
pub struct Evaluator(FxHashMap<Id, Value>);

impl Evaluator {
    pub fn evaluate(&mut self, arena: &Arena, root: Value, value_of: impl Fn(u32) -> i64) -> u64 {
        let result = walk(arena, &mut self.0, root, |id, operands| {
            let op = &arena.node(id).op;
            Value::Bits(op.apply(match *op {
                Op::Variable { index, .. } => [value_of(index) as u64, 0, 0],
                _ => operands.map(|operand| operand.bits().unwrap_or(0)),
            }))
        });
        result.bits().unwrap_or(0)
    }
}

/// What becomes of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replacement {
    Variable(u32),
    Value(i64),
}

/// Makes expressions anew, with some of their parts replaced.
#[derive(Default)]
pub struct Rewriter {
    results: FxHashMap<Id, Value>,
    /// For the variables from `first` on.
    replacements: Vec<Replacement>,
    first: u32,
}

impl Rewriter {
    pub fn of_variables(first: u32, replacements: Vec<Replacement>) -> Self {
        Self { results: FxHashMap::default(), replacements, first }
    }

    /// For a path on which `condition` is known to be nonzero, or with `holds` false, zero.
    pub fn of_condition(build: &Builder, condition: Value, holds: bool) -> Self {
        let (mut rewriter, mut pending) = (Self::default(), vec![(condition, holds)]);
        while let Some((condition @ Value::Expr(id), holds)) = pending.pop() {
            if !holds || build.is_flag(condition) {
                rewriter.results.insert(id, u32::from(holds).into());
            }
            if let Op::Unary(whatif_vm::numeric::Unary::I32Eqz, inner) = build.arena.node(id).op {
                pending.push((inner, !holds));
            }
        }
        rewriter
    }

    pub fn replacement(&self, index: u32) -> Replacement {
        let own = index.checked_sub(self.first).and_then(|at| self.replacements.get(at as usize));
        own.copied().unwrap_or(Replacement::Variable(index))
    }

    /// How many expressions it has gone through.
    pub fn size(&self) -> usize {
        self.results.len()
    }

    pub fn rewrite(&mut self, build: &mut Builder, root: Value) -> Value {
        let (arena, mut results) = (build.arena, std::mem::take(&mut self.results));
        let rewritten = walk(arena, &mut results, root, |id, operands @ [a, b, c]| {
            let node = arena.node(id);
            match &node.op {
                &Op::Variable { index, domain, is_wide } => match self.replacement(index) {
                    Replacement::Variable(same) if same == index => Value::Expr(id),
                    Replacement::Variable(other) => build.variable(other, domain, is_wide),
                    Replacement::Value(value) => Value::Bits(node.op.apply([value as u64, 0, 0])),
                },
                op if operands.starts_with(op.operands()) => Value::Expr(id),
                &Op::Unary(operation, _) => build.unary(operation, a),
                &Op::Binary(operation, _) => build.binary(operation, a, b),
                Op::Select(_) => build.select(a, b, c),
                Op::Lookup(_, entries) => build.make(Op::Lookup(a, entries.clone()), node.is_wide),
                &Op::Pure(primitive, _) => build.pure(primitive, &operands, node.is_wide),
            }
        });
        self.results = results;
        rewritten
    }
}
