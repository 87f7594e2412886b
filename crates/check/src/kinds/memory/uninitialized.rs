//! A use of a local, or of memory from the heap, that was never set.
//!
//! Copying a struct is no use of its members, and setting some bits is no use of the others.

use whatif_explore::expr::Value;
use whatif_vm::{Branch, Instr};

use super::access::Inspection;
use crate::finding::{FindingKind, Severity};
use crate::shadow::{Namer, Unset, only_moves_bits};
use crate::source_text::name_at;
use crate::suspicion::{Example, Suspicion};

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "uninitialized",
    description: "values that were never set",
    fix: "Give it a value where it is declared. A local starts afresh in every call, so make it `static` if it should keep its value.",
};

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    pub(super) fn inspect_unset_operands(&mut self) {
        for count in 1..=self.operands_used() {
            let Some(&unset) = self.tag_below(count).and_then(|it| it.unset()) else { continue };
            if self.only_passes_on(&unset, count) {
                continue;
            } else if unset.is_result {
                self.report_missing_return(&unset);
                continue;
            }
            let namer = self.namer();
            // A `std::string` sets its flag and its length bit by bit, in a byte that was unset.
            let loader = namer.program.function_at(unset.load_pc);
            if loader.is_some_and(|function| function.name.contains("::basic_string")) {
                continue;
            }
            let suspicion = Suspicion {
                kind: KIND,
                pc: unset.load_pc,
                condition: unset.condition,
                is_fatal: false,
            };
            self.trial.test(suspicion, |example| {
                format!(
                    "{} is used, but was never set",
                    unset_subject(
                        &namer,
                        example,
                        unset.address,
                        name_at(namer.program, unset.load_pc)
                    )
                )
            });
        }
    }

    fn operands_used(&self) -> usize {
        let Namer { program, state, .. } = self.namer();
        let function = |index: u32| &program.module().functions()[index as usize];
        match self.next.instr {
            Instr::Call(callee) => function(callee).params.into(),
            // Operands stay on the stack only as long as one instruction needs, so all are its own.
            Instr::CallIndirect { .. } => {
                let first = state
                    .frames
                    .last()
                    .map_or(0, |it| it.base + usize::from(function(it.function).locals));
                self.operands.height - first
            }
            Instr::Br(Branch { target: Branch::RETURN, .. }) => {
                state.frames.last().map_or(0, |it| function(it.function).results.into())
            }
            Instr::BrIf(_) | Instr::If { .. } | Instr::BrTable { .. } => 1,
            Instr::Drop | Instr::LocalTee(_) => 0,

            other => other.stack_effect().map_or(0, |(pops, _)| pops as usize),
        }
    }

    fn only_passes_on(&mut self, unset: &Unset, count: usize) -> bool {
        match self.next.instr {
            Instr::Store { offset, width } if count == 1 => {
                let address = self.add(self.operands.values[1], offset);
                let stored = unset.bits & (u64::MAX >> (64 - 8 * width.bytes()));
                stored == 0 || self.layout.sites[self.next.pc as usize].may_store(unset, address)
            }
            Instr::Br(_) => unset.is_result,
            other => only_moves_bits(other, unset),
        }
    }
}

/// The name of what is unset at an address. On the heap, only the source can give it one.
pub(super) fn unset_subject(
    namer: &Namer,
    example: &Example,
    address: Value,
    name: Option<&str>,
) -> String {
    let address = example.bits(address) as u32;
    let variable =
        namer.variable_at(address).and_then(|it| Some(format!("`{}`", it.parts.last()?.name)));
    let block = || {
        let block = namer.block_at(address, |value| example.bits(value))?;
        Some(name.map_or(format!("a part of {block}"), |name| format!("`{name}`, in {block},")))
    };
    variable.or_else(block).unwrap_or_else(|| "a value".to_owned())
}
