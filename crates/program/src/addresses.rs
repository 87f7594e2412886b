//! Which constants of a module are addresses, and of which objects.
//!
//! Only the linker knows, so the build turns its relocations into a section of the module.

use serde::{Deserialize, Serialize};
use wasmparser::{
    BinaryReader, KnownCustom, Linking, Parser, Payload, RelocationEntry, RelocationType,
    SymbolInfo,
};

use crate::Program;
use crate::binary::{append_custom_section, without_trailing_sections};

const SECTION: &str = "whatif.addresses";

/// The bytes of a global variable or a string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StaticObject(pub u32, pub u32);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Addresses {
    /// The offset in the module of each operand that is an address, or within a program, its pc.
    pub in_code: Vec<(u32, StaticObject)>,
    /// The address of each pointer that memory starts with.
    pub in_memory: Vec<(u32, StaticObject)>,
    /// The names of the source files that were compiled without marks.
    pub unmarked_files: Vec<String>,
}

/// Replaces the relocations of a freshly linked module with what they say of addresses.
pub fn with_addresses(wasm: &[u8], unmarked_files: Vec<String>) -> Vec<u8> {
    let mut module =
        without_trailing_sections(wasm, |name| name == "linking" || name.starts_with("reloc."));
    // A module without the section is known not to be checked.
    if let Some(addresses) = read_relocations(wasm)
        && let Ok(json) = serde_json::to_vec(&Addresses { unmarked_files, ..addresses })
    {
        append_custom_section(&mut module, SECTION, &json);
    }
    module
}

fn read_relocations(wasm: &[u8]) -> Option<Addresses> {
    let (mut code_start, mut data_start, mut segments) = (0, 0, Vec::new());
    let (mut sizes, mut in_code, mut in_data) = (Vec::new(), Vec::new(), Vec::new());
    for payload in Parser::new(0).parse_all(wasm) {
        match payload.ok()? {
            Payload::CodeSectionStart { unchecked_range, .. } => {
                code_start = unchecked_range.start as usize
            }
            Payload::DataSection(section) => {
                data_start = section.range().start as usize;
                for segment in section {
                    let segment = segment.ok()?;
                    if let wasmparser::DataKind::Active { offset_expr, .. } = segment.kind
                        && let Ok(wasmparser::Operator::I32Const { value }) =
                            offset_expr.get_operators_reader().read()
                    {
                        let end = segment.range.end as usize;
                        segments.push((end - segment.data.len()..end, value as u32));
                    }
                }
            }
            Payload::CustomSection(section) => match (section.name(), section.as_known()) {
                (_, KnownCustom::Linking(linking)) => sizes = symbol_sizes(linking)?,
                ("reloc.CODE", KnownCustom::Reloc(it)) => in_code.extend(it.entries()),
                ("reloc.DATA", KnownCustom::Reloc(it)) => in_data.extend(it.entries()),
                _ => {}
            },
            _ => {}
        }
    }
    let resolve = |entry: wasmparser::Result<RelocationEntry>, section_start: usize| {
        let entry = entry.ok()?;
        let offset = section_start + entry.offset as usize;
        let mut reader = BinaryReader::new(wasm.get(offset..)?, 0);
        let address = match entry.ty {
            RelocationType::MemoryAddrLeb => reader.read_var_u32().ok()?,
            RelocationType::MemoryAddrSleb => reader.read_var_i32().ok()? as u32,
            RelocationType::MemoryAddrI32 => reader.read_u32().ok()?,
            _ => return None,
        };
        let size = *sizes.get(entry.index as usize).filter(|&&size| size > 0)?;
        Some((offset, StaticObject(address.wrapping_sub(entry.addend as u32), size)))
    };
    let in_code = in_code.into_iter().filter_map(|entry| resolve(entry, code_start));
    let in_memory = in_data.into_iter().filter_map(|entry| {
        let (offset, object) = resolve(entry, data_start)?;
        let (bytes, address) = segments.iter().find(|(bytes, _)| bytes.contains(&offset))?;
        Some((address + (offset - bytes.start) as u32, object))
    });
    Some(Addresses {
        in_code: in_code.map(|(offset, object)| (offset as u32, object)).collect(),
        in_memory: in_memory.collect(),
        unmarked_files: Vec::new(),
    })
}

/// By symbol, the size of its data, or 0.
fn symbol_sizes(linking: wasmparser::LinkingSectionReader) -> Option<Vec<u32>> {
    let mut sizes = Vec::new();
    for part in linking {
        let Linking::SymbolTable(symbols) = part.ok()? else { continue };
        for symbol in symbols {
            sizes.push(match symbol.ok()? {
                SymbolInfo::Data { symbol: Some(data), .. } => data.size,
                _ => 0,
            });
        }
    }
    Some(sizes)
}

impl Program {
    /// Whether whatif has built the module from C or C++, and so with marks.
    pub fn has_addresses(&self) -> bool {
        self.binary().custom_section(self.wasm(), SECTION).is_some()
    }

    pub fn addresses(&self) -> Option<Addresses> {
        let json = self.binary().custom_section(self.wasm(), SECTION)?;
        let mut addresses: Addresses = serde_json::from_slice(json).ok()?;
        for (place, _) in &mut addresses.in_code {
            *place = self.first_pc_from((*place).into()).saturating_sub(1);
        }
        Some(addresses)
    }
}
