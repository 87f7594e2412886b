//! What a module says of itself beyond its lowered code: sections, names and declared types.

use std::collections::HashMap;
use std::ops::Range;

use wasmparser::{
    BinaryReader, ExternalKind, FunctionBody, KnownCustom, Name, NameMap, Operator, Parser,
    Payload, TypeRef, ValType,
};

#[derive(Default)]
pub(crate) struct Binary {
    custom_sections: Vec<(String, Range<usize>)>,
    /// DWARF counts code addresses from here.
    pub code_start: u32,
    pub imported_functions: u32,
    pub bodies: Vec<Body>,
    pub globals: Vec<Global>,
    pub function_names: HashMap<u32, String>,
    pub local_names: HashMap<u32, HashMap<u32, String>>,
    pub global_names: HashMap<u32, String>,
}

pub(crate) struct Body {
    pub bytes: Range<u32>,
    pub pcs: Range<u32>,
    pub parameters: u32,
    pub returns_float: bool,
    /// Runs of locals of one type, parameters first.
    locals: Vec<(u32, ValType)>,
}

impl Body {
    pub fn local_types(&self) -> impl Iterator<Item = ValType> {
        self.locals.iter().flat_map(|&(count, ty)| std::iter::repeat_n(ty, count as usize))
    }

    pub fn operators<'a>(&self, wasm: &'a [u8]) -> impl Iterator<Item = Operator<'a>> {
        let bytes = &wasm[self.bytes.start as usize..self.bytes.end as usize];
        let reader = FunctionBody::new(BinaryReader::new(bytes, 0)).get_operators_reader();
        reader.into_iter().flatten().map_while(Result::ok)
    }
}

pub(crate) struct Global {
    pub ty: ValType,
    /// The value of an immutable global.
    pub constant: Option<u64>,
}

impl Binary {
    /// Reads a module that has been validated. `offsets` holds the offset of each instruction.
    pub fn read(wasm: &[u8], offsets: &[u32]) -> Self {
        let mut binary = Self::default();
        // Validation leaves nothing to fail here, and what was read before a failure is sound.
        let _ = binary.read_sections(wasm, offsets);
        binary
    }

    fn read_sections(&mut self, wasm: &[u8], offsets: &[u32]) -> wasmparser::Result<()> {
        let mut signatures = Vec::new();
        let mut function_types = Vec::new();
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::TypeSection(section) => {
                    signatures = section.into_iter_err_on_gc_types().collect::<Result<_, _>>()?;
                }
                Payload::ImportSection(section) => {
                    for import in section.into_imports() {
                        match import?.ty {
                            TypeRef::Func(_) => self.imported_functions += 1,
                            TypeRef::Global(global) => self
                                .globals
                                .push(Global { ty: global.content_type, constant: None }),
                            _ => {}
                        }
                    }
                }
                Payload::FunctionSection(section) => {
                    function_types = section.into_iter().collect::<Result<_, _>>()?;
                }
                Payload::GlobalSection(section) => {
                    for global in section {
                        let global = global?;
                        let first = global.init_expr.get_operators_reader().read()?;
                        let constant = constant(&first).filter(|_| !global.ty.mutable);
                        self.globals.push(Global { ty: global.ty.content_type, constant });
                    }
                }
                Payload::ExportSection(section) => {
                    for export in section {
                        let export = export?;
                        let names = match export.kind {
                            ExternalKind::Func => &mut self.function_names,
                            ExternalKind::Global => &mut self.global_names,
                            _ => continue,
                        };
                        names.entry(export.index).or_insert_with(|| export.name.to_owned());
                    }
                }
                Payload::CodeSectionStart { unchecked_range: range, .. } => {
                    self.code_start = range.start as u32
                }
                Payload::CodeSectionEntry(body) => {
                    let signature = function_types.get(self.bodies.len());
                    let signature = signature.and_then(|&index| signatures.get(index as usize));
                    self.add_body(&body, signature.map_or(&[], |ty| ty.params()), offsets)?;
                    if let Some((body, ty)) = self.bodies.last_mut().zip(signature) {
                        body.returns_float = matches!(ty.results(), [ValType::F32 | ValType::F64]);
                    }
                }
                Payload::CustomSection(section) => {
                    let start = section.data_offset() as usize;
                    let data = start..start + section.data().len();
                    self.custom_sections.push((section.name().to_owned(), data));
                    if let KnownCustom::Name(names) = section.as_known() {
                        // A damaged name section only costs the names after the damage.
                        names.into_iter().map_while(Result::ok).for_each(|n| self.add_names(n));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_body(
        &mut self,
        body: &FunctionBody,
        parameters: &[ValType],
        offsets: &[u32],
    ) -> wasmparser::Result<()> {
        let mut locals: Vec<_> = parameters.iter().map(|&ty| (1, ty)).collect();
        for run in body.get_locals_reader()? {
            locals.push(run?);
        }
        let bytes = body.range().start as u32..body.range().end as u32;
        let pc = |offset| offsets.partition_point(|&other| other < offset) as u32;
        let pcs = pc(bytes.start)..pc(bytes.end);
        self.bodies.push(Body {
            bytes,
            pcs,
            parameters: parameters.len() as u32,
            returns_float: false,
            locals,
        });
        Ok(())
    }

    fn add_names(&mut self, names: Name) {
        fn entries(map: NameMap) -> impl Iterator<Item = (u32, String)> {
            map.into_iter().map_while(Result::ok).map(|entry| (entry.index, entry.name.to_owned()))
        }
        match names {
            Name::Function(map) => self.function_names.extend(entries(map)),
            Name::Global(map) => self.global_names.extend(entries(map)),
            Name::Local(functions) => {
                for function in functions.into_iter().map_while(Result::ok) {
                    self.local_names.insert(function.index, entries(function.names).collect());
                }
            }
            _ => {}
        }
    }

    pub fn custom_section<'a>(&self, wasm: &'a [u8], name: &str) -> Option<&'a [u8]> {
        let (_, data) = self.custom_sections.iter().rfind(|(other, _)| other == name)?;
        wasm.get(data.clone())
    }

    /// The index in `bodies` of the function that holds `pc`.
    pub fn body_at(&self, pc: u32) -> Option<usize> {
        let index = self.bodies.partition_point(|body| body.pcs.end <= pc);
        (index < self.bodies.len()).then_some(index)
    }

    /// The index in `bodies` of the function that holds the byte at `offset`.
    pub fn body_at_offset(&self, offset: u64) -> Option<usize> {
        let index = self.bodies.partition_point(|body| u64::from(body.bytes.end) <= offset);
        self.bodies.get(index).filter(|body| u64::from(body.bytes.start) <= offset).map(|_| index)
    }
}

fn constant(operator: &Operator) -> Option<u64> {
    match *operator {
        Operator::I32Const { value } => Some(u64::from(value as u32)),
        Operator::I64Const { value } => Some(value as u64),
        Operator::F32Const { value } => Some(value.bits().into()),
        Operator::F64Const { value } => Some(value.bits()),
        _ => None,
    }
}

/// Adds a custom section at the end, where it moves no instruction.
pub(crate) fn append_custom_section(wasm: &mut Vec<u8>, name: &str, data: &[u8]) {
    use wasm_encoder::Section;
    wasm_encoder::CustomSection { name: name.into(), data: data.into() }.append_to(wasm);
}

/// The module without the unwanted custom sections that come after its code.
pub(crate) fn without_trailing_sections(
    wasm: &[u8],
    is_unwanted: impl Fn(&str) -> bool,
) -> Vec<u8> {
    let mut kept = Vec::with_capacity(wasm.len());
    let mut has_code = false;
    let mut start = 0;
    for payload in Parser::new(0).parse_all(wasm).map_while(Result::ok) {
        let Some((_, range)) = payload.as_section() else { continue };
        has_code |= matches!(payload, Payload::CodeSectionStart { .. });
        if !(has_code
            && matches!(payload, Payload::CustomSection(custom) if is_unwanted(custom.name())))
        {
            kept.extend_from_slice(&wasm[start..range.end as usize]);
        }
        start = range.end as usize;
    }
    kept
}
