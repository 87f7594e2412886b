//! Types, and how they lie in memory.

use std::collections::HashMap;

use super::syntax::{Cursor, name_at};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Integer(u32),
    /// With its size in bytes.
    Float(u64),
    Pointer,
    Array(u64, Box<Type>),
    Vector(u64, Box<Type>),
    Struct {
        fields: Vec<Type>,
        is_packed: bool,
    },
    Named(String),
}

impl Cursor<'_> {
    pub fn ty(&mut self) -> Option<Type> {
        if self.eat("<{") {
            let fields = self.fields()?;
            return self.eat(">").then_some(Type::Struct { fields, is_packed: true });
        } else if self.eat("{") {
            return Some(Type::Struct { fields: self.fields()?, is_packed: false });
        }
        for (open, close, make) in
            [("[", "]", Type::Array as fn(_, _) -> _), ("<", ">", Type::Vector)]
        {
            if self.eat(open) {
                let count = self.word().parse().ok()?;
                let element = self.eat("x").then(|| self.ty())??;
                return self.eat(close).then(|| make(count, element.into()));
            }
        }
        Some(match self.word() {
            "ptr" => Type::Pointer,
            "half" | "bfloat" => Type::Float(2),
            "float" => Type::Float(4),
            "double" => Type::Float(8),
            "fp128" => Type::Float(16),
            name if name.starts_with('%') => Type::Named(name.to_owned()),
            other => Type::Integer(other.strip_prefix('i')?.parse().ok()?),
        })
    }

    fn fields(&mut self) -> Option<Vec<Type>> {
        let mut fields = Vec::new();
        while !self.eat("}") {
            fields.push(self.ty()?);
            self.eat(",");
        }
        Some(fields)
    }
}

/// The named types and the global variables of one module.
#[derive(Default)]
pub(super) struct Types<'a> {
    named: HashMap<&'a str, Type>,
    globals: HashMap<&'a str, Type>,
}

impl<'a> Types<'a> {
    pub fn read(module: &'a str) -> Self {
        let mut types = Self::default();
        for line in module.lines().filter(|line| line.starts_with(['%', '@'])) {
            let name = name_at(line);
            let mut cursor = Cursor::new(&line[name.len()..]);
            cursor.eat("=");
            let mut words = std::iter::from_fn(|| Some(cursor.word()).filter(|it| !it.is_empty()));
            let table = match words.find(|word| matches!(*word, "type" | "global" | "constant")) {
                Some("type") => &mut types.named,
                Some(_) => &mut types.globals,
                None => continue,
            };
            table.extend(cursor.ty().map(|ty| (name, ty)));
        }
        types
    }

    pub fn of_global(&self, name: &str) -> Option<&Type> {
        self.globals.get(name)
    }

    fn resolve<'t>(&'t self, ty: &'t Type) -> Option<&'t Type> {
        if let Type::Named(name) = ty { self.named.get(name.as_str()) } else { Some(ty) }
    }

    pub fn size(&self, ty: &Type) -> Option<u64> {
        Some(self.size_and_alignment(ty)?.0)
    }

    fn size_and_alignment(&self, ty: &Type) -> Option<(u64, u64)> {
        let aligned = |size: u64| Some((size, size.min(16)));
        match self.resolve(ty)? {
            Type::Integer(bits) => aligned(u64::from(bits.div_ceil(8)).next_power_of_two()),
            Type::Float(size) => aligned(*size),
            Type::Pointer => aligned(4),
            Type::Vector(count, element) => {
                aligned(self.size(element)?.checked_mul(*count)?.checked_next_power_of_two()?)
            }
            Type::Array(count, element) => {
                let (size, alignment) = self.size_and_alignment(element)?;
                Some((size.checked_mul(*count)?, alignment))
            }
            Type::Struct { fields, is_packed } => {
                let (end, alignment) = self.end_of_fields(fields, *is_packed)?;
                Some((end.next_multiple_of(alignment), alignment))
            }
            Type::Named(_) => None,
        }
    }

    /// Where the last of these fields ends, and the alignment that they need together.
    fn end_of_fields(&self, fields: &[Type], is_packed: bool) -> Option<(u64, u64)> {
        fields.iter().try_fold((0u64, 1), |(end, widest), field| {
            let (size, alignment) = self.size_and_alignment(field)?;
            let alignment = if is_packed { 1 } else { alignment };
            Some((end.next_multiple_of(alignment).checked_add(size)?, alignment.max(widest)))
        })
    }

    /// The offset and type of an element or a field. An element past the end has none.
    pub fn part<'t>(&'t self, ty: &'t Type, index: u64) -> Option<(u64, &'t Type)> {
        match self.resolve(ty)? {
            Type::Array(count, element) if index < *count => {
                Some((self.size(element)?.checked_mul(index)?, element))
            }
            Type::Struct { fields, is_packed } => {
                let fields = fields.get(..=index as usize)?;
                let (end, _) = self.end_of_fields(fields, *is_packed)?;
                Some((end - self.size(fields.last()?)?, fields.last()?))
            }
            _ => None,
        }
    }
}
