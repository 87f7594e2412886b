//! Types from DWARF.

use std::collections::HashMap;

use gimli::DwAte;

use super::tree::{Entry, Tree};
use crate::symbols::types::{
    BitField, Definition, Kind, Language, Member, Number, Struct, Type, Types, Variant,
};

/// The type that each entry defines.
pub(super) struct TypeMap(HashMap<u32, Type>);

impl TypeMap {
    pub fn read(tree: &Tree, types: &mut Types) -> Self {
        let entries = || tree.entries().filter(|entry| is_type(entry.tag()));
        let map = Self(entries().map(|entry| (entry.id, types.declare())).collect());
        let mut structs = Vec::new();
        for entry in entries() {
            let definition = map.definition(entry, types);
            if let Kind::Struct(_) = definition.kind {
                structs.push(entry);
            }
            types.define(map.0[&entry.id], definition);
        }
        // clang describes a class only in the unit that has its constructor or its vtable.
        let (declared, complete): (Vec<Entry>, Vec<Entry>) =
            structs.into_iter().partition(|entry| entry.own(gimli::DW_AT_declaration).is_some());
        let named = |entry: Entry| Some((entry.qualified_name()?, map.0[&entry.id]));
        if !declared.is_empty() {
            let complete: HashMap<String, Type> = complete.into_iter().filter_map(named).collect();
            for (name, ty) in declared.into_iter().filter_map(named) {
                let kind = complete.get(&name).map_or(Kind::Opaque, |&full| Kind::Alias(full));
                types.define(ty, Definition { name, size: 0, kind });
            }
        }
        map
    }

    /// The type of a variable or member, or the one that a type is made from.
    pub fn of(&self, entry: Entry) -> Type {
        entry.ty().and_then(|ty| self.0.get(&ty.id)).copied().unwrap_or(Type::VOID)
    }

    fn definition(&self, entry: Entry, types: &mut Types) -> Definition {
        let mut name = entry.name().unwrap_or_default();
        if types.language == Language::Rust {
            name = without_modules(&name);
        }
        let mut size = entry.number(gimli::DW_AT_byte_size).unwrap_or(0) as u32;
        let target = self.of(entry);
        let kind = match entry.tag() {
            gimli::DW_TAG_base_type => number(entry, &name).map_or(Kind::Opaque, Kind::Number),
            gimli::DW_TAG_pointer_type => Kind::Pointer(target),
            gimli::DW_TAG_unspecified_type => Kind::Pointer(Type::VOID),
            gimli::DW_TAG_reference_type | gimli::DW_TAG_rvalue_reference_type => {
                Kind::Reference(target)
            }
            gimli::DW_TAG_const_type => Kind::Qualified("const", target),
            gimli::DW_TAG_volatile_type => Kind::Qualified("volatile", target),
            gimli::DW_TAG_atomic_type => Kind::Qualified("_Atomic", target),
            gimli::DW_TAG_typedef | gimli::DW_TAG_restrict_type => Kind::Alias(target),
            gimli::DW_TAG_array_type => array(entry, target, types),
            gimli::DW_TAG_enumeration_type => enumeration(entry),
            gimli::DW_TAG_subroutine_type => {
                name = "function".to_owned();
                Kind::Opaque
            }
            _ => Kind::Struct(self.structure(entry)),
        };
        if matches!(kind, Kind::Pointer(_) | Kind::Reference(_)) {
            size = types.pointer_size();
        }
        Definition { name, size, kind }
    }

    fn structure(&self, entry: Entry) -> Struct {
        let is_field = |child: &Entry| {
            let is_static = child.own(gimli::DW_AT_declaration).is_some();
            matches!(child.tag(), gimli::DW_TAG_member | gimli::DW_TAG_inheritance) && !is_static
        };
        let members = entry.children().filter(is_field).filter_map(|child| self.member(child));
        let mut parameters = entry.children_tagged(gimli::DW_TAG_template_type_parameter);
        let mut structure = Struct {
            members: members.filter(|member| !member.name.starts_with("_vptr")).collect(),
            argument: parameters.next().map(|parameter| self.of(parameter)),
            ..Struct::default()
        };
        if let Some(part) = entry.children_tagged(gimli::DW_TAG_variant_part).next() {
            structure.discriminant =
                part.reference(gimli::DW_AT_discr).and_then(|m| self.member(m));
            let variants = part.children_tagged(gimli::DW_TAG_variant).filter_map(|variant| {
                let fields = self.member(variant.children_tagged(gimli::DW_TAG_member).next()?)?;
                Some(Variant { discriminant: variant.number(gimli::DW_AT_discr_value), fields })
            });
            structure.variants = variants.collect();
        }
        structure
    }

    /// `None` for a virtual base class, whose offset only its vtable knows.
    fn member(&self, entry: Entry) -> Option<Member> {
        let mut offset = match entry.own(gimli::DW_AT_data_member_location) {
            Some(_) => entry.number(gimli::DW_AT_data_member_location)? as u32,
            None => 0,
        };
        let bits = entry.number(gimli::DW_AT_bit_size).map(|count| {
            // The older attribute counts down from the top of the field's storage unit.
            let from_top = || {
                let unit = entry.number(gimli::DW_AT_byte_size)?.wrapping_mul(8);
                Some(unit.wrapping_sub(entry.number(gimli::DW_AT_bit_offset)?).wrapping_sub(count))
            };
            let start = entry.number(gimli::DW_AT_data_bit_offset).or_else(from_top).unwrap_or(0);
            offset = offset.wrapping_add((start / 8) as u32);
            BitField { offset: (start % 8) as u8, count: count.clamp(1, 64) as u8 }
        });
        let name = entry.name().unwrap_or_default();
        // Rust calls the fields of a tuple `__0` and so on.
        let index = name.strip_prefix("__").filter(|index| index.parse::<u32>().is_ok());
        Some(Member { name: index.unwrap_or(&name).to_owned(), ty: self.of(entry), offset, bits })
    }
}

fn is_type(tag: gimli::DwTag) -> bool {
    matches!(
        tag,
        gimli::DW_TAG_base_type
            | gimli::DW_TAG_pointer_type
            | gimli::DW_TAG_unspecified_type
            | gimli::DW_TAG_reference_type
            | gimli::DW_TAG_rvalue_reference_type
            | gimli::DW_TAG_const_type
            | gimli::DW_TAG_volatile_type
            | gimli::DW_TAG_typedef
            | gimli::DW_TAG_restrict_type
            | gimli::DW_TAG_atomic_type
            | gimli::DW_TAG_array_type
            | gimli::DW_TAG_enumeration_type
            | gimli::DW_TAG_subroutine_type
            | gimli::DW_TAG_structure_type
            | gimli::DW_TAG_class_type
            | gimli::DW_TAG_union_type
    )
}

fn number(entry: Entry, name: &str) -> Option<Number> {
    Some(match DwAte(entry.number(gimli::DW_AT_encoding)? as u8) {
        gimli::DW_ATE_signed_char if name == "char" => Number::Char,
        gimli::DW_ATE_signed | gimli::DW_ATE_signed_char => Number::Signed,
        gimli::DW_ATE_unsigned | gimli::DW_ATE_unsigned_char => Number::Unsigned,
        gimli::DW_ATE_float => Number::Float,
        gimli::DW_ATE_boolean => Number::Bool,
        gimli::DW_ATE_UTF => Number::Unicode,
        _ => return None,
    })
}

fn array(entry: Entry, mut element: Type, types: &mut Types) -> Kind {
    let counts = entry.children_tagged(gimli::DW_TAG_subrange_type).map(|range| {
        let from_bound = || range.number(gimli::DW_AT_upper_bound)?.checked_add(1);
        range.number(gimli::DW_AT_count).or_else(from_bound)?.try_into().ok()
    });
    let counts: Vec<Option<u32>> = counts.collect();
    for &count in counts.iter().skip(1).rev() {
        let kind = Kind::Array { element, count };
        element = types.add(Definition { name: String::new(), size: 0, kind });
    }
    Kind::Array { element, count: counts.first().copied().flatten() }
}

fn enumeration(entry: Entry) -> Kind {
    let enumerators = entry.children_tagged(gimli::DW_TAG_enumerator).filter_map(|enumerator| {
        Some((enumerator.name()?, enumerator.number(gimli::DW_AT_const_value)? as i64))
    });
    let mut underlying = std::iter::successors(entry.ty(), |ty| ty.ty()).take(8);
    let signed = underlying.find_map(|ty| number(ty, "")) != Some(Number::Unsigned);
    Kind::Enum { signed, enumerators: enumerators.collect() }
}

/// `Option<alloc::string::String>` becomes `Option<String>`.
fn without_modules(name: &str) -> String {
    let mut short = String::with_capacity(name.len());
    for (index, part) in name.split("::").enumerate() {
        if index > 0 {
            let module = short.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
            short.truncate(module);
        }
        short.push_str(part);
    }
    short.replace(", Global>", ">")
}
