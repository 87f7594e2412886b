//! Which of the user's globals are not `volatile`.

use super::types::{Kind, Type, Types};
use crate::values::Storage;
use crate::{Program, Term};

/// How deep members and elements are followed, since damaged debug information may hold a cycle.
const MAX_DEPTH: usize = 32;

impl Program {
    /// The name of the user's global or its member at an address, as in `queue.items`, unless that
    /// is volatile, atomic or constant. An index is left out.
    pub fn non_volatile_at(&self, address: u32) -> Option<String> {
        let types = &self.symbols().types;
        self.symbols().globals.iter().filter(|global| global.is_user).find_map(|global| {
            let Storage::Memory(Term::Const(start)) = global.storage_at(0) else { return None };
            let offset =
                address.checked_sub(start as u32).filter(|&it| it < types.size(global.ty))?;
            non_volatile_part(types, global.name.clone(), global.ty, offset)
        })
    }
}

fn non_volatile_part(
    types: &Types,
    mut name: String,
    mut ty: Type,
    mut offset: u32,
) -> Option<String> {
    let mut indexes = String::new();
    for _ in 0..MAX_DEPTH {
        match &types.definition(ty).kind {
            Kind::Qualified(..) => return None,
            &Kind::Alias(target) => ty = target,
            &Kind::Array { element, .. } => {
                (ty, offset) = (element, offset.checked_rem(types.size(element))?);
                indexes += "[…]";
            }
            Kind::Struct(structure) => {
                let member = structure.members.iter().find(|it| {
                    offset.checked_sub(it.offset).is_some_and(|within| within < types.size(it.ty))
                })?;
                if !member.name.is_empty() {
                    name = format!("{name}{}.{}", std::mem::take(&mut indexes), member.name);
                }
                (ty, offset) = (member.ty, offset - member.offset);
            }
            _ => return Some(name),
        }
    }
    None
}
