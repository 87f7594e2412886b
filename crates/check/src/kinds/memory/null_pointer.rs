//! An access through a null pointer, which in WebAssembly lands on the far end of the stack.

use whatif_explore::expr::Value;
use whatif_vm::numeric::Binary;

use super::access::{Inspection, MemoryAccess, action};
use crate::finding::{FindingKind, Severity};
use crate::suspicion::Suspicion;

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "null_pointer",
    description: "null pointers",
    fix: "Test the pointer first, as in `if (p != NULL)`. Functions such as `strchr`, `strtok` and `malloc` can return NULL.",
};

/// A member or an element of what a null pointer points to lies below this.
const NEAR_NULL: u32 = 4096;

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    pub(super) fn inspect_null(&mut self, access: MemoryAccess, applies: Value) {
        // The stack grows down towards 0, and what it has reached is in use.
        let limit = match self.operands.stack_top {
            _ if self.layout.stack_pointer == u32::MAX => NEAR_NULL,
            top => NEAR_NULL.min(self.trial.build().arena.bounds(top, false).low.max(1) as u32),
        };
        let is_null = self.apply(Binary::I32LtU, access.address, limit.into());
        let condition = self.both(applies, is_null);
        if condition == Value::ZERO {
            return;
        }
        let (namer, pc) = (self.namer(), self.trial.user_pc());
        self.trial.test(Suspicion { kind: KIND, pc, condition, is_fatal: true }, |example| {
            let action = action(&namer, access.is_write);
            match example.bits(access.address) {
                0 => format!("{action} through a null pointer"),
                offset => format!("{action} through a null pointer, at offset {offset}"),
            }
        });
    }
}
