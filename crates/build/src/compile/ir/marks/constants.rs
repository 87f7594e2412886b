//! Marks the mistakes that the compiler works out as it builds, which leave no instruction behind.

use whatif_program::Mark;

use super::Marker;
use super::arithmetic::binary_operands;

const WARNINGS: [(&str, Option<Mark>); 5] = [
    ("[-Winteger-overflow]", Some(Mark::ConstantOverflow)),
    ("[-Wshift-count-overflow]", Some(Mark::ConstantShift)),
    ("[-Wshift-count-negative]", Some(Mark::ConstantShift)),
    // These leave no value either, and are no conversion.
    ("[-Wdivision-by-zero]", None),
    ("[-Wshift-overflow]", None),
];

/// A warning about a constant.
pub(super) struct ConstantMistake {
    /// As [`DebugInfo::file_name`](crate::compile::ir::debug_info::DebugInfo::file_name) gives it.
    file_name: String,
    line: u32,
    column: u32,
    mark: Option<Mark>,
}

impl ConstantMistake {
    pub fn all_in(warnings: &str) -> Vec<Self> {
        let read = |text: &str| {
            let &(_, mark) = WARNINGS.iter().find(|(flag, _)| text.ends_with(flag))?;
            let mut place = text.split_once(": warning: ")?.0.rsplitn(3, ':');
            let (column, line) = (place.next()?.parse().ok()?, place.next()?.parse().ok()?);
            let name = place.next()?.rsplit(['/', '\\']).next()?;
            Some(Self {
                file_name: name.chars().filter(char::is_ascii).collect(),
                line,
                column,
                mark,
            })
        };
        warnings.lines().filter_map(read).collect()
    }
}

impl Marker<'_, '_> {
    pub(super) fn mark_constants(&mut self, mistakes: &[ConstantMistake]) {
        let mut explained = Vec::new();
        for mistake in mistakes {
            let on_line = self.instructions_on_line(mistake);
            let has_no_value = on_line.iter().find(|&&(_, index)| self.has_no_value(index));
            // The instruction that takes the constant starts at it, or as little before it as any.
            let before = on_line.iter().filter(|&&(column, _)| column <= mistake.column);
            let user = match mistake.mark {
                Some(Mark::ConstantOverflow) => {
                    before.min_by_key(|&&(column, _)| mistake.column - column).or(on_line.first())
                }
                _ => has_no_value,
            };
            if let Some((&(_, index), mark)) = user.zip(mistake.mark) {
                self.mark_mistake(index, mark);
            }
            explained.extend(on_line.iter().map(|&(_, index)| index));
        }
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            let shift = matches!(instruction.opcode(), "shl" | "lshr" | "ashr");
            let is_too_far =
                binary_operands(instruction).filter(|_| shift).is_some_and(|(bits, _, count)| {
                    count.parse().is_ok_and(|count: i64| !(0..bits.into()).contains(&count))
                });
            if is_too_far {
                self.mark_mistake(index, Mark::ConstantShift);
            } else if self.has_no_value(index) && !explained.contains(&index) {
                self.mark_mistake(index, Mark::ConstantToInteger);
            }
        }
    }

    /// Their columns and indices.
    fn instructions_on_line(&self, mistake: &ConstantMistake) -> Vec<(u32, usize)> {
        let instructions = self.function.instructions.iter().enumerate();
        let code = instructions
            .filter(|(_, it)| !it.is_debug_record() && !matches!(it.opcode(), "phi" | "br"));
        code.filter_map(|(index, instruction)| {
            let location = instruction.location()?;
            let (line, column) = self.debug_info.line_and_column(location)?;
            (line == mistake.line && self.debug_info.file_name(location)? == mistake.file_name)
                .then_some((column, index))
        })
        .collect()
    }

    /// Whether an integer operand is what the compiler leaves of a constant that has no value.
    fn has_no_value(&self, index: usize) -> bool {
        let instruction = &self.function.instructions[index];
        let is_number = !instruction.operation.contains(['{', '<']);
        // A `select` or a `phi` may never choose it.
        matches!(
            instruction.opcode(),
            "store" | "call" | "ret" | "add" | "sub" | "mul" | "and" | "or" | "xor" | "icmp"
        ) && is_number
            && !instruction.is_debug_record()
            && instruction.operation.split([' ', ',', ')']).any(|word| word == "poison")
    }

    fn mark_mistake(&mut self, index: usize, mark: Mark) {
        self.insert(index, r#"call void asm sideeffect "i32.const 0\0Adrop", ""()"#, mark);
    }
}
