//! Functions, scopes and variables from DWARF 4 and 5.

mod location;
mod tree;
mod types;

use std::collections::HashMap;
use std::convert::Infallible;
use std::ops::Range;

use gimli::{AttributeValue, DwAt};

use self::tree::{Entry, Tree};
use self::types::TypeMap;
use super::types::Language;
use super::{Block, EVERYWHERE, InlinedCall, Symbols, Variable, tidy_name};
use crate::values::Storage;
use crate::{FileId, Position, Program, Term};

type Reader<'a> = gimli::EndianSlice<'a, gimli::LittleEndian>;
pub(crate) type Unit<'u, 'a> = gimli::UnitRef<'u, Reader<'a>>;

pub(crate) fn sections(program: &Program) -> Option<gimli::Dwarf<Reader<'_>>> {
    let section = |name| program.binary().custom_section(program.wasm(), name);
    section(".debug_info")?;
    let Ok(dwarf) = gimli::Dwarf::load(|id| {
        Ok::<_, Infallible>(Reader::new(section(id.name()).unwrap_or(&[]), gimli::LittleEndian))
    });
    Some(dwarf)
}

/// The path of a unit's file, as complete as the unit gives it.
pub(crate) fn file_path(unit: Unit, index: u64) -> Option<String> {
    let header = unit.line_program.as_ref()?.header();
    let file = header.file(index)?;
    let text = |value| unit.attr_string(value).ok();
    let folder = file.directory(header).filter(|_| file.directory_index() != 0).and_then(text);
    let mut path = String::new();
    for part in [unit.comp_dir, folder, Some(text(file.path_name())?)].into_iter().flatten() {
        let part = part.to_string_lossy();
        if part.starts_with(['/', '\\']) || part.get(1..2) == Some(":") || path.is_empty() {
            path = part.into_owned();
        } else {
            path = format!("{path}/{part}");
        }
    }
    Some(path)
}

pub(super) fn read(program: &Program) -> Option<Symbols> {
    let tree = Tree::read(sections(program)?);
    let is_rust = |entry: Entry| {
        entry.tag() == gimli::DW_TAG_compile_unit
            && entry.own(gimli::DW_AT_language)
                == Some(AttributeValue::Language(gimli::DW_LANG_Rust))
    };
    let language = if tree.entries().any(is_rust) { Language::Rust } else { Language::C };
    let mut symbols = Symbols::new(program, language);
    let types = TypeMap::read(&tree, &mut symbols.types);
    let mut builder = Builder { program, symbols, types, open: HashMap::new() };
    tree.entries().for_each(|entry| builder.visit(entry));
    // Line tables alone, or wrecked ones, say less than the name section.
    Some(builder.symbols).filter(|symbols| !symbols.blocks.is_empty())
}

/// A block whose entries are being read.
#[derive(Clone)]
struct Open {
    block: u32,
    /// The pcs of the real function around it.
    function: Range<u32>,
    prologue_end: u32,
    frame_base: Option<Term>,
}

struct Builder<'a> {
    program: &'a Program,
    symbols: Symbols,
    types: TypeMap,
    /// By entry.
    open: HashMap<u32, Open>,
}

impl Builder<'_> {
    fn visit(&mut self, entry: Entry) {
        let outer = entry.parent().and_then(|parent| self.open.get(&parent.id)).cloned();
        match (entry.tag(), outer) {
            (gimli::DW_TAG_subprogram, _) => self.add_function(entry),
            (gimli::DW_TAG_lexical_block | gimli::DW_TAG_inlined_subroutine, Some(outer)) => {
                self.add_block(entry, outer);
            }
            (gimli::DW_TAG_variable | gimli::DW_TAG_formal_parameter, Some(outer)) => {
                let variable = entry.name().map(|name| self.variable(entry, name, Some(&outer)));
                let named = variable.filter(|variable| !variable.name.starts_with("__"));
                self.symbols.blocks[outer.block as usize].variables.extend(named);
            }
            (gimli::DW_TAG_variable | gimli::DW_TAG_member, None) => self.add_global(entry),
            _ => {}
        }
    }

    fn pcs(&self, addresses: &Range<u64>) -> Range<u32> {
        let code_start = self.program.binary().code_start.into();
        let pc = |address: u64| self.program.first_pc_from(address.saturating_add(code_start));
        pc(addresses.start)..pc(addresses.end)
    }

    fn add_function(&mut self, entry: Entry) {
        let binary = self.program.binary();
        // A function that the linker dropped has an address outside every body.
        let start = entry.addresses().first().map(|addresses| addresses.start);
        let offset = start.and_then(|start| start.checked_add(binary.code_start.into()));
        let Some(index) = offset.and_then(|offset| binary.body_at_offset(offset)) else { return };
        let body = &binary.bodies[index];
        if self.symbols.block_at[body.pcs.start as usize].is_some() {
            return;
        }
        if let Some(name) = self.function_name(entry) {
            self.symbols.function_names.insert(binary.imported_functions + index as u32, name);
        }
        let block = Block { parent: None, call: None, variables: Vec::new() };
        let open = Open {
            block: self.symbols.add_block(block, std::slice::from_ref(&body.pcs)),
            function: body.pcs.clone(),
            prologue_end: self.program.prologue_end(body),
            frame_base: location::frame_base(entry),
        };
        self.open.insert(entry.id, open);
    }

    fn function_name(&self, entry: Entry) -> Option<String> {
        // Rust files a method under `{impl#0}`; only its symbol names the type.
        let name = entry.qualified_name()?;
        let symbol = entry.text(gimli::DW_AT_linkage_name).filter(|_| name.contains("{impl#"));
        Some(symbol.map_or(name, |symbol| tidy_name(&symbol)))
    }

    fn add_block(&mut self, entry: Entry, outer: Open) {
        let function = &outer.function;
        let pcs: Vec<Range<u32>> = (entry.addresses().iter())
            .map(|addresses| self.pcs(addresses))
            .filter(|pcs| !pcs.is_empty() && function.start <= pcs.start && pcs.end <= function.end)
            .collect();
        let Some(first_pc) = pcs.iter().map(|pcs| pcs.start).min() else { return };
        let call = (entry.tag() == gimli::DW_TAG_inlined_subroutine).then(|| InlinedCall {
            name: self.function_name(entry).unwrap_or_else(|| "?".to_owned()),
            site: self.call_site(entry),
            entry: first_pc,
        });
        let block = Block { parent: Some(outer.block), call, variables: Vec::new() };
        let block = self.symbols.add_block(block, &pcs);
        self.open.insert(entry.id, Open { block, ..outer });
    }

    fn call_site(&self, entry: Entry) -> Option<Position> {
        Some(Position {
            file: self.file(entry, gimli::DW_AT_call_file)?,
            line: entry.number(gimli::DW_AT_call_line).filter(|&line| line > 0)? as u32,
            column: entry.number(gimli::DW_AT_call_column).unwrap_or(0) as u32,
        })
    }

    fn file(&self, entry: Entry, attribute: DwAt) -> Option<FileId> {
        let holder = entry.holder(attribute)?;
        self.program.lines().files.find(&file_path(holder.unit(), holder.number(attribute)?)?)
    }

    fn add_global(&mut self, entry: Entry) {
        let mut around = std::iter::successors(entry.parent(), |entry| entry.parent());
        let has_value = [gimli::DW_AT_location, gimli::DW_AT_const_value].map(|a| entry.own(a));
        if has_value == [None, None] || around.any(|e| e.tag() == gimli::DW_TAG_subprogram) {
            return;
        }
        // String literals have no name, and the names of vtables are not identifiers.
        let Some(name) = entry.qualified_name().filter(|name| !name.contains('{')) else { return };
        let mut variable = self.variable(entry, name, None);
        variable.file = self.file(entry, gimli::DW_AT_decl_file);
        variable.is_user = variable.file.is_some_and(|file| self.program.file(file).is_user);
        self.symbols.globals.push(variable);
    }

    fn variable(&self, entry: Entry, name: String, outer: Option<&Open>) -> Variable {
        let ty = self.types.of(entry);
        let sizes = [self.symbols.types.size(ty), self.symbols.types.pointer_size()];
        let frame_base = outer.and_then(|outer| outer.frame_base.as_ref());
        let mut storage: Vec<(Range<u32>, Storage)> = (location::read(entry, sizes, frame_base))
            .into_iter()
            .map(|(addresses, storage)| (addresses.map_or(EVERYWHERE, |a| self.pcs(&a)), storage))
            .collect();
        let is_parameter = entry.tag() == gimli::DW_TAG_formal_parameter;
        let mut declared_at = None;
        // One location for a whole function holds only once the prologue has made the frame.
        if let (Some(outer), [(EVERYWHERE, Storage::Memory(address))]) = (outer, &storage[..])
            && !matches!(address, Term::Const(_))
        {
            storage[0].0 = outer.prologue_end..outer.function.end;
            if !is_parameter && self.symbols.types.language == Language::C {
                let place = self
                    .file(entry, gimli::DW_AT_decl_file)
                    .zip(entry.number(gimli::DW_AT_decl_line));
                declared_at =
                    place.map(|(file, line)| Position { file, line: line as u32, column: 0 });
            }
        }
        Variable {
            is_parameter,
            declared_at,
            storage,
            ..Variable::new(name, ty, Storage::OptimizedOut)
        }
    }
}
