//! Keeps the accesses of a proof within their objects.
//!
//! A proof knows less of an index than a run does, and would take a write to reach all of memory.
//! A goal that ends every run which strays can say where those that go on must be.

use std::ops::Range;

use whatif_vm::numeric::Binary;

use super::Stepper;
use crate::expr::Value;

impl Stepper<'_> {
    /// Says that no run goes on if the next instruction's access at `address` leaves these bytes.
    pub fn confine(&mut self, address: Value, bytes: Range<u64>) {
        if self.solver.assumes_possible {
            self.confinements.push((address, bytes));
        }
    }

    /// The bytes that an access stays within, counted as `address` is, which is without `offset`.
    pub(super) fn confinement(&mut self, address: Value, offset: u32) -> Option<Range<u64>> {
        if self.confinements.is_empty() {
            return None;
        }
        let whole = self.solver.build.binary(Binary::I32Add, address, offset.into());
        let own = self.confinements.iter().filter(|it| it.0 == whole).map(|it| it.1.clone());
        let bytes = own.reduce(|one, other| one.start.max(other.start)..one.end.min(other.end))?;
        let offset = u64::from(offset);
        Some(bytes.start.saturating_sub(offset)..bytes.end.saturating_sub(offset))
    }
}
