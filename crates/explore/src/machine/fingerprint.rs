//! A name for what a state can still do, whatever led to it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use super::State;
use super::memory::CHUNK_SIZE;

use crate::expr::{Op, Plan, Step, Support, Value};
use crate::solve::{Constraints, Solver};

/// Sums up a state. Inputs count by where they are held and what is known of them, not by when
/// they were read, and those that nothing holds any more do not count at all.
pub struct Fingerprint<'a> {
    solver: &'a Solver<'a>,
    known: &'a Constraints,
    hasher: Xxh3Default,
    expressions: Vec<Value>,
    settled: FxHashMap<Value, Value>,
}

impl<'a> Fingerprint<'a> {
    pub fn new(solver: &'a Solver<'a>, known: &'a Constraints) -> Self {
        let (expressions, settled) = Default::default();
        Self { solver, known, hasher: Xxh3Default::new(), expressions, settled }
    }

    pub fn add(&mut self, plain: impl Hash) {
        plain.hash(&mut self.hasher);
    }

    /// Returns its bits, if the path has left it only one choice.
    pub fn add_value(&mut self, value: Value) -> Option<u64> {
        let bits = self.settle(value).bits();
        self.add(bits);
        self.expressions.extend(bits.is_none().then_some(value));
        bits
    }

    fn settle(&mut self, value: Value) -> Value {
        let Value::Expr(id) = value else { return value };
        match self.solver.arena().node(id).support {
            Support::One(index) if self.known.variable(index).allowed.is_single() => *self
                .settled
                .entry(value)
                .or_insert_with(|| Value::Bits(self.solver.evaluate(self.known, value))),
            _ => value,
        }
    }

    /// Shows `on_bytes` the state's known bytes, in groups that each have a number of their own.
    pub fn add_state(
        &mut self,
        state: &State,
        with_clock: bool,
        mut on_bytes: impl FnMut(usize, &[u8]),
    ) {
        self.add((state.pc, &state.frames, state.stack.len()));
        self.add((&state.world.subscriptions, state.world.interrupts_masked));
        self.add((&state.dropped_data, &state.dropped_elements));
        on_bytes(0, &state.pc.to_le_bytes());
        for (index, &value) in state.globals.iter().chain(&state.stack).enumerate() {
            if let Some(bits) = self.add_value(value) {
                on_bytes(2 * index + 2, &bits.to_le_bytes());
            }
        }
        for table in state.tables.iter() {
            self.add(table.entries.len());
            table.entries.iter().chain([&table.size]).for_each(|&value| _ = self.add_value(value));
        }
        if with_clock {
            self.add_value(state.clock.now.micros);
            self.add_value(state.clock.waited);
        }
        self.add_value(state.memory.pages);
        for (number, bytes, parts) in state.memory.changed_chunks() {
            let mut bytes: [u8; CHUNK_SIZE] = *bytes;
            for (at, part) in parts.iter().enumerate() {
                let Some((id, byte)) = *part else { continue };
                match self.settle(Value::Expr(id)) {
                    Value::Bits(bits) => bytes[at] = bits.to_le_bytes()[usize::from(byte)],
                    value => {
                        self.add((number, at, byte));
                        self.expressions.push(value);
                    }
                }
            }
            self.add((usize::MAX, number));
            self.hasher.update(&bytes);
            on_bytes(2 * number + 1, &bytes);
        }
    }

    pub fn finish(mut self) -> u128 {
        let arena = self.solver.arena();
        let held = Plan::new(arena, self.expressions.iter().copied());
        let (ties, narrowed) = self.known.project(arena, &held.variables);
        let plan = match ties.is_empty() {
            true => held,
            false => Plan::new(arena, self.expressions.iter().copied().chain(ties)),
        };
        self.add(&plan.roots);
        for step in &plan.steps {
            let &Step::Node(node, operands) = step else {
                if let Step::Bits(bits) = step {
                    self.add((0u8, bits));
                }
                continue;
            };
            self.add((1u8, std::mem::discriminant(&node.op), operands, node.is_wide));
            match &node.op {
                &Op::Variable { index, .. } => {
                    self.add(narrowed.get(&index).unwrap_or(&self.known.variable(index).allowed))
                }
                Op::Unary(operation, _) => self.add(operation),
                Op::Binary(operation, _) => self.add(operation),
                Op::Select(_) => {}
                Op::Lookup(_, entries) => self.add(entries),
                Op::Pure(primitive, _) => self.add(primitive),
            }
        }
        self.hasher.digest128()
    }
}
