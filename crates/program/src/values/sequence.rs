//! Arrays and strings, however their language lays them out.

use whatif_vm::numeric::Binary;

use super::object::{Object, Storage};
use super::term::{EvalError, Term};
use super::text::{Padding, Text, TextOperation, TextQuery};
use crate::symbols::types::{Kind, Language, Number, Type, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// UTF-8 that ends at its first zero byte.
    Terminated,
    /// The UTF-8 of an Arduino `String`, which may hold [`Padding`].
    Padded,
    Utf16,
}

pub(crate) struct Sequence {
    element: Type,
    /// The array itself, or the first element of one that lies elsewhere.
    start: Object,
    /// Unknown behind a C pointer.
    pub length: Option<Term>,
    /// Set where it is text.
    pub encoding: Option<Encoding>,
    padding: Option<Padding>,
}

impl Sequence {
    pub fn of(object: &Object, types: &Types) -> Option<Self> {
        let c_text = |element| {
            let is_char = matches!(types.resolve(element).kind, Kind::Number(Number::Char));
            is_char.then_some(Encoding::Terminated)
        };
        match types.resolve(object.ty).kind {
            Kind::Array { element, count } => Some(Self {
                element,
                start: object.clone(),
                length: count.map(|count| Term::Const(count.into())),
                encoding: c_text(element),
                padding: None,
            }),
            Kind::Pointer(element) if types.size(element) > 0 => {
                let start = object.target(types)?;
                Some(Self {
                    element,
                    start,
                    length: None,
                    encoding: c_text(element),
                    padding: None,
                })
            }
            Kind::Object(_) => Self::of_assemblyscript(&object.target(types)?, types),
            Kind::Struct(_) if types.language == Language::Rust => Self::of_rust(object, types),
            Kind::Struct(_) => Self::of_arduino_string(object, types),
            _ => None,
        }
    }

    fn at(element: Type, address: Term, length: Term, encoding: Option<Encoding>) -> Option<Self> {
        let start = Object::new(element, Storage::Memory(address));
        Some(Self { element, start, length: Some(length), encoding, padding: None })
    }

    fn of_assemblyscript(instance: &Object, types: &Types) -> Option<Self> {
        let (name, class) = types.as_struct(instance.ty)?;
        let address = instance.address()?;
        let field = |name| Some(instance.find_member(types, name)?.scalar(types)?.term);
        let (element, encoding) = match name {
            "string" => (Type::U16, Some(Encoding::Utf16)),
            "ArrayBuffer" => (Type::U8, None),
            _ => (class.argument?, None),
        };
        // The header before every object ends with the object's size in bytes.
        let size_in_header = || Term::load(address.clone().plus(4_u32.wrapping_neg()), 4);
        let length = field("length_").unwrap_or_else(|| {
            let bytes = field("byteLength").unwrap_or_else(size_in_header);
            bytes.with(Binary::I32DivU, types.size(element).max(1).into())
        });
        Self::at(element, field("dataStart").unwrap_or_else(|| address.clone()), length, encoding)
    }

    fn of_rust(object: &Object, types: &Types) -> Option<Self> {
        let (name, structure) = types.as_struct(object.ty)?;
        let number = |object: Object| Some(object.scalar(types)?.term);
        if let Some(data) = object.find_member(types, "data_ptr") {
            let Kind::Pointer(element) = types.resolve(data.ty).kind else { return None };
            let is_text = [" str", "&str", "<str>"].iter().any(|end| name.ends_with(end));
            let length = number(object.find_member(types, "length")?)?;
            return Self::at(element, number(data)?, length, is_text.then_some(Encoding::Utf8));
        }
        let (vector, element, encoding) = match name {
            "String" => (object.find_member(types, "vec")?, Type::U8, Some(Encoding::Utf8)),
            _ if name.starts_with("Vec<") => (object.clone(), structure.argument?, None),
            _ => return None,
        };
        let buffer = vector.find_member(types, "buf")?;
        let buffer = buffer.find_member(types, "inner").unwrap_or(buffer);
        let data = number(buffer.find_member(types, "ptr")?.unwrapped(types))?;
        Self::at(element, data, number(vector.find_member(types, "len")?)?, encoding)
    }

    fn of_arduino_string(object: &Object, types: &Types) -> Option<Self> {
        types.as_struct(object.ty).filter(|(name, _)| *name == "String")?;
        let field = |name| Some(object.find_member(types, name)?.scalar(types)?.term);
        let padding = Some(Padding { kind: field("padding")?, marks: field("marks") });
        let bytes = Self::at(Type::CHAR, field("buffer")?, field("used")?, Some(Encoding::Padded))?;
        Some(Self { padding, ..bytes })
    }

    /// The element at an index, whether or not the sequence is that long.
    pub fn element(&self, types: &Types, index: Term) -> Object {
        let offset = index.with(Binary::I32Mul, types.size(self.element).into());
        match (offset, self.start.address()) {
            (Term::Const(offset), _) => self.start.part(types, self.element, offset as u32),
            (offset, Some(address)) => {
                let address = Term::binary(Binary::I32Add, address.clone(), offset);
                Object::new(self.element, Storage::Memory(address))
            }
            (_, None) => Object::new(self.element, Storage::OptimizedOut),
        }
    }

    /// The element at an index, or a failure beyond the end. An Arduino `String` gives NUL there,
    /// as it does in the program.
    pub fn checked_element(&self, types: &Types, index: Term) -> Object {
        if self.padding.is_some() {
            let query = TextQuery::new(TextOperation::CharAt, self.text());
            let query = TextQuery { position: index, ..query };
            return Object::computed(Type::CHAR, Term::Text(query.into()));
        }
        let Some(length) = self.length.clone() else { return self.element(types, index) };
        let in_range = Term::binary(Binary::I32LtU, index.clone(), length);
        self.element(types, index.provided(in_range, EvalError::IndexOutOfRange))
    }

    /// The length as the program sees it.
    pub fn visible_length(&self) -> Option<Term> {
        let length = self.length.clone()?;
        let Some(padding) = &self.padding else { return Some(length) };
        let counted = Term::Text(TextQuery::new(TextOperation::Length, self.text()).into());
        Some(Term::select(padding.kind.clone(), counted, length))
    }

    /// Whether the NUL at an index is padding, and not one of the string's characters.
    pub fn is_padding(&self, index: u32) -> Term {
        let Some(Padding { kind, marks }) = self.padding.clone() else { return Term::Const(0) };
        let mark = marks.map_or(Term::Const(0), |marks| Term::load(marks.plus(index), 1));
        Term::select(kind, mark.with(Binary::I32Eq, 0), Term::Const(0))
    }

    /// The sequence as an operand of a [`TextQuery`].
    pub fn text(&self) -> Text {
        Text::Stored {
            address: self.address().cloned().unwrap_or(Term::Fail(EvalError::Unavailable)),
            size: self.length.clone().unwrap_or(Term::Const(u32::MAX.into())),
            unit_bytes: if self.encoding == Some(Encoding::Utf16) { 2 } else { 1 },
            ends_at_nul: self.encoding == Some(Encoding::Terminated),
            padding: self.padding.clone(),
        }
    }

    /// The code unit of a string at an index, unsigned.
    pub fn unit(&self, types: &Types, index: u32) -> Term {
        let ty = if self.encoding == Some(Encoding::Utf16) { Type::U16 } else { Type::U8 };
        let unit = Object { ty, ..self.element(types, Term::Const(index.into())) };
        unit.scalar(types).map_or(Term::Fail(EvalError::Unavailable), |scalar| scalar.term)
    }

    pub fn address(&self) -> Option<&Term> {
        self.start.address()
    }

    pub fn element_type(&self) -> Type {
        self.element
    }
}
