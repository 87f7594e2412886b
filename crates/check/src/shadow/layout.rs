//! What the build says of each instruction and function.

use std::sync::Arc;

use whatif_explore::expr::Value;
use whatif_program::{Addresses, Mark, Program, StaticObject};

use super::heap::Owner;
use super::tag::{HeldPointer, Home, Meaning, Tag, Unset};

#[derive(Clone)]
pub(crate) struct Site {
    pub mark: Option<Mark>,
    /// For an instruction that holds the address of a global.
    pub tag: Tag,
    pub owner: Owner,
    /// Whether it is in a constructor or an `operator=`, which copy members whether set or not.
    pub copies_members: bool,
}

impl Site {
    /// Whether storing an unset value here only moves it, as when one bit of a variable is set.
    pub fn may_store(&self, unset: &Unset, address: Value) -> bool {
        !unset.is_result
            && (self.mark == Some(Mark::Copy) || self.copies_members || unset.address == address)
    }
}

/// A function of the core that is judged by its arguments, since it strays outside them on purpose.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    #[default]
    None,
    Malloc,
    Realloc,
    Free,
    /// `operator new`, which allocates for its caller.
    New,
    /// It allocates what only our own `String` needs.
    KeepsMarks,
    /// It reads its first argument up to a NUL.
    ReadsText,
    /// The same, but for no more bytes than its second argument.
    ReadsLimitedText,
    /// It reads two texts up to a difference, or as far as its third argument.
    ComparesTexts,
}

pub(crate) struct Layout {
    /// By pc.
    pub sites: Vec<Site>,
    /// By function index.
    pub roles: Vec<Role>,
    pub stack_pointer: u32,
    pub first_pointers: Vec<HeldPointer>,
    pub has_flash: bool,
    /// Where each global starts that an AVR would keep in its flash, in order.
    pub in_flash: Vec<u32>,
    pub unmarked_files: Vec<String>,
}

impl Layout {
    /// `None` unless whatif has built the program from C or C++.
    pub fn new(program: &Program) -> Option<Self> {
        let Addresses { in_code, in_memory, in_flash, unmarked_files, .. } = program.addresses()?;
        let plain = Site { mark: None, tag: None, owner: Owner::Core, copies_members: false };
        let mut sites = vec![plain; program.pc_count() as usize];
        let mut roles = vec![Role::None; program.module().functions().len()];
        for function in program.functions() {
            let owner = match (function.is_user, program.core_file(function)) {
                (true, _) => Owner::User,
                (false, Some(_)) => Owner::Core,
                (false, None) => Owner::Library,
            };
            let name = function.name.split('(').next().unwrap_or_default();
            if owner == Owner::Core {
                roles[function.index as usize] = role_of(name);
            }
            let mut path = name.rsplit("::").map(|part| part.split('<').next());
            let copies_members = name.ends_with("operator=") || path.next() == path.next();
            for pc in function.pcs.clone() {
                sites[pc as usize] =
                    Site { mark: program.mark(pc), tag: None, owner, copies_members };
            }
        }
        let pointer = |StaticObject(start, size)| -> Arc<Meaning> {
            Meaning::pointer(start.into(), Home::Static { size })
        };
        for (pc, object) in in_code {
            if let Some(site) = sites.get_mut(pc as usize).filter(|site| site.owner != Owner::Core)
            {
                site.tag = Some(pointer(object));
            }
        }
        let memory_size =
            u64::from(program.module().memory().initial) * whatif_vm::PAGE_SIZE as u64;
        let in_memory = in_memory.into_iter().filter(|&(at, _)| u64::from(at) + 4 <= memory_size);
        let mut in_flash: Vec<u32> = in_flash.iter().map(|object| object.0).collect();
        in_flash.sort_unstable();
        let length = if program.board().is_avr() { 2 } else { 4 };
        Some(Self {
            has_flash: program.board().is_avr(),
            in_flash,
            sites,
            roles,
            // A program that keeps nothing on its stack has no pointer to it.
            stack_pointer: program.stack_pointer().unwrap_or(u32::MAX),
            first_pointers: in_memory
                .map(|(at, object)| HeldPointer { at, length, meaning: pointer(object) })
                .collect(),
            unmarked_files,
        })
    }
}

/// The core marks each of these `KNOWN_TO_CHECK`.
fn role_of(name: &str) -> Role {
    match name {
        "malloc" => Role::Malloc,
        "realloc" => Role::Realloc,
        "free" => Role::Free,
        "operator new" | "operator new[]" => Role::New,
        "String::reserveMarks" => Role::KeepsMarks,
        "strlen" | "count_to_nul" => Role::ReadsText,
        "length_within" => Role::ReadsLimitedText,
        "compare_texts" => Role::ComparesTexts,
        _ => Role::None,
    }
}
