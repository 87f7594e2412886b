//! A variable that a handler and the main code share, and that is not `volatile`.
//!
//! It can matter only if one of them writes what the other reads, while an interrupt can come.
//! That leaves alone what `setup` sets once, and what is used only with interrupts off.

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_explore::code::Loops;
use whatif_explore::directed::{Access, Cells, Executed};
use whatif_explore::{Bounds, Error};
use whatif_program::Program;
use whatif_vm::Instr;

use super::arduino::{calls_in, is_c_or_cpp, running_handler, users_function};
use super::calls::calls_to;
use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};

/// A variable or a member that is not volatile. All elements of an array count as one.
#[derive(Clone, Default)]
struct Plain {
    name: String,
    /// The pcs of a handler's first read and first write.
    read_at: Option<u32>,
    written_at: Option<u32>,
    is_reported: bool,
}

#[derive(Clone, Default)]
pub(super) struct NotVolatile {
    is_c_or_cpp: bool,
    /// `None` for a sketch, which repeats what is in `loop`.
    loops: Option<Loops>,
    variables: Vec<Plain>,
    /// The index of the variable at each address that has been used.
    by_address: FxHashMap<u32, Option<usize>>,
    /// The functions whose code has been read as that of a handler.
    in_handlers: FxHashSet<u32>,
}

impl Detector for NotVolatile {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "not_volatile",
        description: "variables shared with a handler that are not volatile",
        fix: "Declare the variable `volatile`, as in `volatile int count;`.",
    };
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let needs_loops = setup.search.bounds.interrupts > 0 && !program.is_sketch();
        let loops = needs_loops.then(|| Loops::new(program));
        Ok(Self { is_c_or_cpp: is_c_or_cpp(program), loops, ..Self::default() })
    }

    fn applies(&self, bounds: &Bounds) -> bool {
        self.is_c_or_cpp && bounds.interrupts > 0
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        _: &mut (),
        executed: &Executed,
        access: Option<&Access>,
    ) {
        match access.filter(|it| self.is_c_or_cpp && it.reads.or(it.writes).is_some()) {
            Some(access) if access.is_in_handler => self.note_handler(seen, executed.pc, access),
            Some(access) if !self.in_handlers.is_empty() => self.judge(seen, executed.pc, access),
            _ => {}
        }
    }
}

impl NotVolatile {
    fn variable(&mut self, program: &Program, cells: Option<Cells>) -> Option<&mut Plain> {
        let (address, variables) = (u32::try_from(cells?[0]).ok()?, &mut self.variables);
        let index = self.by_address.entry(address).or_insert_with(|| {
            let name = program.non_volatile_at(address)?;
            Some(variables.iter().position(|it| it.name == name).unwrap_or_else(|| {
                variables.push(Plain { name, ..Plain::default() });
                variables.len() - 1
            }))
        });
        variables.get_mut((*index)?)
    }

    fn note_use(
        &mut self,
        program: &Program,
        pc: u32,
        reads: Option<Cells>,
        writes: Option<Cells>,
    ) {
        if let Some(variable) = self.variable(program, reads) {
            variable.read_at.get_or_insert(pc);
        }
        if let Some(variable) = self.variable(program, writes) {
            variable.written_at.get_or_insert(pc);
        }
    }

    fn note_handler(&mut self, seen: &Observation, pc: u32, access: &Access) {
        let program = seen.context.program;
        if program.is_user_code(pc) {
            self.note_use(program, pc, access.reads, access.writes);
        }
        // A handler may write only on its tenth call, so its code is read as well as run.
        let mut pending = Vec::from_iter(running_handler(seen));
        while let Some(index) = pending.pop() {
            if self.in_handlers.insert(index)
                && let Some(function) = users_function(program, index)
            {
                pending.extend(calls_in(program, index).map(|(_, callee)| callee));
                function.pcs.clone().for_each(|pc| self.note_instruction(program, pc));
            }
        }
    }

    /// The compiler puts the address of a global in the offset of an access.
    fn note_instruction(&mut self, program: &Program, pc: u32) {
        let at = |offset: u32| Some([offset.into(); 2]);
        match program.module().instr(pc).filter(|_| program.is_user_code(pc)) {
            Some(Instr::Load { offset, .. }) => self.note_use(program, pc, at(offset), None),
            Some(Instr::Store { offset, .. }) => self.note_use(program, pc, None, at(offset)),
            _ => {}
        }
    }

    fn judge(&mut self, seen: &mut Observation, pc: u32, access: &Access) {
        let (program, state) = (seen.context.program, &seen.path.state);
        if state.world.interrupts_masked || state.world.subscriptions.is_empty() {
            return;
        }
        for (cells, is_read) in [(access.reads, true), (access.writes, false)] {
            let variable = self.variable(program, cells).filter(|it| !it.is_reported);
            let other = variable.and_then(|it| if is_read { it.written_at } else { it.read_at });
            let Some(other) = other.filter(|_| program.is_user_code(pc)) else { continue };
            let is_repeated = || match &self.loops {
                Some(loops) => calls_to(state, pc).iter().any(|&pc| loops.around(pc).is_some()),
                None => state.loops > 0,
            };
            if (is_read || is_repeated())
                && let Some(variable) = self.variable(program, cells)
            {
                variable.is_reported = true;
                let (name, place) = (&variable.name, program.describe(other));
                let (verb, risk) = match is_read {
                    true => ("changes", "this read may never see the change"),
                    false => ("reads", "it may never see this write"),
                };
                let message = format!(
                    "`{name}` is not volatile, but a handler {verb} it at {place}; in an optimised build {risk}"
                );
                seen.report(Self::KIND, pc, message, seen.path.clone());
            }
        }
    }
}
