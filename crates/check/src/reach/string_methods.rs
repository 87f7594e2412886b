//! Tells when the core is in the middle of changing an Arduino `String`.

use whatif_explore::machine::State;
use whatif_program::Program;
use whatif_vm::Origin;

/// The indexes of the functions of the core's `String`, ascending. While one of them runs, a
/// string may be half written, and hold a text that the sketch never sees.
#[derive(Clone, Default)]
pub(super) struct StringMethods(Vec<u32>);

impl StringMethods {
    pub fn of(program: &Program) -> Self {
        let functions = program.functions().iter().filter(|it| program.is_string_function(it));
        Self(functions.map(|function| function.index).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether one of them is running. One that a handler has interrupted does not count.
    pub fn is_running(&self, state: &State) -> bool {
        let handler = state.frames.iter().rposition(|frame| frame.origin == Origin::Interrupt);
        let mut frames = state.frames[handler.unwrap_or(0)..].iter();
        frames.any(|frame| self.0.binary_search(&frame.function).is_ok())
    }
}
