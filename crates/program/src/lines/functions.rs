//! Functions by name, and the frames that inlining hides.

use std::ops::Range;

use wasmparser::Operator;

use super::{Position, listing};
use crate::binary::Body;
use crate::symbols::matches_name;
use crate::{CORE_ROOT, Program, Scope};

/// A function that the module defines.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its Wasm index, which counts the imports.
    pub index: u32,
    pub name: String,
    pub pcs: Range<u32>,
    /// Where a breakpoint on it stops: once a call, with its parameters in place.
    pub body: u32,
    pub is_user: bool,
}

/// A call in the source, which the compiler may have inlined.
#[derive(Clone, Debug)]
pub struct SourceFrame {
    pub name: String,
    pub position: Option<Position>,
    pub is_user: bool,
    pub scope: Scope,
}

pub(crate) struct Functions {
    imports: Vec<String>,
    defined: Vec<Function>,
}

impl Functions {
    pub fn new(program: &Program) -> Self {
        let binary = program.binary();
        let imports = (0..binary.imported_functions).map(|i| listing::symbol(program, i)).collect();
        let defined = (binary.imported_functions..).zip(&binary.bodies).map(|(index, body)| {
            // DWARF that has only line tables leaves out the class that the symbol has.
            let symbol = listing::symbol(program, index);
            let name = program.symbols().function_names.get(&index);
            Function {
                index,
                name: name.filter(|name| !matches_name(&symbol, name)).cloned().unwrap_or(symbol),
                pcs: body.pcs.clone(),
                body: first_stop(program, body),
                is_user: body.pcs.clone().any(|pc| program.is_user_code(pc)),
            }
        });
        Self { imports, defined: defined.collect() }
    }
}

/// The first line start, unless it is in a loop or past a branch, where it would not run just once.
fn first_stop(program: &Program, body: &Body) -> u32 {
    use Operator::{Br, BrIf, BrTable, If, Loop, Return};
    let prologue_end = program.prologue_end(body);
    for (pc, operator) in body.pcs.clone().zip(body.operators(program.wasm())) {
        let branches =
            matches!(operator, Br { .. } | BrIf { .. } | BrTable { .. } | If { .. } | Return);
        if program.is_line_start(pc) || matches!(operator, Loop { .. }) {
            return pc;
        } else if branches && pc >= prologue_end {
            break;
        }
    }
    prologue_end
}

impl Program {
    pub fn functions(&self) -> &[Function] {
        &self.function_table().defined
    }

    pub fn function_at(&self, pc: u32) -> Option<&Function> {
        self.functions().get(self.binary().body_at(pc)?)
    }

    /// Whether a function belongs to the `String` of our Arduino core.
    pub fn is_string_function(&self, function: &Function) -> bool {
        self.core_file(function) == Some("/src/string.cpp")
    }

    /// The path within our Arduino core of the file that defines a function, if it is there.
    pub fn core_file(&self, function: &Function) -> Option<&str> {
        let position = self.call_sites(function.body).last().or(self.position(function.body))?;
        self.file(position.file).recorded.strip_prefix(CORE_ROOT)
    }

    /// The linker's name for a function, which in C++ has the types of its parameters.
    pub fn function_signature(&self, index: u32) -> &str {
        self.binary().function_names.get(&index).map_or("", String::as_str)
    }

    /// The name of a function by its Wasm index, be it imported or defined.
    pub fn function_name(&self, index: u32) -> &str {
        let Functions { imports, defined } = self.function_table();
        match (index as usize).checked_sub(imports.len()) {
            None => &imports[index as usize],
            Some(index) => defined.get(index).map_or("", |function| &function.name),
        }
    }

    /// The calls in progress within one machine frame: the innermost inlined one first, the real
    /// function last. For a caller's frame, `pc` is that of its call instruction.
    pub fn source_frames(&self, pc: u32) -> Vec<SourceFrame> {
        let Some(function) = self.function_at(pc) else { return Vec::new() };
        let calls = self.symbols().frames(pc).filter_map(|(_, call)| call);
        let mut position = self.position(pc);
        let mut frames = Vec::new();
        for (name, site) in calls.map(|c| (&c.name, c.site)).chain([(&function.name, None)]) {
            frames.push(SourceFrame {
                name: name.clone(),
                position,
                is_user: position.is_some_and(|position| self.lines().is_user(&position)),
                scope: Scope { pc, inlined: frames.len() as u32 },
            });
            position = site;
        }
        frames
    }

    /// Where the inlined calls around `pc` are written, innermost first.
    pub(super) fn call_sites(&self, pc: u32) -> impl Iterator<Item = Position> {
        self.symbols().frames(pc).filter_map(|(_, call)| call?.site)
    }
}
