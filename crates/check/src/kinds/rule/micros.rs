//! Times as sums whose terms cancel, so that the time between two moments does not depend on when
//! they were, and stays simple enough to solve.

use whatif_explore::expr::{Arena, Builder, Op, Value};
use whatif_explore::machine::Fingerprint;
use whatif_vm::numeric::Binary;

/// A number of microseconds.
#[derive(Clone, Default)]
pub(super) struct Micros {
    constant: i64,
    /// What depends on input, and how many times each counts.
    terms: Vec<(Value, i64)>,
}

impl Micros {
    pub fn constant(constant: i64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn of(arena: &Arena, time: Value) -> Self {
        let (mut sum, mut pending) = (Self::default(), vec![time]);
        while let Some(part) = pending.pop() {
            match (part, arena.op(part)) {
                (Value::Bits(bits), _) => sum.constant = sum.constant.wrapping_add(bits as i64),
                (_, Some(Op::Binary(Binary::I64Add, parts))) => pending.extend(parts),
                _ => sum.add_term(part, 1),
            }
        }
        sum
    }

    fn add_term(&mut self, value: Value, count: i64) {
        match self.terms.iter().position(|term| term.0 == value) {
            Some(at) if self.terms[at].1 == -count => _ = self.terms.remove(at),
            Some(at) => self.terms[at].1 += count,
            None => self.terms.push((value, count)),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.with(other, 1)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.with(other, -1)
    }

    fn with(&self, other: &Self, sign: i64) -> Self {
        let mut sum = self.clone();
        sum.constant = sum.constant.wrapping_add(other.constant.wrapping_mul(sign));
        other.terms.iter().for_each(|&(value, count)| sum.add_term(value, count * sign));
        sum
    }

    pub fn value(&self, build: &mut Builder) -> Value {
        let (gains, losses): (Vec<_>, Vec<_>) = self.terms.iter().partition(|term| term.1 > 0);
        let varying = gains.into_iter().chain(losses).fold(Value::ZERO, |sum, &(value, count)| {
            let part = build.binary(Binary::I64Mul, value, Value::Bits(i64::unsigned_abs(count)));
            build.binary(if count > 0 { Binary::I64Add } else { Binary::I64Sub }, sum, part)
        });
        build.binary(Binary::I64Add, varying, Value::Bits(self.constant as u64))
    }

    pub fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add((self.constant, self.terms.len()));
        for &(value, count) in &self.terms {
            fingerprint.add(count);
            fingerprint.add_value(value);
        }
    }
}
