//! A read of the wrong memory. An AVR's flash and RAM have the same addresses, so a plain read of
//! what is declared with `PROGMEM` gives whatever lies in RAM there, and the other way round.

use whatif_explore::expr::Value;
use whatif_program::Mark;

use super::access::{Inspection, MemoryAccess, TRUE};
use super::out_of_bounds::Described;
use crate::finding::{FindingKind, Severity};
use crate::shadow::{Home, Object, Owner};
use crate::suspicion::Suspicion;

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "progmem",
    description: "mix-ups of flash and RAM",
    fix: "Read what is declared with `PROGMEM` through `pgm_read_byte`, `strcpy_P` and the like, and read nothing else that way.",
};

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    fn is_in_flash(&self, object: &Object) -> bool {
        let start = object.start.bits().filter(|_| matches!(object.home, Home::Static { .. }));
        start.is_some_and(|start| self.layout.in_flash.binary_search(&(start as u32)).is_ok())
    }

    #[inline]
    pub(super) fn inspect_flash_access(
        &mut self,
        access: MemoryAccess,
        object: &Object,
        applies: Value,
    ) {
        // The compiler knows the value at a constant place, and may know all that is copied.
        let is_read = !access.is_write
            && self.owner() != Owner::Core
            && matches!(self.next.instr, whatif_vm::Instr::Load { .. });
        if is_read
            && self.is_in_flash(object)
            && self.layout.sites[self.next.pc as usize].mark != Some(Mark::Exempt)
        {
            self.report_mix_up(object, applies, |subject| {
                format!("{subject} is in flash, and this reads RAM at its address")
            });
        }
    }

    /// The next instruction calls this function.
    pub(super) fn inspect_flash_arguments(&mut self, function: u32) {
        let program = self.namer().program;
        let callee = &program.module().functions()[function as usize];
        if !self.layout.has_flash
            || self.owner() == Owner::Core
            || self.layout.sites[callee.entry as usize].owner != Owner::Core
        {
            return;
        }
        let name = program.function_name(function);
        // A part says what its function reads by the type of a last parameter.
        let has_type = |name| program.function_signature(function).contains(name);
        let is_flash_method = has_type("whatif::ReadsOnlyFlash");
        let (name, reads_only_flash) = (
            name.rsplit("::").next().unwrap_or(name),
            is_flash_method || name.starts_with("pgm_read"),
        );
        if !reads_only_flash
            && (name.ends_with("_P")
                || name.starts_with("whatif_")
                || has_type("FlashStringHelper")
                || has_type("whatif::MayReadFlash"))
        {
            return;
        }
        // An address that is passed as a number is not read.
        if !reads_only_flash
            && program
                .function_signature(function)
                .split_once('(')
                .is_some_and(|(_, types)| !types.contains('*'))
        {
            return;
        }
        for count in 1..=usize::from(callee.params).saturating_sub(is_flash_method.into()) {
            self.for_each_object(self.tag_below(count), TRUE, &mut |this, object, applies| {
                let is_inner = matches!(object.home, Home::Inner { .. });
                if !is_inner && this.is_in_flash(object) != reads_only_flash {
                    let [place, read] =
                        if reads_only_flash { ["RAM", "flash"] } else { ["flash", "RAM"] };
                    this.report_mix_up(object, applies, |subject| {
                        format!("{subject} is in {place}, and `{name}` reads {read} at its address")
                    });
                }
            });
        }
    }

    fn report_mix_up(
        &mut self,
        object: &Object,
        condition: Value,
        message: impl FnOnce(&str) -> String,
    ) {
        let (namer, pc) = (self.namer(), self.trial.user_pc());
        let suspicion = Suspicion { kind: KIND, pc, condition, is_fatal: false };
        self.trial
            .test(suspicion, |example| message(&Described::new(&namer, example, object).subject));
    }
}
