//! The instructions of one function, with their uses and the ways between their blocks.

use std::collections::{HashMap, HashSet};

use super::syntax::{Cursor, local_names, name_at};

pub(super) struct Instruction<'a> {
    /// All of it, which for a `switch` is several lines.
    pub text: &'a str,
    /// The name of its result, or empty.
    pub result: &'a str,
    /// From the opcode on.
    pub operation: &'a str,
    /// The label of its block, which is empty for the first.
    pub block: &'a str,
}

impl<'a> Instruction<'a> {
    pub fn opcode(&self) -> &'a str {
        name_at(self.operation)
    }

    /// What follows the opcode and its flags.
    pub fn operands(&self) -> Cursor<'a> {
        let mut cursor = Cursor::new(&self.operation[self.opcode().len()..]);
        cursor.skip_flags("");
        cursor
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        Cursor::new(&self.operation[self.opcode().len()..]).skip_flags(flag)
    }

    /// The name of the metadata with its place in the source.
    pub fn location(&self) -> Option<&'a str> {
        Some(name_at(self.text.rsplit_once(", !dbg ")?.1))
    }

    pub fn is_label(&self) -> bool {
        !self.text.starts_with(' ')
    }

    /// Whether it only tells a debugger something, in the form of any version of LLVM.
    pub fn is_debug_record(&self) -> bool {
        self.operation.starts_with("#dbg_") || self.operation.contains("call void @llvm.dbg.")
    }

    /// The address and the metadata of the variable that it declares.
    pub fn declaration(&self) -> Option<(&'a str, &'a str)> {
        let (_, operands) =
            self.operation.split_once("declare(").filter(|_| self.is_debug_record())?;
        let mut cursor = Cursor::new(operands);
        let mut last_word = || cursor.item().rsplit(' ').next();
        Some((last_word()?, last_word()?))
    }

    /// The address that a `load` reads.
    pub fn loaded_address(&self) -> Option<&'a str> {
        let mut operands = self.operands();
        operands.item();
        Some(operands.typed()?.1)
    }

    /// The operands of a call of `llvm.memcpy`, `llvm.memmove` or `llvm.memset`.
    pub fn bulk_operands(&self) -> Option<[&'a str; 3]> {
        let (_, operands) = self.operation.strip_prefix("call void @llvm.mem")?.split_once('(')?;
        let mut cursor = Cursor::new(operands);
        Some([(); 3].map(|()| cursor.item()))
    }
}

pub(super) struct Function<'a> {
    /// Labels are among them.
    pub instructions: Vec<Instruction<'a>>,
    definitions: HashMap<&'a str, usize>,
    uses: HashMap<&'a str, Vec<usize>>,
    successors: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Function<'a> {
    /// `body` is the text between the braces.
    pub fn parse(body: &'a str) -> Self {
        let (instructions, definitions, uses, successors) = Default::default();
        let mut function = Self { instructions, definitions, uses, successors };
        let (mut rest, mut block) = (body, "");
        while let Some(line_end) = rest.find('\n') {
            let table_end = rest[..line_end].ends_with('[').then(|| rest.find("\n  ]")).flatten();
            let from = table_end.map_or(0, |end| end + 1);
            let end = from + rest[from..].find('\n').unwrap_or(0);
            let text = rest[..end].trim_end();
            rest = &rest[end + 1..];
            if !text.is_empty() {
                block = if text.starts_with(' ') { block } else { name_at(text) };
                function.add(text, block);
            }
        }
        function
    }

    fn add(&mut self, text: &'a str, block: &'a str) {
        let (index, line) = (self.instructions.len(), text.trim_start());
        let result = if line.starts_with('%') { name_at(line) } else { "" };
        let operation = line[result.len()..].trim_start_matches([' ', '=']);
        let instruction = Instruction { text, result, operation, block };
        self.definitions.insert(result, index);
        if !instruction.is_label() && !instruction.is_debug_record() {
            for (at, name) in local_names(operation) {
                match operation[..at].ends_with("label ") {
                    true => self.successors.entry(block).or_default().push(&name[1..]),
                    false => self.uses.entry(name).or_default().push(index),
                }
            }
        }
        self.instructions.push(instruction);
    }

    pub fn definition(&self, name: &str) -> Option<&Instruction<'a>> {
        self.definitions.get(name).filter(|_| !name.is_empty()).map(|&at| &self.instructions[at])
    }

    /// Where one of its instructions is among all of them.
    pub fn index_of(&self, instruction: &Instruction) -> usize {
        self.instructions.partition_point(|it| it.text.as_ptr() < instruction.text.as_ptr())
    }

    /// The indices of the instructions that use a value, in order.
    pub fn uses(&self, name: &str) -> &[usize] {
        self.uses.get(name).map_or(&[], Vec::as_slice)
    }

    /// The blocks that can follow `from`, on ways that do not go on from `avoided`.
    pub fn blocks_after(&self, from: &'a str, avoided: Option<&str>) -> HashSet<&'a str> {
        let (mut reached, mut pending) = (HashSet::new(), vec![from]);
        while let Some(block) = pending.pop() {
            let next = self.successors.get(block).filter(|_| Some(block) != avoided);
            pending.extend(next.into_iter().flatten().filter(|&&next| reached.insert(next)));
        }
        reached
    }
}
