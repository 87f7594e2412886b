//! AssemblyScript's source types, which our build records in a custom section as JSON.
//!
//! A type is written as a built-in name such as `u8`, or as a key of `classes` or `enums`.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Deserialize;

use super::types::{Definition, Kind, Member, Struct, Type, Types};
use super::{Variable, raw_global, tidy_name};
use crate::values::Storage;
use crate::{Position, Program, Term};

pub(crate) const TYPES_SECTION: &str = "whatif.types";

#[derive(Deserialize)]
struct Section {
    format: u32,
    classes: BTreeMap<String, Class>,
    enums: BTreeMap<String, Vec<Declared>>,
    globals: Vec<Declared>,
    /// The parameters and locals of each function, by its name in the name section.
    functions: HashMap<String, Vec<Declared>>,
}

#[derive(Deserialize)]
struct Class {
    size: u32,
    fields: Vec<Field>,
    /// The element type of a built-in array.
    element: Option<String>,
}

#[derive(Deserialize)]
struct Field {
    name: String,
    r#type: String,
    offset: u32,
}

#[derive(Deserialize)]
struct Declared {
    name: String,
    /// Its name in the name section.
    symbol: Option<String>,
    r#type: String,
    /// Its bits in decimal, where the compiler folded it.
    constant: Option<String>,
    span: Option<Span>,
}

#[derive(Deserialize)]
struct Span {
    file: String,
    from: (u32, u32),
    to: (u32, u32),
}

pub(super) struct SourceTypes<'a> {
    program: &'a Program,
    section: Section,
    by_key: HashMap<String, Type>,
    global_indices: HashMap<&'a str, u32>,
}

impl<'a> SourceTypes<'a> {
    pub fn read(program: &'a Program, types: &mut Types) -> Option<Self> {
        let json = program.binary().custom_section(program.wasm(), TYPES_SECTION)?;
        let section = serde_json::from_slice(json).ok().filter(|s: &Section| s.format == 1)?;
        let keys = section.classes.keys().chain(section.enums.keys());
        let by_key = keys.map(|key| (key.clone(), types.declare())).collect();
        let globals = program.binary().global_names.iter();
        let global_indices = globals.map(|(&index, name)| (name.as_str(), index)).collect();
        let this = Self { program, section, by_key, global_indices };
        this.define(types);
        Some(this)
    }

    fn define(&self, types: &mut Types) {
        for (key, class) in &self.section.classes {
            let members = class.fields.iter().map(|field| Member {
                name: tidy_name(&field.name),
                ty: self.ty(&field.r#type),
                offset: field.offset,
                bits: None,
            });
            let mut members: Vec<Member> = members.collect();
            members.sort_by_key(|member| member.offset);
            let argument = class.element.as_ref().map(|element| self.ty(element));
            let kind = Kind::Struct(Struct { members, argument, ..Struct::default() });
            let name = if key == "~lib/string/String" { "string".into() } else { tidy_name(key) };
            let instance = types.add(Definition { name: name.clone(), size: class.size, kind });
            types.define(self.ty(key), Definition { name, size: 4, kind: Kind::Object(instance) });
        }
        for (key, members) in &self.section.enums {
            let enumerators =
                members.iter().filter_map(|member| match self.global_value(member)? {
                    Term::Const(bits) => Some((tidy_name(&member.name), i64::from(bits as i32))),
                    _ => None,
                });
            let kind = Kind::Enum { signed: true, enumerators: enumerators.collect() };
            types.define(self.ty(key), Definition { name: tidy_name(key), size: 4, kind });
        }
    }

    fn ty(&self, key: &str) -> Type {
        self.by_key.get(key).copied().or_else(|| Types::built_in(key)).unwrap_or(Type::VOID)
    }

    fn global_value(&self, declared: &Declared) -> Option<Term> {
        let stored = || {
            let index = *self.global_indices.get(declared.symbol.as_deref()?)?;
            match raw_global(self.program, index)?.storage_at(0) {
                Storage::Value(term) => Some(term),
                _ => None,
            }
        };
        declared.constant().or_else(stored)
    }

    pub fn globals(&self) -> Vec<Variable> {
        let globals = self.section.globals.iter().filter_map(|declared| {
            let (path, _) = declared.name.rsplit_once('/')?;
            let storage = Storage::Value(self.global_value(declared)?);
            Some(Variable {
                file: self.program.lines().files.find(&format!("{path}.ts")),
                ..Variable::new(tidy_name(&declared.name), self.ty(&declared.r#type), storage)
            })
        });
        globals.collect()
    }

    /// The source's variables of a function, given its Wasm locals under their symbols.
    pub fn locals(&self, function: u32, stored: &[Variable]) -> Option<Vec<Variable>> {
        let symbol = self.program.binary().function_names.get(&function)?;
        let stored: HashMap<&str, &Variable> =
            stored.iter().map(|v| (v.name.as_str(), v)).collect();
        let mut seen = HashSet::new();
        let locals = self.section.functions.get(symbol)?.iter().filter_map(|declared| {
            let (name, ty) = (tidy_name(&declared.name), self.ty(&declared.r#type));
            let variable = match declared.constant() {
                Some(value) => Variable::new(name, ty, Storage::Value(value)),
                None => {
                    Variable { name, ty, ..(*stored.get(declared.symbol.as_deref()?)?).clone() }
                }
            };
            let span = declared.span.as_ref().and_then(|span| {
                let file = self.program.lines().files.find(&span.file)?;
                let position = |(line, column)| Position { file, line, column };
                Some(position(span.from)..=position(span.to))
            });
            // asc compiles some loops twice, and leaves the locals of the first try unused.
            let is_new = seen.insert((&declared.name, span.clone(), variable.from_pc));
            (is_new && variable.from_pc != u32::MAX).then_some(Variable { span, ..variable })
        });
        let mut locals: Vec<Variable> = locals.collect();
        locals.sort_by_key(|local| local.span.as_ref().map(|span| *span.start()));
        Some(locals)
    }
}

impl Declared {
    fn constant(&self) -> Option<Term> {
        self.constant.as_ref()?.parse().ok().map(Term::Const)
    }
}
