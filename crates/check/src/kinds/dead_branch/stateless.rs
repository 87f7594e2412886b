//! Whether a test goes the same ways in every round, whatever earlier rounds have left behind.
//!
//! That is so if it follows from constants and from readings made in the same call, and no test of
//! anything else comes between those and it. This follows the function's code to tell.

use std::collections::{BTreeMap, BTreeSet};

use whatif_explore::code::successors;
use whatif_primitives::{Primitive, Role};
use whatif_program::Program;
use whatif_vm::{Instr, Module};

/// What is known of a value.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Constant(u64),
    /// It follows from constants and new readings alone.
    New,
    /// Whatever this local holds, which may be the address of the call's frame.
    Local(u32),
    Unknown,
}

impl Origin {
    fn is_new(self) -> bool {
        matches!(self, Self::Constant(_) | Self::New)
    }

    fn of_all(origins: &[Self]) -> Self {
        if origins.iter().all(|origin| origin.is_new()) { Self::New } else { Self::Unknown }
    }
}

/// Where a value is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cell {
    Local(u32),
    Global(u32),
    /// At an offset from what a local holds, and of so many bytes.
    Frame(u32, u64, usize),
    Memory(u64, usize),
}

#[derive(Clone, Default)]
struct Knowledge {
    /// The top of the operand stack.
    stack: Vec<Origin>,
    /// The cells that hold something new.
    cells: BTreeMap<Cell, Origin>,
    /// The place since which only new values have decided the way.
    since: u32,
}

impl Knowledge {
    fn starting_at(since: u32) -> Self {
        Self { since, ..Self::default() }
    }

    fn pop(&mut self, count: usize) -> Vec<Origin> {
        let mut popped = self.stack.split_off(self.stack.len().saturating_sub(count));
        popped.splice(..0, std::iter::repeat_n(Origin::Unknown, count - popped.len()));
        popped
    }

    fn get(&self, cell: Option<Cell>) -> Option<Origin> {
        self.cells.get(&cell?).copied()
    }

    fn set(&mut self, cell: Cell, origin: Origin) {
        self.cells.retain(|&other, _| !cell.may_change(other));
        self.cells.extend(origin.is_new().then_some((cell, origin)));
    }

    fn forget_memory(&mut self) {
        self.cells.retain(|cell, _| matches!(cell, Cell::Local(_)));
    }

    /// What holds whichever of two ways has led to `pc`.
    fn meet(&mut self, other: &Self, pc: u32) {
        if self.since != other.since {
            *self = Self::starting_at(pc);
        } else if self.stack != other.stack {
            self.stack.clear();
        }
        self.cells.retain(|cell, _| other.cells.contains_key(cell));
        for (_, origin) in
            self.cells.iter_mut().filter(|(cell, origin)| other.cells[cell] != **origin)
        {
            *origin = Origin::New;
        }
    }
}

impl Cell {
    fn at(address: Origin, offset: u32, size: usize) -> Option<Self> {
        match address {
            Origin::Constant(address) => Some(Self::Memory(address + u64::from(offset), size)),
            Origin::Local(base) => Some(Self::Frame(base, offset.into(), size)),
            Origin::New | Origin::Unknown => None,
        }
    }

    /// Whether writing this may change what the other holds.
    fn may_change(self, other: Self) -> bool {
        let overlap =
            |a: u64, a_size, b: u64, b_size| a < b + b_size as u64 && b < a + a_size as u64;
        match (self, other) {
            (Self::Local(local), Self::Frame(base, ..)) => local == base,
            (Self::Frame(base, a, a_size), Self::Frame(same, b, b_size)) => {
                base != same || overlap(a, a_size, b, b_size)
            }
            (Self::Memory(a, a_size), Self::Memory(b, b_size)) => overlap(a, a_size, b, b_size),
            _ => self == other,
        }
    }
}

/// With `has_handlers`, any global may change at any time.
pub(super) fn is_stateless(program: &Program, branch: u32, has_handlers: bool) -> bool {
    let (module, Some(function)) = (program.module(), program.function_at(branch)) else {
        return false;
    };
    let pcs = function.pcs.clone();
    let looped_to =
        pcs.clone().flat_map(|pc| successors(module, pc).into_iter().filter(move |&to| to <= pc));
    let loop_starts: BTreeSet<u32> = looped_to.collect();
    let mut waiting = BTreeMap::from([(pcs.start, Knowledge::starting_at(pcs.start))]);
    while let Some((pc, mut known)) = waiting.pop_first() {
        if loop_starts.contains(&pc) {
            known = Knowledge::starting_at(pc);
        }
        if has_handlers {
            known.cells.retain(|cell, _| matches!(cell, Cell::Local(_) | Cell::Frame(..)));
        }
        let is_new = known.stack.last().is_some_and(|top| top.is_new());
        if pc >= branch {
            return pc == branch && is_new;
        }
        let is_decided_by_past = !follow(program, module, pc, &mut known) && !is_new;
        for next in successors(module, pc).into_iter().filter(|&next| next > pc) {
            let known =
                if is_decided_by_past { Knowledge::starting_at(next) } else { known.clone() };
            waiting.entry(next).and_modify(|other| other.meet(&known, next)).or_insert(known);
        }
    }
    false
}

/// Applies an instruction. False if it is one that chooses its way.
fn follow(program: &Program, module: &Module, pc: u32, known: &mut Knowledge) -> bool {
    let Some(instr) = module.instr(pc) else { return true };
    let result = match instr {
        Instr::If { .. } | Instr::BrIf(_) | Instr::BrTable { .. } => {
            known.stack.clear();
            return false;
        }
        Instr::Nop => None,
        Instr::Const(bits) => Some(Origin::Constant(bits)),
        Instr::LocalGet(local) => {
            known.get(Some(Cell::Local(local))).or(Some(Origin::Local(local)))
        }
        Instr::GlobalGet(global) if program.is_constant_global(global) => Some(Origin::New),
        Instr::GlobalGet(global) => known.get(Some(Cell::Global(global))).or(Some(Origin::Unknown)),
        Instr::LocalSet(index) | Instr::LocalTee(index) | Instr::GlobalSet(index) => {
            let (value, is_global) = (known.pop(1), matches!(instr, Instr::GlobalSet(_)));
            known.set(if is_global { Cell::Global(index) } else { Cell::Local(index) }, value[0]);
            matches!(instr, Instr::LocalTee(_)).then(|| Origin::of_all(&value))
        }
        Instr::Load { load, offset } => {
            let cell = Cell::at(known.pop(1)[0], offset, load.width().bytes());
            known.get(cell).or(Some(Origin::Unknown))
        }
        Instr::Store { width, offset } => {
            let operands = known.pop(2);
            match Cell::at(operands[0], offset, width.bytes()) {
                Some(cell) => known.set(cell, operands[1]),
                None => known.forget_memory(),
            }
            None
        }
        Instr::Drop => {
            known.pop(1);
            None
        }
        Instr::Unary(_) => Some(Origin::of_all(&known.pop(1))),
        Instr::Binary(_) => Some(Origin::of_all(&known.pop(2))),
        Instr::Select => Some(Origin::of_all(&known.pop(3))),
        Instr::Call(function) => call(program, function, known),
        _ => {
            known.stack.clear();
            known.forget_memory();
            None
        }
    };
    known.stack.extend(result);
    true
}

fn call(program: &Program, function: u32, known: &mut Knowledge) -> Option<Origin> {
    let callee = program.module().functions().get(function as usize)?;
    let arguments = known.pop(callee.params.into());
    let is_users =
        callee.binding().is_none() && program.function_at(callee.entry).is_none_or(|it| it.is_user);
    // A library changes only what it is given the address of.
    if is_users || Origin::of_all(&arguments) == Origin::Unknown {
        known.forget_memory();
    }
    let is_given = |address| arguments.contains(&Origin::Constant(address));
    known.cells.retain(|cell, _| !matches!(*cell, Cell::Memory(address, _) if is_given(address)));
    let name = program.function_name(function);
    let role = Primitive::named(name)
        .or(program.binding(function).map(|it| it.primitive))
        .map(|it| it.spec().role);
    let has_no_memory = matches!(role, Some(Role::Sensor | Role::Chance))
        || ["map", "whatif::select"].contains(&name);
    let result =
        if has_no_memory && !is_users { Origin::of_all(&arguments) } else { Origin::Unknown };
    (callee.results > 0).then_some(result)
}
