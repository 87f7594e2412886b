//! Stands in for the core's functions on text, where a run on sets cannot follow them. They write
//! to places that depend on lengths, so following them would leave all of memory unknown.

use whatif_program::{Function, Place, Program, Scope};

use super::run::{Machine, NoProof, Run};
use super::values::Values;
use crate::state_frame::StateFrame;

/// The functions that fill a buffer, and which argument that is.
const FILLERS: [(&str, usize); 15] = [
    ("sprintf", 0),
    ("snprintf", 0),
    ("vsprintf", 0),
    ("vsnprintf", 0),
    ("strcpy", 0),
    ("strncpy", 0),
    ("strcat", 0),
    ("strncat", 0),
    ("itoa", 1),
    ("utoa", 1),
    ("ltoa", 1),
    ("ultoa", 1),
    ("dtostrf", 3),
    ("String::getBytes", 1),
    ("String::toCharArray", 1),
];

fn buffer_argument(function: &Function) -> Option<usize> {
    FILLERS.iter().find(|(name, _)| *name == function.name).map(|&(_, index)| index)
}

/// What a `String` holds shows only through these, so nothing else need be known of it.
pub(super) fn is_text_function(program: &Program, function: &Function) -> bool {
    !function.is_user
        && (function.name.starts_with("String::")
            || buffer_argument(function).is_some()
            || program.is_string_function(function))
}

impl Run<'_, '_, '_> {
    /// Gives up if a function on text is running, which can no longer be followed.
    pub fn note_lost_text(&mut self, machine: &Machine) -> Result<(), NoProof> {
        let mut running = machine.place.iter().filter_map(|&pc| self.program.function_at(pc));
        self.effects.has_lost_text =
            !self.skips_text && running.any(|it| is_text_function(self.program, it));
        if self.effects.has_lost_text { Err(NoProof) } else { Ok(()) }
    }

    /// Leaves the buffer that a function fills unknown. To write past its end is a fault of its own.
    pub fn skip_text_function(
        &mut self,
        machine: &mut Machine,
        function: &Function,
        base: usize,
    ) -> Result<(), NoProof> {
        let Some(index) = buffer_argument(function) else { return Ok(()) };
        let buffer = machine.stack.get(base + index).ok_or(NoProof)?.values;
        let room = buffer.known().and_then(|at| Some(self.end_of_variable(at)? - at));
        self.scatter(machine, buffer, 0, room.map_or(Values::ANY, Values::bits))
    }

    /// An address past the variable that holds another.
    fn end_of_variable(&self, at: u64) -> Option<u64> {
        let (program, state) = (self.program, self.start.state);
        let top = state.globals.get(self.stack_pointer? as usize)?.bits()?;
        if at < top && program.is_sketch() {
            return Some(top);
        }
        let (frame, scope) =
            (StateFrame::new(program, self.start.solver, state), Scope::at(state.pc));
        let variables =
            program.locals(scope, &frame).into_iter().chain(program.globals(scope, &frame));
        variables.filter_map(|variable| variable.place).find_map(|place| {
            let Place::Memory { address, size } = place else { return None };
            let end = u64::from(address) + u64::from(size);
            (u64::from(address)..end).contains(&at).then_some(end)
        })
    }
}
