//! The disassembly, which also serves as the source of a program that has none.

use std::fmt::Write;
use std::io;

use wasmparser::Operator;

use super::{Lines, Position, Row};
use crate::symbols::tidy_name;
use crate::{Program, text};

/// Nesting beyond this is not indented further, so that the text grows as the code does.
const MAX_INDENT: usize = 24;

/// The text of each instruction.
pub(crate) struct Listing(Vec<Box<str>>);

impl Listing {
    pub fn new(program: &Program) -> Self {
        let texts = vec![Box::default(); program.pc_count() as usize];
        let mut printer = Printer { program, texts, pc: None, line: String::new() };
        // The module is valid and the printer cannot fail; a gap would only show as `end`.
        let _ = wasmprinter::Config::new().indent_text("").print(program.wasm(), &mut printer);
        let mut texts = printer.texts;
        for body in &program.binary().bodies {
            for (pc, operator) in body.pcs.clone().zip(body.operators(program.wasm())) {
                match operator {
                    Operator::Call { function_index } => {
                        let callee = symbol(program, function_index);
                        texts[pc as usize] = format!("call {callee}").into();
                    }
                    Operator::End => texts[pc as usize] = "end".into(),
                    _ => {}
                }
            }
        }
        Self(texts)
    }
}

/// A function's name as the module itself gives it.
pub(super) fn symbol(program: &Program, function: u32) -> String {
    match program.import_names().get(function as usize) {
        Some(name) => text::printable(name).into_owned(),
        None => match program.binary().function_names.get(&function) {
            Some(name) => tidy_name(name),
            None => format!("func{function}"),
        },
    }
}

struct Printer<'a> {
    program: &'a Program,
    texts: Vec<Box<str>>,
    /// The instruction on the line being printed.
    pc: Option<u32>,
    line: String,
}

impl wasmprinter::Print for Printer<'_> {
    fn write_str(&mut self, text: &str) -> io::Result<()> {
        if self.pc.is_some() {
            self.line.push_str(text);
        }
        Ok(())
    }

    fn start_line(&mut self, offset: Option<u64>) {
        if let Some(pc) = self.pc {
            self.texts[pc as usize] = text::printable(self.line.trim()).into();
        }
        self.line.clear();
        self.pc = offset.and_then(|offset| self.program.pc_at(offset as u32));
    }

    fn print_custom_section(&mut self, _: &str, _: u64, _: &[u8]) -> io::Result<bool> {
        Ok(true)
    }
}

/// A line table whose one file is the disassembly.
pub(super) fn lines(program: &Program) -> Lines {
    let mut lines = Lines { has_source: false, ..Lines::empty(program) };
    let name = format!("{}.txt", program.name());
    let file = lines.files.add(&name, None);
    let binary = program.binary();
    let mut text = String::new();
    let mut line = 0;
    for (function, body) in (binary.imported_functions..).zip(&binary.bodies) {
        let _ = writeln!(text, "func {}", symbol(program, function));
        line += 1;
        let mut depth: usize = 1;
        for (pc, operator) in body.pcs.clone().zip(body.operators(program.wasm())) {
            use Operator::{Block, Else, End, If, Loop};
            depth -= usize::from(matches!(operator, End | Else));
            let indent = 2 * depth.min(MAX_INDENT);
            let (offset, instruction) = (program.offset(pc), program.instruction_text(pc));
            let _ = writeln!(text, "  @{offset:<6}{:indent$}{instruction}", "");
            line += 1;
            lines.rows[pc as usize] = Row::at(Position { file, line, column: 0 });
            depth += usize::from(matches!(operator, Block { .. } | Loop { .. } | If { .. } | Else));
        }
        text.push('\n');
        line += 1;
    }
    lines.files.supply_text(&name, &text);
    lines
}

impl Program {
    /// The instruction in the text format, such as `i32.const 7` or `call degrees`.
    pub fn instruction_text(&self, pc: u32) -> &str {
        self.listing().0.get(pc as usize).map_or("", |text| text)
    }
}
