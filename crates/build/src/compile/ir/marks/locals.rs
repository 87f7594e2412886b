//! Marks where each local variable lies, if an access could miss it or find a stale value in it.

use whatif_program::Mark;

use super::arithmetic::is_aggregate;
use super::{Marker, markable};
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::{ElementAddress, name_at};

/// Gives back its first operand, with the second beneath it at the mark.
const PASS_ADDRESS_AND_LENGTH: &str = r#"call ptr asm sideeffect "local.get $2\0Alocal.get $1\0Alocal.tee $0\0Adrop\0Adrop", "=r,r,r""#;

impl Marker<'_, '_> {
    pub(super) fn mark_locals(&mut self) {
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            if let Some((address, variable)) = instruction.declaration() {
                self.mark_local(index, address, variable);
            }
        }
        self.mark_result();
    }

    fn mark_local(&mut self, declared_at: usize, address: &str, variable: &str) -> Option<()> {
        let function = self.function;
        let mut operands =
            function.definition(address).filter(|it| it.opcode() == "alloca")?.operands();
        let size = markable(self.types.size(&operands.typed()?.0)?)?;
        let length = operands.item();
        let is_direct = |&user: &usize| {
            length.starts_with("align") && self.stays_within(user, address, size.into())
        };
        let indirect: Vec<usize> =
            function.uses(address).iter().copied().filter(|it| !is_direct(it)).collect();
        let block = function.instructions[declared_at].block;
        let is_parameter = self.debug_info.field(variable, "arg").is_some();
        // A whole frame counts as unset when it is made, so only a loop needs to say so again.
        if indirect.is_empty() && (is_parameter || !self.may_be_stale(declared_at, address)) {
            return None;
        }

        let around = function.blocks_after("", Some(block));
        let can_be_passed_over =
            indirect.iter().any(|&user| match function.instructions[user].block {
                same if same == block => user < declared_at,
                other => other.is_empty() || around.contains(other),
            });
        let name = if !length.starts_with("align") {
            let name = self.new_name();
            let pass = format!("{name} = {PASS_ADDRESS_AND_LENGTH}(ptr {address}, {length})");
            let mark = Mark::VariableLengthArray { element_size: size };
            (!can_be_passed_over
                && length.starts_with("i32")
                && self.insert(declared_at, &pass, mark))
            .then_some(name)?
        } else if can_be_passed_over || is_parameter {
            let start = self.first_statement()?;
            // What comes before the first statement keeps the plain address.
            let name = self.pass_address(start, address, Mark::Variable { size })?;
            indirect
                .iter()
                .filter(|&&user| user >= start)
                .for_each(|&user| self.rename(user, address, &name));
            return Some(());
        } else {
            self.pass_address(declared_at, address, Mark::Local { size })?
        };
        indirect.iter().for_each(|&user| self.rename(user, address, &name));
        Some(())
    }

    /// The first instruction that has a place in the source, if it is in the first block.
    fn first_statement(&self) -> Option<usize> {
        let mut first_block =
            self.function.instructions.iter().take_while(|it| it.block.is_empty());
        first_block.position(|it| !it.is_debug_record() && it.location().is_some())
    }

    /// Whether a variable is declared in a loop, and not given a value at once.
    fn may_be_stale(&self, declared_at: usize, address: &str) -> bool {
        let function = self.function;
        let block = function.instructions[declared_at].block;
        let first_use = function.uses(address).first().map(|&user| &function.instructions[user]);
        // An initialiser ends in a store that has the declaration's own line.
        let line = |location| Some(self.debug_info.line_and_column(location)?.0);
        let declaration = &function.instructions[declared_at];
        let declared_on = declaration.declaration().and_then(|(_, variable)| line(variable));
        let is_set = first_use.is_some_and(|it| {
            let is_initialiser =
                it.location().and_then(line) == declared_on && declared_on.is_some();
            it.opcode() == "store" && it.block == block
                || it.bulk_operands().is_some() && is_initialiser
        });
        first_use.is_some() && !is_set && function.blocks_after(block, None).contains(block)
    }

    /// Whether an instruction only loads or stores at constant places among the `room` bytes that
    /// start at an address.
    pub(super) fn stays_within(&self, user: usize, address: &str, room: u64) -> bool {
        let instruction = &self.function.instructions[user];
        let fits = |ty| self.types.size(&ty).is_some_and(|size| size <= room);
        match instruction.opcode() {
            "load" => instruction.operands().ty().is_some_and(fits),
            "store" => (instruction.operands().typed())
                .is_some_and(|(ty, value)| value != address && fits(ty)),
            "getelementptr" => {
                let element = ElementAddress::parse(instruction.operation);
                let offset = element.and_then(|element| self.constant_offset(&element));
                offset.and_then(|offset| room.checked_sub(offset)).is_some_and(|room| {
                    let users = self.function.uses(instruction.result);
                    users.iter().all(|&user| self.stays_within(user, instruction.result, room))
                })
            }
            _ => {
                let length = instruction
                    .bulk_operands()
                    .and_then(|[.., length]| length.split_once(' ')?.1.parse::<u64>().ok());
                length.is_some_and(|length| length <= room)
            }
        }
    }

    /// How far an address lies from its base, if each index is a constant that is in range.
    fn constant_offset(&self, element: &ElementAddress) -> Option<u64> {
        let index = |at| u64::try_from(element.constant(at)?).ok();
        let (mut offset, mut ty) =
            (self.types.size(&element.ty)?.checked_mul(index(0)?)?, &element.ty);
        for at in 1..element.indices.len() {
            let (within, part) = self.types.part(ty, index(at)?)?;
            (offset, ty) = (offset.checked_add(within)?, part);
        }
        Some(offset)
    }

    /// Marks the load of the unnamed variable that holds the result, which a `return` sets.
    fn mark_result(&mut self) {
        let (function, mut loads) = (self.function, Vec::new());
        for returned in function.instructions.iter().filter(|it| it.opcode() == "ret") {
            // On an AVR a pointer is loaded as a number.
            let value = |it: &Instruction| {
                it.operands().typed().and_then(|(_, rest)| function.definition(name_at(rest)))
            };
            let source = value(returned)
                .and_then(|it| if it.opcode() == "inttoptr" { value(it) } else { Some(it) });
            loads.extend(
                source.filter(|it| it.opcode() == "load" && !is_aggregate(it)).map(|it| it.result),
            );
        }
        for (index, load) in
            function.instructions.iter().enumerate().filter(|(_, it)| loads.contains(&it.result))
        {
            let Some(address) = load.loaded_address() else { continue };
            let is_declared = function
                .instructions
                .iter()
                .any(|it| it.declaration().is_some_and(|it| it.0 == address));
            if !is_declared
                && function.definition(address).is_some_and(|it| it.opcode() == "alloca")
            {
                self.mark(index, Mark::Result);
            }
        }
    }
}
