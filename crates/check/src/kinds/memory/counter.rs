//! The overflow of a signed variable that is narrower than `int`. Only its type tells it from an
//! unsigned one, which may wrap, and only the shadow can find that type.

use whatif_explore::expr::Value;
use whatif_program::Mark;
use whatif_program::text::grouped;
use whatif_vm::numeric::{Binary, Unary};

use super::access::Inspection;
use crate::kinds::overflow::{self, signed_limits};
use crate::shadow::Owner;
use crate::suspicion::Suspicion;

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    /// The next instruction is a store to this address.
    #[inline]
    pub(super) fn inspect_counter(&mut self, address: Value) {
        let site = &self.layout.sites[self.next.pc as usize];
        let (Some(Mark::Step { bits, step }), Owner::User) = (site.mark, site.owner) else {
            return;
        };
        let extend = if bits == 8 { Unary::I32Extend8S } else { Unary::I32Extend16S };
        let (stored, [least, most]) =
            (self.trial.build().unary(extend, self.operands.values[2]), signed_limits(bits));
        // A sum that has wrapped lies within one step of the other limit.
        let (relation, limit) =
            if step > 0 { (Binary::I32LtS, least) } else { (Binary::I32GtS, most) };
        let condition = self.apply(relation, stored, ((limit + i128::from(step)) as u32).into());
        if condition == Value::ZERO {
            return;
        }
        let (namer, known) = (self.namer(), &self.namer().state.trail.known);
        let address = self.trial.seen.context.stepper.solver.evaluate(known, address) as u32;
        let variable = namer.variable_at(address).and_then(|mut it| it.parts.pop());
        let Some(variable) =
            variable.filter(|it| it.is_signed_integer && it.size * 8 == u32::from(bits))
        else {
            return;
        };
        self.trial.test(Suspicion { kind: overflow::KIND, pc: self.next.pc, condition, is_fatal: false }, |example| {
            let (side, limit) = if step > 0 { ("most", most) } else { ("least", least) };
            format!(
                "signed overflow: `{}` goes past {}, the {side} that `{}` holds, and becomes {}",
                variable.name,
                grouped(limit),
                variable.type_name,
                grouped(example.bits(stored) as i32)
            )
        });
    }
}
