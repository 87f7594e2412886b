//! Reads a module's sections into an assembler, validating as it goes.

use std::collections::HashMap;

use wasmparser::{
    ConstExpr, DataKind, Element, ElementItems, ElementKind, ExternalKind, FuncType,
    FuncValidatorAllocations, Import, Operator, Parser, Payload, TypeRef, ValidPayload, Validator,
    WasmFeatures,
};
use whatif_vm::{Assembler, Instr, Placement, Signature, Size};

use super::{LowerError, body, operators};

const FEATURES: WasmFeatures = WasmFeatures::WASM2.difference(WasmFeatures::SIMD);
const MOST_PAGES: u64 = 1 << 16;

/// Later features, each with how to build without it. A module that validates once one of these
/// is allowed is not damaged, so it gets that advice instead.
const UNSUPPORTED: [(WasmFeatures, &str, &str); 7] = [
    (
        WasmFeatures::SIMD.union(WasmFeatures::RELAXED_SIMD),
        "SIMD",
        "build it without -msimd128 (clang), +simd128 (rustc) or --enable simd (asc)",
    ),
    (
        WasmFeatures::THREADS,
        "threads",
        "build it without -matomics (clang), +atomics (rustc) or --enable threads (asc)",
    ),
    (
        WasmFeatures::TAIL_CALL,
        "tail calls",
        "build it without -mtail-call (clang) or +tail-call (rustc)",
    ),
    (WasmFeatures::MEMORY64, "64-bit memory", "build it for wasm32"),
    (
        WasmFeatures::EXCEPTIONS.union(WasmFeatures::LEGACY_EXCEPTIONS),
        "exceptions",
        "build it with -fno-exceptions (clang) or panic=abort (rustc)",
    ),
    (WasmFeatures::MULTI_MEMORY, "several memories", "build it with one"),
    (
        WasmFeatures::all(),
        "features from after WebAssembly 2.0",
        "build it with the compiler's default features",
    ),
];

/// Supplies a module's imports. Whatever it gives becomes the module's own.
pub trait Linker {
    /// The number by which the embedder will know this import.
    fn function(
        &mut self,
        module: &str,
        name: &str,
        signature: &FuncType,
    ) -> Result<u32, LowerError>;

    fn memory(&mut self, module: &str, name: &str, wanted: Size) -> Option<Size>;

    fn table(&mut self, _module: &str, _name: &str) -> Option<Size> {
        None
    }

    fn global(&mut self, _module: &str, _name: &str) -> Option<u64> {
        None
    }
}

/// A lowered module whose entry point is still to be chosen.
#[derive(Default)]
pub struct Translation {
    pub assembler: Assembler,
    pub start: Option<u32>,
    /// The exported functions.
    pub functions: Vec<(String, u32)>,
    /// The exported globals.
    pub globals: Vec<(String, u32)>,
    pub(super) offsets: Vec<u32>,
    pub(super) types: Types,
    /// For each function, those that it calls directly.
    callees: Vec<Vec<u32>>,
    initial_globals: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Types {
    declared: Vec<FuncType>,
    /// For each type index, the first with an equal type.
    canonical: Vec<u32>,
}

impl Types {
    pub fn get(&self, index: u32) -> &FuncType {
        &self.declared[index as usize]
    }

    pub fn canonical(&self, index: u32) -> u32 {
        self.canonical[index as usize]
    }
}

/// Validates and lowers any module, whatever it imports and exports.
pub fn translate(wasm: &[u8], linker: &mut dyn Linker) -> Result<Translation, LowerError> {
    if wasm.is_empty() {
        return Err(LowerError::Empty);
    }
    if !wasm.starts_with(b"\0asm") {
        return Err(LowerError::NotWasm);
    }
    Translation::read(wasm, linker).map_err(|error| match error {
        LowerError::Invalid { .. } => unsupported_feature(wasm).unwrap_or(error),
        other => other,
    })
}

fn unsupported_feature(wasm: &[u8]) -> Option<LowerError> {
    let validates = |extra: WasmFeatures| {
        Validator::new_with_features(FEATURES | extra).validate_all(wasm).is_ok()
    };
    let (_, feature, remedy) = UNSUPPORTED.into_iter().find(|&(extra, ..)| validates(extra))?;
    Some(LowerError::Unsupported { feature, remedy })
}

impl Translation {
    fn read(wasm: &[u8], linker: &mut dyn Linker) -> Result<Self, LowerError> {
        let mut translation = Self::default();
        let mut validator = Validator::new_with_features(FEATURES);
        let mut allocations = FuncValidatorAllocations::default();
        let mut parser = Parser::new(0);
        parser.set_features(FEATURES);
        for payload in parser.parse_all(wasm) {
            let payload = payload?;
            if let ValidPayload::Func(function, code) = validator.payload(&payload)? {
                let signature = function.ty;
                let mut validator = function.into_validator(allocations);
                let instrs = body::lower(&mut translation, &mut validator, signature, &code)?;
                let callee = |instr: &Instr| {
                    if let Instr::Call(function) = *instr { Some(function) } else { None }
                };
                translation.callees.push(instrs.iter().filter_map(callee).collect());
                allocations = validator.into_allocations();
            } else {
                translation.section(payload, linker)?;
            }
        }
        Ok(translation)
    }

    fn section(&mut self, payload: Payload, linker: &mut dyn Linker) -> Result<(), LowerError> {
        match payload {
            Payload::TypeSection(section) => {
                let mut first_equal = HashMap::new();
                for (index, signature) in (0..).zip(section.into_iter_err_on_gc_types()) {
                    let signature = signature?;
                    let (params, results) =
                        (signature.params().len() as u16, signature.results().len() as u16);
                    self.assembler.add_signature(Signature { params, results });
                    self.types
                        .canonical
                        .push(*first_equal.entry(signature.clone()).or_insert(index));
                    self.types.declared.push(signature);
                }
            }
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    self.import(import?, linker)?;
                }
            }
            Payload::TableSection(section) => {
                for table in section {
                    let table = table?.ty;
                    self.assembler
                        .add_table(size(table.initial, table.maximum.unwrap_or(u32::MAX.into())));
                }
            }
            Payload::MemorySection(section) => {
                for memory in section {
                    let memory = memory?;
                    self.assembler
                        .set_memory(size(memory.initial, memory.maximum.unwrap_or(MOST_PAGES)));
                }
            }
            Payload::GlobalSection(section) => {
                for global in section {
                    self.add_global(self.evaluate(&global?.init_expr)?);
                }
            }
            Payload::ExportSection(section) => {
                for export in section {
                    let export = export?;
                    match export.kind {
                        ExternalKind::Func => {
                            self.functions.push((export.name.to_owned(), export.index))
                        }
                        ExternalKind::Global => {
                            self.globals.push((export.name.to_owned(), export.index))
                        }
                        _ => {}
                    }
                }
            }
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::ElementSection(section) => {
                for element in section {
                    self.elements(element?)?;
                }
            }
            Payload::DataSection(section) => {
                for data in section {
                    let data = data?;
                    let placement = match data.kind {
                        DataKind::Passive => None,
                        DataKind::Active { offset_expr, .. } => {
                            Some(self.placement(0, &offset_expr)?)
                        }
                    };
                    self.assembler.add_data(placement, data.data);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn import(
        &mut self,
        Import { module, name, ty }: Import,
        linker: &mut dyn Linker,
    ) -> Result<(), LowerError> {
        let refuse = |kind| LowerError::NotAFunction {
            kind,
            module: module.to_owned(),
            name: name.to_owned(),
        };
        match ty {
            TypeRef::Func(signature) => {
                let binding = linker.function(module, name, self.types.get(signature))?;
                self.assembler.add_import(self.types.canonical(signature), binding);
                self.callees.push(Vec::new());
            }
            TypeRef::Memory(memory) => {
                let wanted = size(memory.initial, memory.maximum.unwrap_or(MOST_PAGES));
                self.assembler.set_memory(
                    linker.memory(module, name, wanted).ok_or_else(|| refuse("memory"))?,
                );
            }
            TypeRef::Table(_) => {
                self.assembler.add_table(linker.table(module, name).ok_or_else(|| refuse("table"))?)
            }
            TypeRef::Global(_) => {
                self.add_global(linker.global(module, name).ok_or_else(|| refuse("global"))?)
            }
            _ => return Err(refuse("item")),
        }
        Ok(())
    }

    fn add_global(&mut self, bits: u64) {
        self.initial_globals.push(bits);
        self.assembler.add_global(bits);
    }

    fn elements(&mut self, element: Element) -> Result<(), LowerError> {
        let references: Result<Vec<u32>, LowerError> = match element.items {
            ElementItems::Functions(functions) => {
                functions.into_iter().map(|function| Ok(function? + 1)).collect()
            }
            ElementItems::Expressions(_, items) => {
                items.into_iter().map(|item| Ok(self.evaluate(&item?)? as u32)).collect()
            }
        };
        match element.kind {
            ElementKind::Passive => self.assembler.add_elements(None, &references?),
            // A declared segment starts out dropped, which is the same as empty.
            ElementKind::Declared => self.assembler.add_elements(None, &[]),
            ElementKind::Active { table_index, offset_expr } => {
                let placement = self.placement(table_index.unwrap_or(0), &offset_expr)?;
                self.assembler.add_elements(Some(placement), &references?);
            }
        }
        Ok(())
    }

    fn placement(&self, index: u32, offset: &ConstExpr) -> Result<Placement, LowerError> {
        Ok(Placement { index, offset: self.evaluate(offset)? as u32 })
    }

    /// In WebAssembly 2.0, a valid constant expression is a single instruction.
    fn evaluate(&self, expression: &ConstExpr) -> Result<u64, LowerError> {
        Ok(match expression.get_operators_reader().read()? {
            Operator::GlobalGet { global_index } => self.initial_globals[global_index as usize],
            operator => operators::constant(&operator).unwrap_or_default(),
        })
    }

    /// Whether a chain of direct calls leads from one function to another.
    pub(super) fn calls(&self, from: u32, to: u32) -> bool {
        let mut seen = vec![false; self.callees.len()];
        let mut pending = vec![from];
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut seen[function as usize], true) {
                pending.extend(&self.callees[function as usize]);
            }
        }
        seen[to as usize]
    }
}

fn size(initial: u64, maximum: u64) -> Size {
    Size { initial: initial as u32, maximum: maximum as u32 }
}
