//! Loops that may be waiting for an interrupt. Instructions take no time here, so such a loop
//! tells the core each time that it goes round.

use super::Rewriter;
use super::globals::split_type;
use super::hardware::register;
use super::wanted_bits::without_casts;
use crate::compile::ir::function::{Function, Instruction};
use crate::compile::ir::syntax::name_at;

fn targets<'a>(branch: &Instruction<'a>) -> impl Iterator<Item = &'a str> {
    branch.operation.split("label %").skip(1).map(name_at)
}

fn is_call(instruction: &Instruction) -> bool {
    let is_empty = instruction.operation.contains("asm sideeffect \"\"")
        || instruction.operation.contains("asm sideeffect \"nop\"");
    instruction.opcode() == "call" && !instruction.is_debug_record() && !is_empty
}

/// Whether the last thing that a round does is to step the variable that it first tests.
fn is_counted(function: &Function, round: &[Instruction]) -> bool {
    let mut test = round[1..].iter().take_while(|it| !it.is_label());
    let step = round.iter().rev().nth(1).filter(|it| it.opcode() == "store");
    step.is_some_and(|step| {
        let mut operands = step.operands();
        let value = split_type(operands.item()).and_then(|(_, it)| without_casts(function, it));
        let counter = operands.typed().map(|(_, address)| address);
        value.is_none_or(|it| matches!(it.opcode(), "add" | "sub" | "getelementptr"))
            && test.any(|it| it.loaded_address() == counter && !it.has_flag("volatile"))
    })
}

impl Rewriter<'_, '_> {
    /// Adds the call before a branch back. The branch itself stays, so the result is `None`.
    pub(super) fn pass_time_in_loop(&mut self, branch: &Instruction) -> Option<()> {
        let earlier = &self.function.instructions[..=self.function.index_of(branch)];
        let is_head = |it: &Instruction| it.is_label() && targets(branch).any(|to| to == it.block);
        let round = &earlier[earlier.iter().rposition(is_head)?..];
        let is_inside = |label| round.iter().any(|it| it.block == label);
        let is_endless = round.iter().all(|it| it.opcode() != "ret" && targets(it).all(is_inside));
        let mut volatile = (round.iter().filter(|it| it.has_flag("volatile")))
            .filter_map(|it| it.loaded_address())
            .filter(|address| !self.is_in_local(address))
            .peekable();
        let reads_volatile = volatile.peek().is_some();
        let reads_register = volatile.any(|it| register(it).is_some() || self.may_be_register(it));
        let (has_call, has_store) =
            (round.iter().any(is_call), round.iter().any(|it| it.opcode() == "store"));
        let call = if !has_call && !has_store && !reads_register && targets(branch).count() == 1 {
            self.call("void @whatif_spin(i1 zeroext)", &format!("i1 zeroext {is_endless}"))
        } else if is_endless || (reads_volatile || has_call) && !is_counted(self.function, round) {
            self.call("void @whatif_idle()", "")
        } else {
            return None;
        };
        self.define("", &call);
        None
    }
}
