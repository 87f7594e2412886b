//! A pointer to what is gone: freed memory, or a local of a call or a block that has ended.

use whatif_explore::expr::Value;
use whatif_vm::Origin;
use whatif_vm::numeric::Binary;

use super::access::{Inspection, MemoryAccess, TRUE, action, callee};
use super::out_of_bounds::Described;
use crate::finding::{FindingKind, Severity};
use crate::shadow::{Home, Local, Meaning, Namer, Object};
use crate::suspicion::Suspicion;

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "dangling_pointer",
    description: "freed or dangling pointers",
    fix: "Keep the memory for as long as the pointer is used: make a local `static`, or free a block once, after its last use.",
};

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    /// False if the object is gone.
    pub(super) fn inspect_lifetime(
        &mut self,
        access: MemoryAccess,
        object: &Object,
        applies: Value,
    ) -> bool {
        let namer = self.namer();
        let is_gone = match &object.home {
            Home::Heap { .. } => self.shadow.size_of(object).is_none(),
            Home::Stack(local) => self.shadow.has_returned(local) || has_left_block(&namer, local),
            Home::Static { .. } | Home::Inner { .. } => false,
        };
        if is_gone {
            let suspicion = Suspicion {
                kind: KIND,
                pc: self.trial.user_pc(),
                condition: applies,
                is_fatal: true,
            };
            self.trial.test(suspicion, |example| {
                let action = action(&namer, access.is_write);
                let Home::Stack(local) = &object.home else {
                    return format!(
                        "{action} through a pointer to {}",
                        freed_memory(&namer, object)
                    );
                };
                let (variable, function) = (
                    Described::new(&namer, example, object).subject,
                    namer.program.function_at(local.pc),
                );
                let end = match function.filter(|_| namer.shadow.has_returned(local)) {
                    Some(function) => format!("`{}` has returned", function.name),
                    None => "its block has ended".to_owned(),
                };
                format!("{action} through a pointer to {variable}, which is gone since {end}")
            });
        }
        !is_gone
    }

    /// `free` or `realloc` is about to be given this address.
    pub(super) fn inspect_free(&mut self, address: Value, pointer: Option<&'t Meaning>) {
        self.for_each_object(pointer, TRUE, &mut |this, object, applies| {
            let is_wrong = match (&object.home, this.shadow.size_of(object)) {
                (Home::Inner { .. }, _) => return,
                (Home::Heap { .. }, Some(_)) => this.apply(Binary::I32Ne, address, object.start),
                _ => TRUE,
            };
            let (condition, namer) = (this.both(applies, is_wrong), this.namer());
            if condition == Value::ZERO {
                return;
            }
            this.trial.test(
                Suspicion { kind: KIND, pc: this.trial.user_pc(), condition, is_fatal: true },
                |example| {
                    let subject = Described::new(&namer, example, object).subject;
                    let what = match (&object.home, namer.shadow.size_of(object)) {
                        (Home::Heap { .. }, None) => freed_memory(&namer, object),
                        (Home::Heap { .. }, _) => {
                            format!("a pointer that is not to the start of {subject}")
                        }
                        _ => format!("{subject}, which is not on the heap"),
                    };
                    format!("`{}` is given {what}", callee(&namer).unwrap_or("free"))
                },
            );
        });
    }
}

fn has_left_block(Namer { program, state, .. }: &Namer, local: &Local) -> bool {
    let Some(block) = local.scope else { return false };
    match state.frames.get(local.depth + 1) {
        None => !program.is_in_block(block, state.pc),
        Some(callee) => {
            callee.origin == Origin::Call && !program.is_in_block(block, callee.return_pc - 1)
        }
    }
}

fn freed_memory(namer: &Namer, object: &Object) -> String {
    let freed_at = if let Home::Heap { block } = object.home {
        namer.shadow.heap.freed_at(block)
    } else {
        None
    };
    match freed_at {
        Some(pc) => format!("memory that was freed at {}", namer.program.describe(pc)),
        None => "memory that has been freed".to_owned(),
    }
}
