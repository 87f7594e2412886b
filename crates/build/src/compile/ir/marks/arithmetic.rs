//! Marks what Wasm does not tell apart: signed arithmetic, the widths of types, and plain copies.

use whatif_program::Mark;

use super::Marker;
use crate::compile::ir::function::Instruction;
use crate::compile::ir::types::Type;

/// How far back the operands of a sum are looked into.
const MOST_DEPTH: u32 = 4;

impl Marker<'_, '_> {
    pub(super) fn mark_arithmetic(&mut self) {
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            if let Some(mark) = self.mark_for(instruction) {
                self.mark(index, mark);
            }
        }
    }

    fn mark_for(&self, instruction: &Instruction) -> Option<Mark> {
        match instruction.opcode() {
            "add" | "sub" | "mul" if instruction.has_flag("nsw") => {
                let bits = binary_operands(instruction)?.0;
                // The compiler may leave out the extension of narrow operands, which would look like an overflow.
                (self.bits_needed(instruction.result, MOST_DEPTH) > bits.into())
                    .then_some(Mark::Signed { bits })
            }
            "shl" | "lshr" | "ashr" => {
                let (bits, _, count) = binary_operands(instruction)?;
                count.starts_with('%').then_some(Mark::Shift { bits })
            }
            opcode @ ("fptosi" | "fptoui") => {
                let (_, target) = instruction.operands().item().rsplit_once(" to i")?;
                Some(Mark::ToInteger { bits: target.parse().ok()?, is_signed: opcode == "fptosi" })
            }
            "store" => self.step_stored_by(instruction),
            // The compiler copies a struct that is passed by value as part of the call.
            "call"
                if instruction.bulk_operands().is_some()
                    || instruction.operation.contains(" byval(") =>
            {
                Some(Mark::Copy)
            }
            _ => None,
        }
    }

    /// How many bits a value is sure to fit in, as a signed number.
    fn bits_needed(&self, value: &str, depth: u32) -> u32 {
        if let Ok(constant) = value.parse::<i64>() {
            return 65 - constant.max(!constant).leading_zeros();
        }
        let known = self.function.definition(value).filter(|_| depth > 0).and_then(|instruction| {
            let (bits, left, right) = binary_operands(instruction)?;
            let needed = |value| self.bits_needed(value, depth - 1).min(bits.into());
            Some(match instruction.opcode() {
                "sext" => bits.into(),
                "zext" => u32::from(bits) + 1,
                "add" | "sub" => needed(left).max(needed(right)) + 1,
                "mul" => needed(left) + needed(right),
                _ => return None,
            })
        });
        known.unwrap_or(u32::MAX)
    }

    /// A store of `count++` or `count += 5`, where `count` is narrower than `int`. A byte that
    /// changes by more than one is mostly a character or a checksum, and is meant to wrap.
    fn step_stored_by(&self, store: &Instruction) -> Option<Mark> {
        let mut operands = store.operands();
        let (Type::Integer(bits @ (8 | 16)), value) = operands.typed()? else { return None };
        let converted = |value, opcode| match self.function.definition(value) {
            Some(it) if it.opcode() == opcode => it.operands().typed()?.1.split(' ').next(),
            _ => Some(value),
        };
        let sum = self.function.definition(converted(value, "trunc")?)?;
        let (_, before, amount) = binary_operands(sum)?;
        let step = match (sum.opcode(), amount.parse::<i16>().ok()?) {
            ("add", amount) => amount,
            ("sub", amount) => amount.checked_neg()?,
            _ => return None,
        };
        let load = self
            .function
            .definition(converted(before, "sext")?)
            .filter(|it| it.opcode() == "load")?;
        let mut loaded = load.operands();
        let (ty, address) = (loaded.typed()?.0, loaded.typed()?.1);
        let is_counter = bits == 16 || step.unsigned_abs() == 1 && address == operands.typed()?.1;
        (ty == Type::Integer(bits) && is_counter).then_some(Mark::Step { bits: bits as u8, step })
    }
}

/// The width and both operands of an operation on integers of up to 64 bits.
pub(super) fn binary_operands<'a>(instruction: &Instruction<'a>) -> Option<(u8, &'a str, &'a str)> {
    let mut operands = instruction.operands();
    let (Type::Integer(bits @ ..=64), left) = operands.typed()? else { return None };
    Some((bits as u8, left, operands.item()))
}
