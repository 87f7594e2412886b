//! From an address to the variable that lies there.

use std::ops::Range;

use super::Variable;
use super::types::{Kind, Number, Type, Types};
use crate::values::Storage;
use crate::{Frame, Program, Term};

/// Damaged debug information may describe a struct that holds itself.
const MOST_LEVELS: usize = 32;

/// A variable, or a member or element of one.
#[derive(Clone, Debug)]
pub struct VariablePart {
    /// An expression for it, such as `rooms[2].name`.
    pub name: String,
    pub type_name: String,
    pub address: u32,
    pub size: u32,
    /// For an array, the size of its elements.
    pub element_size: Option<u32>,
    pub is_signed_integer: bool,
    /// Whether it is a struct or a class, or an array of them.
    pub has_members: bool,
}

#[derive(Clone, Debug)]
pub struct Located {
    /// The whole variable, and then each smaller part of it that holds the address.
    pub parts: Vec<VariablePart>,
    /// For a local of a block inside its function, that block's number.
    pub inner_block: Option<u32>,
}

impl Program {
    /// The global or static variable at an address.
    pub fn static_at(&self, address: u32) -> Option<Located> {
        self.statics().find_map(|(variable, start)| {
            let parts = parts_of(&self.symbols().types, variable, start, address)?;
            Some(Located { parts, inner_block: None })
        })
    }

    /// Each global or static variable, with its address.
    fn statics(&self) -> impl Iterator<Item = (&Variable, u32)> {
        let symbols = self.symbols();
        let locals = symbols.blocks.iter().flat_map(|block| &block.variables);
        symbols.globals.iter().chain(locals).filter_map(|variable| match variable.storage[..] {
            [(_, Storage::Memory(Term::Const(start)))] => Some((variable, start as u32)),
            _ => None,
        })
    }

    pub(crate) fn static_starts(&self) -> impl Iterator<Item = u32> {
        self.statics().map(|(_, start)| start)
    }

    /// The bytes of the first global or static variable of this name.
    pub(crate) fn static_named(&self, name: &str) -> Option<Range<u32>> {
        let (variable, start) = self.statics().find(|(variable, _)| variable.name == name)?;
        Some(start..start.saturating_add(self.symbols().types.size(variable.ty)))
    }

    /// The local at an address, in any block of the function that `frame` runs at `pc`.
    pub fn local_at(&self, pc: u32, frame: &dyn Frame, address: u32) -> Option<Located> {
        let symbols = self.symbols();
        let (function, _) = symbols.blocks_around(pc).last()?;
        // A function's blocks follow it.
        let blocks = (function..).zip(&symbols.blocks[function as usize..]);
        let mut own = blocks.take_while(|(id, block)| *id == function || block.parent.is_some());
        own.find_map(|(id, block)| {
            block.variables.iter().find_map(|variable| {
                let Storage::Memory(start) = variable.storage_at(pc) else { return None };
                let start = start.evaluate(frame).ok()? as u32;
                let parts = parts_of(&symbols.types, variable, start, address)?;
                Some(Located { parts, inner_block: (id != function).then_some(id) })
            })
        })
    }

    /// Whether `pc` lies in a block that [`Located::inner_block`] names.
    pub fn is_in_block(&self, block: u32, pc: u32) -> bool {
        self.symbols().blocks_around(pc).any(|(id, _)| id == block)
    }
}

fn parts_of(
    types: &Types,
    variable: &Variable,
    start: u32,
    address: u32,
) -> Option<Vec<VariablePart>> {
    // An array whose length is no constant has no size here, and is found by its start.
    if address.checked_sub(start)? >= types.size(variable.ty).max(1) {
        return None;
    }
    let (mut name, mut ty, mut start) = (variable.name.clone(), variable.ty, start);
    let mut parts = Vec::new();
    for _ in 0..MOST_LEVELS {
        let definition = types.resolve(ty);
        let element =
            if let Kind::Array { element, .. } = definition.kind { Some(element) } else { None };
        parts.push(VariablePart {
            name: name.clone(),
            type_name: types.name(ty),
            address: start,
            size: types.size(ty),
            element_size: element.map(|element| types.size(element).max(1)),
            is_signed_integer: matches!(
                definition.kind,
                Kind::Number(Number::Signed | Number::Char)
            ),
            has_members: has_members(types, ty),
        });
        let offset = address - start;
        if let Some(element) = element {
            let size = types.size(element).max(1);
            name += &format!("[{}]", offset / size);
            (ty, start) = (element, address - offset % size);
        } else if let Kind::Struct(fields) = &definition.kind
            && let Some(member) = (fields.members.iter())
                .find(|it| offset.checked_sub(it.offset).is_some_and(|at| at < types.size(it.ty)))
        {
            // Bit fields share their bytes, so the struct is all that can be named.
            if member.bits.is_some() {
                break;
            } else if !member.name.is_empty() {
                name += &format!(".{}", member.name);
            }
            (ty, start) = (member.ty, start + member.offset);
        } else {
            break;
        }
    }
    Some(parts)
}

fn has_members(types: &Types, ty: Type) -> bool {
    let inner = |&ty: &Type| match types.resolve(ty).kind {
        Kind::Array { element, .. } => Some(element),
        _ => None,
    };
    std::iter::successors(Some(ty), inner).take(MOST_LEVELS).any(|ty| types.as_struct(ty).is_some())
}
