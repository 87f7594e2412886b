//! Which constants of a module are addresses, and of which objects.
//!
//! Only the linker knows, so the build turns its relocations into a section of the module.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use wasmparser::{
    BinaryReader, KnownCustom, Linking, Parser, Payload, RelocationEntry, RelocationType,
    SymbolInfo,
};

use crate::Program;
use crate::binary::{append_custom_section, without_trailing_sections};

const SECTION: &str = "whatif.addresses";
const SETTINGS: &str = "whatif_settings";

/// The bytes of a global variable or a string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StaticObject(pub u32, pub u32);

/// A note for the build, which follows a global of an AVR's program as three words: this number,
/// an address in the global, and another address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patch {
    /// The two bytes at the first address are to hold the second.
    Address = 0x5741_0001,
    /// The same with twice the second, which is the index of a method.
    Method,
    /// The global is declared with `PROGMEM`.
    InFlash,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Addresses {
    /// The offset in the module of each operand that is an address, or within a program, its pc.
    pub in_code: Vec<(u32, StaticObject)>,
    /// The address of each pointer that memory starts with.
    pub in_memory: Vec<(u32, StaticObject)>,
    /// The globals that an AVR would keep in its flash.
    pub in_flash: Vec<StaticObject>,
    /// Where the heap starts, in a program that has one.
    pub heap: Option<u32>,
    /// The names of the source files that were compiled without marks.
    pub unmarked_files: Vec<String>,
    /// Where the core keeps what a sketch has told its libraries, for a real board's drivers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<u32>,
}

/// Replaces the relocations of a freshly linked module with what they say of addresses, and applies
/// its patches.
pub fn with_addresses(mut wasm: Vec<u8>, unmarked_files: Vec<String>) -> Vec<u8> {
    let addresses = read_relocations(&wasm).map(|it| it.apply_patches(&mut wasm));
    let mut module =
        without_trailing_sections(&wasm, |name| name == "linking" || name.starts_with("reloc."));
    // A module without the section is known not to be checked.
    if let Some(addresses) = addresses
        && let Ok(json) = serde_json::to_vec(&Addresses { unmarked_files, ..addresses })
    {
        append_custom_section(&mut module, SECTION, &json);
    }
    module
}

struct Relocations {
    in_code: Vec<(u32, StaticObject)>,
    /// In order, each with its offset in the module and its address. A function is no object.
    in_data: Vec<(usize, u32, Option<StaticObject>)>,
    settings: Option<u32>,
    heap: Option<u32>,
}

impl Relocations {
    fn apply_patches(self, wasm: &mut [u8]) -> Addresses {
        let mut addresses = Addresses {
            in_code: self.in_code,
            settings: self.settings,
            heap: self.heap,
            ..Addresses::default()
        };
        // By the start of a global, its size without its patches.
        let mut sizes = HashMap::new();
        let mut entries = self.in_data.into_iter().peekable();
        while let Some((offset, address, object)) = entries.next() {
            let word =
                |at: usize| wasm.get(at..)?.first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
            let is_it = |patch: &Patch| word(offset - 4) == Some(*patch as u32);
            let patch = [Patch::Address, Patch::Method, Patch::InFlash].into_iter().find(is_it);
            let (Some(patch), Some(global), Some(place), Some(value)) =
                (patch, object, word(offset), word(offset + 4))
            else {
                addresses.in_memory.extend(object.map(|object| (address, object)));
                continue;
            };
            let target = entries.next_if(|next| next.0 == offset + 4).and_then(|next| next.2);
            sizes.entry(global.0).or_insert(address.wrapping_sub(4).wrapping_sub(global.0));
            let at = offset.wrapping_sub(address.wrapping_sub(place) as usize);
            if patch == Patch::InFlash {
                addresses.in_flash.push(global);
            } else if let Some(bytes) = wasm.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
                *bytes = ((value << u32::from(patch == Patch::Method)) as u16).to_le_bytes();
                addresses.in_memory.extend(target.map(|target| (place, target)));
            }
        }
        let Addresses { in_code, in_memory, in_flash, .. } = &mut addresses;
        for object in in_code.iter_mut().chain(in_memory).map(|(_, object)| object).chain(in_flash)
        {
            object.1 = sizes.get(&object.0).copied().unwrap_or(object.1);
        }
        addresses
    }
}

fn read_relocations(wasm: &[u8]) -> Option<Relocations> {
    let (mut code_start, mut data_start, mut segments) = (0, 0, Vec::new());
    let (mut symbols, mut in_code, mut in_data) = (Vec::new(), Vec::new(), Vec::new());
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
                (_, KnownCustom::Linking(linking)) => symbols = data_symbols(linking)?,
                ("reloc.CODE", KnownCustom::Reloc(it)) => in_code.extend(it.entries()),
                ("reloc.DATA", KnownCustom::Reloc(it)) => in_data.extend(it.entries()),
                _ => {}
            },
            _ => {}
        }
    }
    let start = |entry: &RelocationEntry, offset: usize| {
        let mut reader = BinaryReader::new(wasm.get(offset..)?, 0);
        let address = match entry.ty {
            RelocationType::MemoryAddrLeb => reader.read_var_u32().ok()?,
            RelocationType::MemoryAddrSleb => reader.read_var_i32().ok()? as u32,
            RelocationType::MemoryAddrI32 => reader.read_u32().ok()?,
            _ => return None,
        };
        Some(address.wrapping_sub(entry.addend as u32))
    };
    let object = |entry: &RelocationEntry, offset: usize| {
        let &(_, size) = symbols.get(entry.index as usize).filter(|it| it.1 > 0)?;
        Some(StaticObject(start(entry, offset)?, size))
    };
    let heap = in_code.iter().flatten().find_map(|entry| {
        symbols.get(entry.index as usize).filter(|it| it.0 == "__heap_base")?;
        start(entry, code_start + entry.offset as usize)
    });
    let mut settings = None;
    let in_code = Vec::from_iter(in_code.into_iter().flatten().filter_map(|entry| {
        let offset = code_start + entry.offset as usize;
        let object = object(&entry, offset)?;
        if symbols[entry.index as usize].0 == SETTINGS {
            settings = Some(object.0);
        }
        Some((offset as u32, object))
    }));
    let in_data = in_data.into_iter().flatten().filter_map(|entry| {
        let offset = data_start + entry.offset as usize;
        let (bytes, address) = segments.iter().find(|(bytes, _)| bytes.contains(&offset))?;
        Some((offset, address + (offset - bytes.start) as u32, object(&entry, offset)))
    });
    let mut in_data: Vec<_> = in_data.collect();
    in_data.sort_unstable_by_key(|&(offset, ..)| offset);
    Some(Relocations { in_code, in_data, settings, heap })
}

/// By symbol, the name and the size of its data, or nothing and 0.
fn data_symbols(linking: wasmparser::LinkingSectionReader<'_>) -> Option<Vec<(&str, u32)>> {
    let mut all = Vec::new();
    for part in linking {
        let Linking::SymbolTable(symbols) = part.ok()? else { continue };
        for symbol in symbols {
            all.push(match symbol.ok()? {
                SymbolInfo::Data { name, symbol, .. } => (name, symbol.map_or(0, |data| data.size)),
                _ => ("", 0),
            });
        }
    }
    Some(all)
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
