//! Source-level types.

use std::borrow::Cow;

/// How far a chain of types is followed, since damaged debug information may hold a cycle.
const MAX_CHAIN: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Rust,
    /// Also the text format and modules without debug information, which share its type names.
    AssemblyScript,
}

/// A defined type behind any number of pointers, so that `&x` needs no definition of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    index: u32,
    pointers: u8,
}

impl Type {
    pub const VOID: Self = Self::defined(0);
    pub const BOOL: Self = Self::defined(1);
    pub const CHAR: Self = Self::defined(2);
    pub const U8: Self = Self::defined(4);
    pub const I16: Self = Self::defined(5);
    pub const U16: Self = Self::defined(6);
    pub const I32: Self = Self::defined(7);
    pub const U32: Self = Self::defined(8);
    pub const I64: Self = Self::defined(9);
    pub const U64: Self = Self::defined(10);
    pub const F32: Self = Self::defined(11);
    pub const F64: Self = Self::defined(12);

    const fn defined(index: u32) -> Self {
        Self { index, pointers: 0 }
    }

    pub fn pointer(self) -> Self {
        Self { pointers: self.pointers.saturating_add(1), ..self }
    }
}

/// Size, class and names of the types that every program has. The first name is for Rust and
/// AssemblyScript, the second for C, and any is accepted in a cast.
const BUILT_IN: [(u32, Option<Number>, &[&str]); 13] = {
    use Number::{Bool, Char, Float, Signed, Unsigned};
    [
        (0, None, &["void", "void"]),
        (1, Some(Bool), &["bool", "bool", "boolean"]),
        (1, Some(Char), &["char", "char"]),
        (1, Some(Signed), &["i8", "signed char", "int8_t"]),
        (1, Some(Unsigned), &["u8", "unsigned char", "uint8_t", "byte"]),
        (2, Some(Signed), &["i16", "short", "int16_t"]),
        (2, Some(Unsigned), &["u16", "unsigned short", "uint16_t"]),
        (4, Some(Signed), &["i32", "int", "int32_t", "isize", "long", "signed"]),
        (
            4,
            Some(Unsigned),
            &["u32", "unsigned int", "uint32_t", "usize", "unsigned", "unsigned long"],
        ),
        (8, Some(Signed), &["i64", "long long", "int64_t"]),
        (8, Some(Unsigned), &["u64", "unsigned long long", "uint64_t"]),
        (4, Some(Float), &["f32", "float"]),
        (8, Some(Float), &["f64", "double"]),
    ]
};

/// The names that stand for other types on an AVR.
const SMALL_NAMES: [(Type, &[&str]); 5] = [
    (Type::I16, &["int", "signed"]),
    (Type::U16, &["unsigned int", "unsigned"]),
    (Type::I32, &["long"]),
    (Type::U32, &["unsigned long"]),
    (Type::F32, &["float", "double"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Signed,
    Unsigned,
    Float,
    Bool,
    /// C's plain `char`, which is signed here.
    Char,
    /// A code point or code unit.
    Unicode,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// `void`, a function, or a type of which nothing is known.
    Opaque,
    Number(Number),
    Enum {
        signed: bool,
        enumerators: Vec<(String, i64)>,
    },
    Pointer(Type),
    /// A C++ reference, which stands for what it refers to.
    Reference(Type),
    /// A `typedef` if it has a name.
    Alias(Type),
    Qualified(&'static str, Type),
    Array {
        element: Type,
        count: Option<u32>,
    },
    Struct(Struct),
    /// An AssemblyScript reference to an instance of a class, which is a struct.
    Object(Type),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Struct {
    pub members: Vec<Member>,
    /// Of a generic type, its first type argument.
    pub argument: Option<Type>,
    /// Of a Rust enum with data, the member that says which variant it holds.
    pub discriminant: Option<Member>,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// Empty for a base class and for an anonymous struct or union.
    pub name: String,
    pub ty: Type,
    pub offset: u32,
    pub bits: Option<BitField>,
}

/// A range of bits, counted from the lowest of the first byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitField {
    pub offset: u8,
    pub count: u8,
}

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// `None` for the variant that holds when no other does.
    pub discriminant: Option<u64>,
    pub fields: Member,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub size: u32,
    pub kind: Kind,
}

pub(crate) struct Types {
    pub language: Language,
    /// Whether `int` and pointers have 16 bits and `double` has 32, as on an AVR.
    pub is_small: bool,
    definitions: Vec<Definition>,
}

impl Types {
    pub fn new(language: Language, is_small: bool) -> Self {
        let definitions = BUILT_IN.iter().map(|&(size, number, names)| Definition {
            name: names[usize::from(language == Language::C)].to_owned(),
            size,
            kind: number.map_or(Kind::Opaque, Kind::Number),
        });
        let mut types = Self { language, is_small, definitions: definitions.collect() };
        for &(ty, names) in SMALL_NAMES.iter().filter(|_| is_small) {
            types.definitions[ty.index as usize].name = names[0].to_owned();
        }
        types
    }

    pub fn pointer_size(&self) -> u32 {
        if self.is_small { 2 } else { 4 }
    }

    pub fn size_type(&self) -> Type {
        if self.is_small { Type::U16 } else { Type::U32 }
    }

    /// C's `int`, to which narrower types are promoted.
    pub fn int(&self) -> Type {
        if self.is_small { Type::I16 } else { Type::I32 }
    }

    pub fn built_in(name: &str) -> Option<Type> {
        let index = BUILT_IN.iter().position(|(_, _, names)| names.contains(&name))?;
        Some(Type::defined(index as u32))
    }

    /// As [`built_in`](Self::built_in), for the board's own sizes.
    pub fn named(&self, name: &str) -> Option<Type> {
        let small = SMALL_NAMES.iter().find(|(_, names)| self.is_small && names.contains(&name));
        small.map(|&(ty, _)| ty).or_else(|| Self::built_in(name))
    }

    /// Adds a type to be defined later, so that types can refer to each other.
    pub fn declare(&mut self) -> Type {
        self.add(Definition { name: String::new(), size: 0, kind: Kind::Opaque })
    }

    pub fn add(&mut self, definition: Definition) -> Type {
        self.definitions.push(definition);
        Type::defined(self.definitions.len() as u32 - 1)
    }

    pub fn define(&mut self, ty: Type, definition: Definition) {
        self.definitions[ty.index as usize] = definition;
    }

    pub fn all(&self) -> impl Iterator<Item = (Type, &Definition)> + Clone {
        (0..).map(Type::defined).zip(&self.definitions)
    }

    pub fn definition(&self, ty: Type) -> Cow<'_, Definition> {
        match ty.pointers.checked_sub(1) {
            None => Cow::Borrowed(&self.definitions[ty.index as usize]),
            Some(pointers) => {
                let kind = Kind::Pointer(Type { pointers, ..ty });
                Cow::Owned(Definition { name: String::new(), size: self.pointer_size(), kind })
            }
        }
    }

    /// The definition behind any aliases and qualifiers.
    pub fn resolve(&self, mut ty: Type) -> Cow<'_, Definition> {
        for _ in 0..MAX_CHAIN {
            let definition = self.definition(ty);
            match definition.kind {
                Kind::Alias(target) | Kind::Qualified(_, target) => ty = target,
                _ => return definition,
            }
        }
        self.definition(Type::VOID)
    }

    pub fn as_struct(&self, ty: Type) -> Option<(&str, &Struct)> {
        match self.resolve(ty) {
            Cow::Borrowed(Definition { name, kind: Kind::Struct(fields), .. }) => {
                Some((name, fields))
            }
            _ => None,
        }
    }

    pub fn size(&self, mut ty: Type) -> u32 {
        let mut elements: u32 = 1;
        for _ in 0..MAX_CHAIN {
            let definition = self.resolve(ty);
            let Kind::Array { element, count } = definition.kind else {
                return definition.size.saturating_mul(elements);
            };
            (ty, elements) = (element, elements.saturating_mul(count.unwrap_or(0)));
        }
        0
    }

    pub fn name(&self, ty: Type) -> String {
        self.name_within(ty, MAX_CHAIN)
    }

    fn name_within(&self, ty: Type, depth: usize) -> String {
        let definition = self.definition(ty);
        if !definition.name.is_empty() || depth == 0 {
            return definition.name.clone();
        }
        let name = |ty| self.name_within(ty, depth - 1);
        let is_c = self.language == Language::C;
        let with_sigil = |name: String, sigil| {
            if name.ends_with('*') { format!("{name}{sigil}") } else { format!("{name} {sigil}") }
        };
        match definition.kind {
            Kind::Pointer(target) if is_c => with_sigil(name(target), "*"),
            Kind::Pointer(target) => format!("&{}", name(target)),
            Kind::Reference(target) => with_sigil(name(target), "&"),
            Kind::Alias(target) | Kind::Object(target) => name(target),
            Kind::Qualified(qualifier, target) => match name(target) {
                name if name.ends_with('*') => format!("{name}{qualifier}"),
                name => format!("{qualifier} {name}"),
            },
            Kind::Array { element, count } => {
                let mut name = name(element);
                let count = count.map(|count| count.to_string()).unwrap_or_default();
                if !is_c {
                    return format!("[{name}; {count}]");
                }
                name.insert_str(name.find('[').unwrap_or(name.len()), &format!("[{count}]"));
                name
            }
            Kind::Struct(_) => "struct {…}".to_owned(),
            Kind::Enum { .. } => "enum {…}".to_owned(),
            Kind::Opaque | Kind::Number(_) => "?".to_owned(),
        }
    }
}
