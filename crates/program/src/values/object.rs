//! A typed value that has not been read yet: how to reach it, and its parts.

use whatif_vm::numeric::{Binary, Unary};

use super::term::{EvalError, Frame, Term};
use crate::symbols::types::{
    BitField, Kind, Language, Member, Number, Struct, Type, Types, Variant,
};

/// How many structs deep a member is looked for, since damage may make a struct hold itself.
const MAX_NESTING: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Storage {
    /// At this address.
    Memory(Term),
    /// These bits, in a local, in a global or computed.
    Value(Term),
    /// Split up by the optimiser.
    Pieces(Vec<Piece>),
    OptimizedOut,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Piece {
    pub offset: u32,
    pub size: u32,
    pub storage: Storage,
}

impl Storage {
    /// The storage of `size` bytes at `offset` into an object of `whole` bytes.
    fn slice(&self, whole: u32, offset: u32, size: u32) -> Self {
        match self {
            Self::Memory(address) => Self::Memory(address.clone().plus(offset)),
            Self::Value(bits) if whole <= 8 && offset < whole => {
                let shift = if whole > 4 { Binary::I64ShrU } else { Binary::I32ShrU };
                let mut bits = bits.clone();
                if offset > 0 {
                    bits = bits.with(shift, u64::from(offset) * 8);
                }
                let narrows = whole > 4 && size <= 4;
                Self::Value(if narrows { Term::unary(Unary::I32WrapI64, bits) } else { bits })
            }
            Self::Pieces(pieces) => {
                let end = offset.saturating_add(size);
                let holds = |p: &&Piece| p.offset <= offset && end <= p.offset + p.size;
                if let Some(piece) = pieces.iter().find(holds) {
                    return piece.storage.slice(piece.size, offset - piece.offset, size);
                }
                let inside =
                    pieces.iter().filter(|p| offset <= p.offset && p.offset + p.size <= end);
                Self::Pieces(
                    inside.map(|p| Piece { offset: p.offset - offset, ..p.clone() }).collect(),
                )
            }
            Self::Value(_) | Self::OptimizedOut => Self::OptimizedOut,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub ty: Type,
    pub storage: Storage,
    pub bits: Option<BitField>,
}

/// A value widened as C does for arithmetic: `ty` is one of the 32-bit and 64-bit built-in types.
#[derive(Clone)]
pub(crate) struct Scalar {
    pub term: Term,
    pub ty: Type,
}

impl Object {
    pub fn new(ty: Type, storage: Storage) -> Self {
        Self { ty, storage, bits: None }
    }

    pub fn computed(ty: Type, term: Term) -> Self {
        Self::new(ty, Storage::Value(term))
    }

    pub fn address(&self) -> Option<&Term> {
        match &self.storage {
            Storage::Memory(address) => Some(address),
            _ => None,
        }
    }

    /// The same object with its address worked out, so that its parts are cheap to reach.
    pub fn located(mut self, frame: &dyn Frame) -> Result<Self, EvalError> {
        if let Storage::Memory(address) = &mut self.storage {
            *address = Term::Const(address.evaluate(frame)?);
        }
        Ok(self)
    }

    /// The part of type `ty` at `offset`.
    pub fn part(&self, types: &Types, ty: Type, offset: u32) -> Self {
        Self::new(ty, self.storage.slice(types.size(self.ty), offset, types.size(ty)))
    }

    pub fn member(&self, types: &Types, member: &Member) -> Self {
        Self { bits: member.bits, ..self.part(types, member.ty, member.offset) }
    }

    /// What a pointer, a reference or an AssemblyScript object leads to.
    pub fn target(&self, types: &Types) -> Option<Self> {
        let (Kind::Pointer(target) | Kind::Reference(target) | Kind::Object(target)) =
            types.resolve(self.ty).kind
        else {
            return None;
        };
        let address = self.scalar(types)?.term;
        Some(Self::new(target, Storage::Memory(address.clone().provided(address, EvalError::Null))))
    }

    /// What a C++ reference refers to, or else the object itself.
    pub fn referent(self, types: &Types) -> Self {
        let is_reference = matches!(types.resolve(self.ty).kind, Kind::Reference(_));
        self.target(types).filter(|_| is_reference).unwrap_or(self)
    }

    /// The named member, be it in a base class, an anonymous union or a variant.
    pub fn find_member(&self, types: &Types, name: &str) -> Option<Self> {
        self.find_member_within(types, name, MAX_NESTING)
    }

    fn find_member_within(&self, types: &Types, name: &str, depth: usize) -> Option<Self> {
        let (_, structure) = types.as_struct(self.ty).filter(|_| depth > 0)?;
        if let Some(member) = structure.members.iter().find(|member| member.name == name) {
            return Some(self.member(types, member));
        }
        let inside = |member| self.member(types, member).find_member_within(types, name, depth - 1);
        let mut unnamed = structure.members.iter().filter(|member| member.name.is_empty());
        unnamed.find_map(inside).or_else(|| {
            let is_named = |variant: &&Variant| variant.fields.name == name;
            let named = structure.variants.iter().find(is_named);
            let named = named.map(|variant| (variant, self.member(types, &variant.fields)));
            let with_field =
                || structure.variants.iter().find_map(|v| Some((v, inside(&v.fields)?)));
            let (variant, mut found) = named.or_else(with_field)?;
            if let Storage::Memory(term) | Storage::Value(term) = &mut found.storage {
                let holds = self.holds_variant(types, structure, variant);
                *term = term.clone().provided(holds, EvalError::OtherVariant);
            }
            Some(found)
        })
    }

    /// Whether a Rust enum holds `variant`.
    pub fn holds_variant(&self, types: &Types, structure: &Struct, variant: &Variant) -> Term {
        let Some(member) = &structure.discriminant else { return Term::Const(1) };
        let size = types.size(member.ty).clamp(1, 8);
        let (ty, equal, unequal) = match size {
            1 => (Type::U8, Binary::I32Eq, Binary::I32Ne),
            2 => (Type::U16, Binary::I32Eq, Binary::I32Ne),
            3 | 4 => (Type::U32, Binary::I32Eq, Binary::I32Ne),
            _ => (Type::U64, Binary::I64Eq, Binary::I64Ne),
        };
        let Some(tag) = self.part(types, ty, member.offset).scalar(types) else {
            return Term::Fail(EvalError::Unavailable);
        };
        let mask = u64::MAX >> (64 - 8 * size);
        let compare = |operation, value: u64| tag.term.clone().with(operation, value & mask);
        let others = structure.variants.iter().filter_map(|other| other.discriminant);
        match variant.discriminant {
            Some(value) => compare(equal, value),
            None => Term::all(others.map(|value| compare(unequal, value)).collect()),
        }
    }

    /// What one of Rust's wrappers holds, such as a `Cell` or an atomic; else the object itself.
    pub fn unwrapped(mut self, types: &Types) -> Self {
        for _ in (0..MAX_NESTING).filter(|_| types.language == Language::Rust) {
            let Some((_, structure)) = types.as_struct(self.ty) else { break };
            let mut sized = structure.members.iter().filter(|member| types.size(member.ty) > 0);
            let (Some(only), None) = (sized.next(), sized.next()) else { break };
            self = self.member(types, only);
        }
        self
    }

    /// `None` for what is not a number, an enumerator or a pointer.
    pub fn scalar(&self, types: &Types) -> Option<Scalar> {
        let definition = types.resolve(self.ty);
        let number = match definition.kind {
            Kind::Number(number) => number,
            Kind::Enum { signed: true, .. } => Number::Signed,
            Kind::Enum { .. } | Kind::Pointer(_) | Kind::Reference(_) | Kind::Object(_) => {
                Number::Unsigned
            }
            _ => return None,
        };
        let signed = matches!(number, Number::Signed | Number::Char);
        let size = definition.size;
        let ty = match (number, size) {
            (Number::Float, 4) => Type::F32,
            (Number::Float, 8) => Type::F64,
            (Number::Float, _) => return None,
            (_, 4) if !signed && self.bits.is_none_or(|bits| bits.count == 32) => Type::U32,
            (_, 2)
                if types.is_small && !signed && self.bits.is_none_or(|bits| bits.count == 16) =>
            {
                Type::U16
            }
            (_, 1 | 2) => types.int(),
            (_, 4) => Type::I32,
            (_, 8) if signed => Type::I64,
            (_, 8) => Type::U64,
            _ => return None,
        };
        let in_memory = self.address().is_some();
        let term = match self.bits {
            Some(bits) => self.bit_field(bits, size, signed),
            None => match (self.read(size as u8), size) {
                (term, 4) if ty == Type::F32 && in_memory => {
                    Term::unary(Unary::F32ReinterpretI32, term)
                }
                (term, 8) if ty == Type::F64 && in_memory => {
                    Term::unary(Unary::F64ReinterpretI64, term)
                }
                (term, 1) if signed => Term::unary(Unary::I32Extend8S, term),
                (term, 2) if signed => Term::unary(Unary::I32Extend16S, term),
                // Compilers leave the upper bits of a narrow value in a local undefined.
                (term, 1 | 2) if !in_memory => term.with(Binary::I32And, (1 << (8 * size)) - 1),
                (term, _) => term,
            },
        };
        Some(Scalar { term, ty })
    }

    fn read(&self, bytes: u8) -> Term {
        match &self.storage {
            Storage::Memory(address) => Term::load(address.clone(), bytes),
            Storage::Value(term) => term.clone(),
            Storage::Pieces(_) | Storage::OptimizedOut => Term::Fail(EvalError::Unavailable),
        }
    }

    fn bit_field(&self, bits: BitField, size: u32, signed: bool) -> Term {
        let end = (bits.offset + bits.count).min(64);
        let bytes =
            if self.address().is_some() { end.div_ceil(8).next_power_of_two() } else { size as u8 };
        let mut term = self.read(bytes);
        if bytes < 8 {
            term = Term::unary(Unary::I64ExtendI32U, term);
        }
        let shift_right = if signed { Binary::I64ShrS } else { Binary::I64ShrU };
        let term = term.with(Binary::I64Shl, (64 - end).into());
        let term = term.with(shift_right, (64 - bits.count).into());
        if size < 8 { Term::unary(Unary::I32WrapI64, term) } else { term }
    }
}
