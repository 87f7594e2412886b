//! Which bits of a register the program looks at, so that only those pins become inputs.

use super::Rewriter;
use super::globals::split_type;
use super::hardware::stored_address;
use crate::compile::ir::function::{Function, Instruction};
use crate::compile::ir::syntax::local_names;

/// Tells the core that the value is written back to where it came from.
const TO_CHANGE: u32 = 0x100;
const PURE: [&str; 12] = [
    "zext",
    "sext",
    "trunc",
    "shl",
    "lshr",
    "ashr",
    "and",
    "or",
    "xor",
    "add",
    "sub",
    "getelementptr",
];

fn is_cast(instruction: &Instruction) -> bool {
    matches!(instruction.opcode(), "zext" | "trunc")
}

/// The two operands of an arithmetic instruction.
pub(super) fn operands_of<'a>(instruction: &Instruction<'a>) -> Option<[&'a str; 2]> {
    let mut operands = instruction.operands();
    Some([split_type(operands.item())?.1, operands.item()])
}

/// The instruction that makes a value, before any change of its width.
pub(super) fn without_casts<'f, 'a>(
    function: &'f Function<'a>,
    value: &str,
) -> Option<&'f Instruction<'a>> {
    let mut instruction = function.definition(value)?;
    while is_cast(instruction) {
        instruction = function.definition(operands_of(instruction)?[0].split(' ').next()?)?;
    }
    Some(instruction)
}

impl<'r, 'a> Rewriter<'r, 'a> {
    /// An `i16` for the core, worked out ahead of a load of one byte.
    pub(super) fn wanted_bits(&mut self, load: &Instruction, address: &str) -> String {
        let uses = std::iter::successors(self.next_use(load.result), |it| self.next_use(it.result));
        // The limit ends the way round a `phi`.
        if uses.take(8).any(|it| stored_address(it) == Some(address)) {
            return (TO_CHANGE | 0xFF).to_string();
        }
        match self.mask_for(load.result, "i8", self.function.index_of(load)) {
            Some(mask) => self.compute(&format!("zext i8 {mask} to i16")),
            None => "255".into(),
        }
    }

    fn only_use(&self, value: &str) -> Option<&'r Instruction<'a>> {
        let &[index] = self.function.uses(value) else { return None };
        Some(&self.function.instructions[index])
    }

    /// The one instruction that uses a value, after any change of its width.
    pub(super) fn next_use(&self, value: &str) -> Option<&'r Instruction<'a>> {
        let next = self.only_use(value)?;
        if is_cast(next) { self.next_use(next.result) } else { Some(next) }
    }

    /// The bits of a value that matter, or `None` for all. `load` is the index of its source.
    fn mask_for(&mut self, value: &str, ty: &str, load: usize) -> Option<String> {
        let user = self.only_use(value)?;
        let [first, second] = operands_of(user)?;
        let operation = match user.opcode() {
            "zext" => {
                let wide = first.rsplit(' ').next()?;
                format!("trunc {wide} {} to {ty}", self.mask_for(user.result, wide, load)?)
            }
            "and" => return self.early_copy(if first == value { second } else { first }, load),
            "xor" => return self.mask_for(user.result, ty, load),
            "lshr" | "ashr" if first == value => {
                let count = self.early_copy(second, load)?;
                let mask = self.mask_for(user.result, ty, load).unwrap_or("-1".into());
                format!("shl {ty} {mask}, {count}")
            }
            _ => return None,
        };
        Some(self.compute(&operation))
    }

    /// A value that may be worked out only after the load, if it can be had before it as well.
    fn early_copy(&mut self, value: &str, load: usize) -> Option<String> {
        let function = self.function;
        let late = function.definition(value).filter(|it| function.index_of(it) >= load);
        let Some(original) = late else { return Some(value.to_owned()) };
        let is_harmless = |it: &Instruction| {
            PURE.contains(&it.opcode()) || it.opcode() == "load" && !it.has_flag("volatile")
        };
        let since = &function.instructions[load + 1..=function.index_of(original).max(load)];
        if since.is_empty() || !since.iter().all(is_harmless) {
            return None;
        }
        let mut operation = original.operation.to_owned();
        for (at, name) in local_names(original.operation).collect::<Vec<_>>().into_iter().rev() {
            operation.replace_range(at..at + name.len(), &self.early_copy(name, load)?);
        }
        let (result, location) = (self.new_name("%whatif.early"), self.location.clone());
        let text = format!("  {result} = {operation}");
        let block = original.block;
        self.rewrite(&Instruction { text: &text, result: &result, operation: &operation, block });
        self.location = location;
        Some(result)
    }
}
