//! A handler that reads a variable just as the main code writes it.
//!
//! The VM writes all its bytes at once, so the run shows the interrupt just after the write.

use whatif_explore::directed::{Cells, Notes};
use whatif_explore::expr::Value;
use whatif_explore::machine::Fingerprint;
use whatif_primitives::Event;
use whatif_vm::numeric::Binary;

use super::sites::{mask, mixture};
use super::{KIND, shown};
use crate::kinds::Observation;
use crate::suspicion::{Suspicion, Trial};

#[derive(Clone)]
pub(super) struct Write {
    pub pc: u32,
    pub cells: Cells,
    pub old: Value,
    pub new: Value,
}

impl Notes for Write {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add((self.pc, self.cells));
        fingerprint.add_value(self.old);
    }
}

impl Write {
    /// The running handler has read the variable.
    pub fn judge(&self, seen: &mut Observation) {
        let (program, path) = (seen.context.program, seen.path);
        let Some(pin) = path.interrupts.last().map(|it| it.pin) else { return };
        // A timer that `setup` has only just started is not due yet.
        if Event::vector_name(pin).is_some() && program.is_sketch() && path.state.loops == 0 {
            return;
        }
        let (size, mut trial) = ((self.cells[1] - self.cells[0] + 1) as usize, Trial::new(seen));
        for bytes in 1..size {
            let build = trial.build();
            let changes = build.binary(Binary::I64Xor, self.old, self.new);
            let [below, above] = [mask(bytes), mask(size) & !mask(bytes)].map(|part| {
                let changed = build.binary(Binary::I64And, changes, Value::Bits(part));
                build.binary(Binary::I64Ne, changed, Value::ZERO)
            });
            let condition = build.binary(Binary::I32And, below, above);
            trial.test(Suspicion { kind: KIND, pc: self.pc, condition, is_fatal: false }, |example| {
                let [old, new] = [self.old, self.new].map(|value| example.bits(value));
                // avr-gcc writes the high byte of two first, and of more the low one.
                let half = if size == 2 { mixture(old, new, 1) } else { mixture(new, old, bytes) };
                let (name, [old, new, half]) = shown(program, self.cells, [old, new, half]);
                format!(
                    "torn write: {name} goes from {old} to {new} a byte at a time, and the handler of {} can read it half way, as {half}",
                    Event::source_name(pin)
                )
            });
        }
    }
}
