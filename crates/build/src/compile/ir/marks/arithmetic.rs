//! Marks what Wasm does not tell apart: signed arithmetic, the widths of types, and plain copies.

use whatif_program::Mark;

use super::Marker;
use crate::compile::ir::avr::BYTE_WISE_PREFIX;
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::{Cursor, local_names};
use crate::compile::ir::types::Type;

/// How far back the operands of a sum are looked into.
const MOST_DEPTH: u32 = 4;

impl Marker<'_, '_> {
    pub(super) fn mark_arithmetic(&mut self) {
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            if let Some(mark) = self.mark_for(instruction) {
                self.mark(index, mark);
                if mark == (Mark::Signed { bits: 16 }) {
                    self.keep_narrow_sum(index);
                }
            }
        }
    }

    /// Makes a sum of 16 bits wrap as it does on the chip. The compiler may also shrink the operands
    /// of a product whose upper half is not used, so that it is written out by hand.
    fn keep_narrow_sum(&mut self, index: usize) {
        const MULTIPLY: &str =
            r#"call i16 asm "local.get $1\0Alocal.get $2\0Ai32.mul\0Alocal.set $0", "=r,r,r""#;
        let instruction = &self.function.instructions[index];
        let text = self.text(index);
        *text = match (binary_operands(instruction), text.rfind(", !dbg ")) {
            (Some((_, left, right)), Some(at)) if instruction.opcode() == "mul" => {
                format!(
                    "  {} = {MULTIPLY}(i16 {left}, i16 {right}){}",
                    instruction.result,
                    &text[at..]
                )
            }
            _ => text.replacen(" nsw ", " ", 1),
        };
    }

    /// Whether a real board would not make this load as it is written. It passes a struct in
    /// pieces, some of which may be unset, and it knows a constant's value without reading it.
    fn is_exempt(&self, load: &Instruction) -> bool {
        let function = self.function;
        let converted = function
            .uses(load.result)
            .iter()
            .map(|&user| &function.instructions[user])
            .find(|it| it.opcode() == "inttoptr");
        let value = converted.map_or(load.result, |it| it.result);
        let is_piece = |&user: &usize| {
            let user = &function.instructions[user];
            // Any other argument has attributes between its type and its name.
            let mut places = local_names(user.operation).filter(|&(_, name)| name == value);
            let is_bare = |(at, _)| {
                user.operation[..at]
                    .trim_end()
                    .rsplit(['(', ' '])
                    .next()
                    .is_some_and(|word| Cursor::new(word).ty().is_some())
            };
            user.opcode() == "call"
                && !user.operation.contains("@llvm.")
                && !user.operation.contains("@whatif_")
                && places.any(is_bare)
        };
        let is_constant = load.loaded_address().is_some_and(|address| !address.starts_with('%'));
        is_aggregate(load) || is_constant || function.uses(value).iter().any(is_piece)
    }

    fn takes_aggregate(&self, instruction: &Instruction) -> bool {
        let mut operands =
            local_names(instruction.operation).filter_map(|it| self.function.definition(it.1));
        operands.any(|it| it.opcode() == "load" && is_aggregate(it))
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
            "load" => self.is_exempt(instruction).then_some(Mark::Exempt),
            "select" => instruction.result.starts_with(BYTE_WISE_PREFIX).then_some(Mark::ByteWise),
            // The compiler copies a struct that is passed by value as part of the call.
            "call"
                if instruction.bulk_operands().is_some()
                    || instruction.operation.contains(" byval(") =>
            {
                Some(Mark::Copy)
            }
            // The compiler may give the load of a struct the place of what takes it.
            "call" | "ret" => self.takes_aggregate(instruction).then_some(Mark::Exempt),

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
        // On an AVR the sum of two `int`s has a mark of its own.
        let (_, before, amount) =
            binary_operands(sum).filter(|it| u32::from(it.0) != bits || !sum.has_flag("nsw"))?;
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

/// Whether a load is of a whole struct or array.
pub(super) fn is_aggregate(load: &Instruction) -> bool {
    matches!(load.operands().ty(), Some(Type::Named(_) | Type::Struct { .. } | Type::Array(..)))
}
