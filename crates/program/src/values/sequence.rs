//! Arrays and strings, however their language lays them out.

use whatif_vm::numeric::Binary;

use super::object::{Object, Storage};
use super::term::{EvalError, Term};
use crate::symbols::types::{Kind, Language, Number, Type, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// UTF-8 that ends at its first zero byte.
    Terminated,
    /// UTF-8 with zero bytes that do not count. Our Arduino core pads the numbers in a `String`
    /// to one width, so that a program does not fork on how many digits they have.
    Padded,
    Utf16,
}

/// The longest padded string whose length an expression can count.
const MAX_COUNTED: u32 = 96;

pub(crate) struct Sequence {
    element: Type,
    /// The array itself, or the first element of one that lies elsewhere.
    start: Object,
    /// Unknown behind a C pointer.
    pub length: Option<Term>,
    /// Set where it is text.
    pub encoding: Option<Encoding>,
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
            }),
            Kind::Pointer(element) if types.size(element) > 0 => {
                let start = object.target(types)?;
                Some(Self { element, start, length: None, encoding: c_text(element) })
            }
            Kind::Object(_) => Self::of_assemblyscript(&object.target(types)?, types),
            Kind::Struct(_) if types.language == Language::Rust => Self::of_rust(object, types),
            Kind::Struct(_) => Self::of_arduino_string(object, types),
            _ => None,
        }
    }

    fn at(element: Type, address: Term, length: Term, encoding: Option<Encoding>) -> Option<Self> {
        let start = Object::new(element, Storage::Memory(address));
        Some(Self { element, start, length: Some(length), encoding })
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
        let [data, length] =
            ["buffer", "used"].map(|name| object.find_member(types, name)?.scalar(types));
        Self::at(Type::CHAR, data?.term, length?.term, Some(Encoding::Padded))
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

    /// The element at an index, or a failure beyond the end.
    pub fn checked_element(&self, types: &Types, index: Term) -> Object {
        let Some(length) = self.length.clone() else { return self.element(types, index) };
        let in_range = Term::binary(Binary::I32LtU, index.clone(), length.clone());
        let mut index = index.provided(in_range, EvalError::IndexOutOfRange);
        if let Some(visible) = self.visible_length(types).filter(|visible| *visible != length) {
            let is_unpadded = Term::binary(Binary::I32Eq, visible, length);
            index = index.provided(is_unpadded, EvalError::Padded);
        }
        self.element(types, index)
    }

    /// The length as the program sees it.
    pub fn visible_length(&self, types: &Types) -> Option<Term> {
        let length = self.length.clone()?;
        if self.encoding != Some(Encoding::Padded) {
            return Some(length);
        }
        let add = |sum, at| Term::binary(Binary::I32Sub, sum, self.is_padding(types, at));
        let is_short = length.clone().with(Binary::I32LeU, MAX_COUNTED.into());
        Some((0..MAX_COUNTED).fold(length, add).provided(is_short, EvalError::Unavailable))
    }

    fn is_padding(&self, types: &Types, index: u32) -> Term {
        let length = self.length.clone().unwrap_or(Term::Const(0));
        let is_zero = self.unit(types, index).with(Binary::I32Eq, 0);
        Term::all(vec![length.with(Binary::I32GtU, index.into()), is_zero])
    }

    /// Whether a string is `text`.
    pub fn equals(&self, types: &Types, text: &str) -> Term {
        let mut units: Vec<u16> = match self.encoding {
            Some(Encoding::Utf16) => text.encode_utf16().collect(),
            _ => text.bytes().map(u16::from).collect(),
        };
        let count = units.len() as u64;
        let mut conditions = Vec::new();
        match (self.encoding, self.length.clone()) {
            (Some(Encoding::Terminated), Some(Term::Const(room))) if room == count => {}
            (Some(Encoding::Terminated), _) | (_, None) => units.push(0),
            (Some(Encoding::Padded), Some(length)) => {
                // Each byte is looked at only if all before it match, so padding is met only
                // where it leaves the answer open.
                let byte = |index: u32, matches: Term| {
                    let is_plain = self.is_padding(types, index).with(Binary::I32Eq, 0);
                    matches.provided(is_plain, EvalError::Padded)
                };
                let bytes = (0..).zip(units).map(|(index, unit)| {
                    let exists = length.clone().with(Binary::I32GtU, index.into());
                    let is_equal = self.unit(types, index).with(Binary::I32Eq, unit.into());
                    byte(index, Term::all(vec![exists, is_equal]))
                });
                let ends = byte(count as u32, length.clone().with(Binary::I32Eq, count));
                return Term::all(bytes.chain([ends]).collect());
            }
            (_, Some(length)) => conditions.push(length.with(Binary::I32Eq, count)),
        }
        let is_equal = |(index, unit)| self.unit(types, index).with(Binary::I32Eq, u64::from(unit));
        conditions.extend((0..).zip(units).map(is_equal));
        Term::all(conditions)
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
