//! Variables, their types and their scopes, in one form whatever the compiler.

mod assemblyscript;
pub(crate) mod dwarf;
mod locate;
mod name_section;
mod names;
pub(crate) mod types;
mod volatile;

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

pub(crate) use assemblyscript::TYPES_SECTION;
pub use locate::{Located, VariablePart};
pub(crate) use name_section::{raw_global, raw_locals};
pub(crate) use names::{matches_name, tidy_name};

use self::types::{Language, Type, Types};
use crate::values::Storage;
use crate::{FileId, Position, Program};

/// Where names are looked up: at an instruction, in one of the frames inlined there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    pub pc: u32,
    /// How many frames outwards from the innermost inlined one.
    pub inlined: u32,
}

impl Scope {
    /// Outside every function, where there are only globals and pins.
    pub const GLOBAL: Self = Self::at(u32::MAX);

    pub const fn at(pc: u32) -> Self {
        Self { pc, inlined: 0 }
    }
}

const EVERYWHERE: Range<u32> = 0..u32::MAX;

#[derive(Clone)]
pub(crate) struct Variable {
    /// For a global, with its namespaces and classes.
    pub name: String,
    pub ty: Type,
    pub is_parameter: bool,
    pub is_user: bool,
    pub file: Option<FileId>,
    /// Where a local of C or C++ is declared, if it has one place for its whole block. It is then
    /// in scope before it has a value.
    pub declared_at: Option<Position>,
    /// Where it is kept over each range of pcs.
    storage: Vec<(Range<u32>, Storage)>,
    /// The source in which it is in scope, where no block tells that.
    span: Option<RangeInclusive<Position>>,
    /// Where it comes into scope, and so hides any earlier one of the same name.
    from_pc: u32,
}

impl Variable {
    fn new(name: String, ty: Type, storage: Storage) -> Self {
        Self {
            name,
            ty,
            is_parameter: false,
            is_user: true,
            file: None,
            declared_at: None,
            storage: vec![(EVERYWHERE, storage)],
            span: None,
            from_pc: 0,
        }
    }

    pub fn storage_at(&self, pc: u32) -> Storage {
        let found = self.storage.iter().find(|(pcs, _)| pcs.contains(&pc) || *pcs == EVERYWHERE);
        found.map_or(Storage::OptimizedOut, |(_, storage)| storage.clone())
    }
}

pub(crate) struct InlinedCall {
    pub name: String,
    pub site: Option<Position>,
    pub entry: u32,
}

/// A function, an inlined call of one, or a block inside either.
struct Block {
    parent: Option<u32>,
    call: Option<InlinedCall>,
    variables: Vec<Variable>,
}

pub(crate) struct Symbols {
    pub types: Types,
    pub globals: Vec<Variable>,
    /// By function index, where the debug information names it better than the module does.
    pub function_names: HashMap<u32, String>,
    /// A parent comes before its children.
    blocks: Vec<Block>,
    /// The innermost block of each pc.
    block_at: Vec<Option<u32>>,
}

impl Symbols {
    pub fn read(program: &Program) -> Self {
        dwarf::read(program).unwrap_or_else(|| name_section::read(program))
    }

    fn new(program: &Program, language: Language) -> Self {
        Self {
            types: Types::new(language, program.board().is_avr()),
            globals: Vec::new(),
            function_names: HashMap::new(),
            blocks: Vec::new(),
            block_at: vec![None; program.pc_count() as usize],
        }
    }

    fn add_block(&mut self, block: Block, pcs: &[Range<u32>]) -> u32 {
        let id = self.blocks.len() as u32;
        self.blocks.push(block);
        for pcs in pcs {
            self.block_at[pcs.start as usize..pcs.end as usize].fill(Some(id));
        }
        id
    }

    /// The blocks around `pc`, innermost first.
    fn blocks_around(&self, pc: u32) -> impl Iterator<Item = (u32, &Block)> {
        let innermost = self.block_at.get(pc as usize).copied().flatten();
        let ids = std::iter::successors(innermost, |&id| self.blocks[id as usize].parent);
        ids.map(|id| (id, &self.blocks[id as usize]))
    }

    /// The inlined calls around `pc` and last the function, each with a number of its own.
    pub fn frames(&self, pc: u32) -> impl Iterator<Item = (u32, Option<&InlinedCall>)> {
        let frames = self.blocks_around(pc).filter(|(_, b)| b.call.is_some() || b.parent.is_none());
        frames.map(|(id, block)| (id, block.call.as_ref()))
    }

    pub fn inlined_calls(&self) -> impl Iterator<Item = &InlinedCall> + Clone {
        self.blocks.iter().filter_map(|block| block.call.as_ref())
    }

    /// Whether any function has a local of this name.
    pub fn has_local(&self, name: &str) -> bool {
        self.blocks.iter().flat_map(|block| &block.variables).any(|local| local.name == name)
    }

    /// The parameters and locals in scope, outermost first and without those that others hide.
    /// `None` in a function that has no debug information.
    pub fn locals(&self, scope: Scope, position: Option<Position>) -> Option<Vec<&Variable>> {
        let mut frame = 0;
        let mut blocks = Vec::new();
        for (_, block) in self.blocks_around(scope.pc) {
            if frame == scope.inlined {
                blocks.push(block);
            }
            frame += u32::from(block.call.is_some());
        }
        let in_scope = |variable: &&Variable| match (&variable.span, position) {
            (Some(span), Some(position)) => span.contains(&position),
            _ => variable.from_pc <= scope.pc,
        };
        let all = blocks.iter().rev().flat_map(|block| &block.variables).filter(in_scope);
        let mut visible: Vec<&Variable> = Vec::new();
        let mut by_name: HashMap<&str, usize> = HashMap::new();
        for variable in all {
            let slot = *by_name.entry(&variable.name).or_insert(visible.len());
            match visible.get_mut(slot) {
                None => visible.push(variable),
                Some(earlier) => {
                    // Each inlined copy of a function has locals of its own over the same source.
                    let is_later_copy = earlier.span.is_some() && earlier.span == variable.span;
                    if !is_later_copy || variable.from_pc <= scope.pc {
                        *earlier = variable;
                    }
                }
            }
        }
        visible.sort_by_key(|variable| !variable.is_parameter);
        (!blocks.is_empty()).then_some(visible)
    }
}
