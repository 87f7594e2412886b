//! What the warnings about the Arduino API need to know of a program.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_program::{Function, Program};
use whatif_vm::numeric::Unary;
use whatif_vm::{Instr, Origin};

use super::detector::Observation;

/// Whether the user's code is a sketch, C or C++.
pub(super) fn is_c_or_cpp(program: &Program) -> bool {
    let name = program.has_source().then(|| program.file(program.main_file()).name.to_lowercase());
    let extensions = [".ino", ".pde", ".c", ".cc", ".cpp", ".cxx", ".c++"];
    name.is_some_and(|name| extensions.iter().any(|it| name.ends_with(it)))
}

/// The index of a function that the core or a library defines, if the program uses it.
pub(super) fn library_function(program: &Program, name: &str) -> Option<u32> {
    let mut functions = program.functions().iter();
    functions.find(|function| !function.is_user && function.name == name).map(|it| it.index)
}

/// Whether an instruction is the user's own call of a function.
#[inline]
pub(super) fn is_users_call(program: &Program, executed: &Executed, function: Option<u32>) -> bool {
    matches!(executed.instr, Instr::Call(callee) if Some(callee) == function)
        && program.is_user_code(executed.pc)
}

/// The last argument of a call, if it is an `int`. On an AVR its upper half may hold anything.
pub(super) fn int_argument(seen: &mut Observation, call: &Executed) -> Value {
    match seen.context.program.board().is_avr() {
        true => seen.context.stepper.solver.build.unary(Unary::I32Extend16S, call.top),
        false => call.top,
    }
}

/// The pc and the callee of each direct call in a function.
pub(super) fn calls_in(program: &Program, function: u32) -> impl Iterator<Item = (u32, u32)> {
    let module = program.module();
    module.body(function).filter_map(|pc| match module.instr(pc)? {
        Instr::Call(callee) => Some((pc, callee)),
        _ => None,
    })
}

/// `None` for a function of the core, of a library, or of the board.
pub(super) fn users_function(program: &Program, index: u32) -> Option<&Function> {
    let at = index.checked_sub(program.functions().first()?.index)?;
    program.functions().get(at as usize).filter(|function| function.is_user)
}

/// The function that the running interrupt has entered, or that an AVR's hardware has called for it.
pub(super) fn running_handler(seen: &Observation) -> Option<u32> {
    let (frames, chip) = (&seen.path.state.frames, &seen.context.stepper.setting.restrictions.chip);
    let entry = frames.iter().rposition(|frame| frame.origin == Origin::Interrupt)?;
    frames[entry..].iter().map(|it| it.function).find(|&function| !chip.is_hardware(function))
}
