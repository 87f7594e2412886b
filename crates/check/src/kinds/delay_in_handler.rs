//! A call of `delay` in an interrupt handler, where a board's clock stands still.

use std::collections::BTreeSet;

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_explore::{Bounds, Error};
use whatif_primitives::Primitive;
use whatif_program::Program;

use super::arduino::{calls_in, is_c_or_cpp, library_function, running_handler, users_function};
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};

#[derive(Clone)]
pub(super) struct DelaysInHandlers {
    /// The functions that wait for milliseconds. It is empty if this kind does not apply.
    delays: Vec<u32>,
    handlers: BTreeSet<u32>,
    /// The functions that have run within a handler.
    entered: BTreeSet<u32>,
    /// The pcs of the delays that have.
    reached: BTreeSet<u32>,
}

impl Detector for DelaysInHandlers {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "delay_in_handler",
        description: "delays in a handler",
        fix: "Only set a `volatile` flag in the handler, and do the waiting in `loop()`.",
    };
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let imports = program.imports().filter(|(_, it)| it.primitive == Primitive::Delay);
        let delays = imports.map(|(index, _)| index).chain(library_function(program, "delay"));
        let applies = setup.search.bounds.interrupts > 0 && is_c_or_cpp(program);
        let (handlers, entered, reached) = Default::default();
        Ok(Self { delays: delays.filter(|_| applies).collect(), handlers, entered, reached })
    }

    fn applies(&self, _: &Bounds) -> bool {
        !self.delays.is_empty()
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, _: &(), next: &Executed) -> Sequel {
        if !self.delays.is_empty()
            && let Some(handler) = running_handler(seen)
        {
            self.note_step(seen, handler, next);
        }
        Sequel::GoOn
    }

    /// Finds the delays that take more interrupts to reach than were tried.
    fn read_code(&self, program: &Program) -> Vec<(u32, String)> {
        let (mut found, mut visited) = (Vec::new(), BTreeSet::new());
        let mut pending: Vec<_> = self.handlers.iter().map(|&it| (it, it)).collect();
        while let Some((handler, function)) = pending.pop() {
            if !visited.insert(function) || users_function(program, function).is_none() {
                continue;
            }
            // A helper that has run without its delay may have been told not to wait.
            let is_suspect = function == handler || !self.entered.contains(&function);
            for (pc, callee) in calls_in(program, function) {
                if !self.delays.contains(&callee) {
                    pending.push((handler, callee));
                } else if is_suspect && !self.reached.contains(&pc) {
                    found.push((pc, message(program, handler)));
                }
            }
        }
        found
    }
}

impl DelaysInHandlers {
    fn note_step(&mut self, seen: &mut Observation, handler: u32, next: &Executed) {
        let program = seen.context.program;
        self.handlers.insert(handler);
        self.entered.extend(seen.path.state.frames.last().map(|frame| frame.function));
        if matches!(next.instr, whatif_vm::Instr::Call(callee) if self.delays.contains(&callee))
            && program.is_user_code(next.pc)
            && self.reached.insert(next.pc)
            && next.top != Value::ZERO
        {
            seen.report(Self::KIND, next.pc, message(program, handler), seen.path.clone());
        }
    }
}

fn message(program: &Program, handler: u32) -> String {
    let name = program.function_name(handler);
    // A lambda's name is the compiler's own.
    let is_plain =
        name.chars().all(|c| c.is_alphanumeric() || "_:".contains(c)) && !name.contains("__invoke");
    let handler = if is_plain { format!("the handler `{name}`") } else { "a handler".to_owned() };
    format!(
        "`delay` is called within {handler}, where a board's clock stands still, so it may return at once or never"
    )
}
