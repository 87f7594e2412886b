//! What a search has to know of the core that stands in for an AVR's hardware.
//!
//! It goes by the names of functions in `core/boards/avr/src`. Other programs have none of them.

use std::sync::atomic::{AtomicBool, Ordering};

use whatif_primitives::{Memory, Primitive};
use whatif_program::Program;
use whatif_vm::Instr;

use crate::machine::State;

#[derive(Default)]
pub struct Chip {
    /// By function index, whether it belongs to the hardware.
    is_hardware: Vec<bool>,
    /// The functions that read a clock in steps, and those in which a wait goes on.
    stepped_reads: Vec<u32>,
    waits: Vec<u32>,
    /// The function that runs a handler which the clock has brought.
    runs_handler: Option<u32>,
    has_read_in_steps: AtomicBool,
}

impl Chip {
    pub(crate) fn new(program: &Program) -> Self {
        if !program.board().is_avr() {
            return Self::default();
        }
        let named = |name: &str| {
            program.functions().iter().find(|it| !it.is_user && it.name == name).map(|it| it.index)
        };
        let all = |names: [&str; 2]| names.into_iter().filter_map(named).collect();
        let mut is_hardware = vec![false; program.module().functions().len()];
        for function in program.functions() {
            is_hardware[function.index as usize] =
                program.core_file(function).is_some_and(|file| {
                    file.contains("boards/avr/src/") && !file.ends_with("flash.cpp")
                });
        }
        Self {
            is_hardware,
            stepped_reads: all(["whatif_millis_in_steps", "whatif_micros_in_steps"]),
            waits: all(["whatif_pass_time", "whatif_report_time"]),
            runs_handler: named("whatif_run_handler"),
            has_read_in_steps: false.into(),
        }
    }

    pub fn is_hardware(&self, function: u32) -> bool {
        self.is_hardware.get(function as usize) == Some(&true)
    }

    /// Whether a handler is running that the clock has brought, which to the VM is a plain call.
    #[inline]
    pub fn is_in_timed_handler(&self, state: &State) -> bool {
        self.runs_handler.is_some_and(|it| state.frames.iter().any(|frame| frame.function == it))
    }

    /// Whether the next instruction is the hardware's own, or one of a handler that it runs.
    #[inline]
    pub fn is_at_work(&self, state: &State) -> bool {
        state.frames.last().is_some_and(|frame| self.is_hardware(frame.function))
            || self.is_in_timed_handler(state)
    }

    /// Whether a delay is under way, in which no interrupt is tried.
    pub(crate) fn is_waiting(&self, state: &State) -> bool {
        !self.waits.is_empty() && state.frames.iter().any(|it| self.waits.contains(&it.function))
    }

    /// If the clock that is read next goes in steps, the shorter and the longer one in its units.
    pub(crate) fn steps(&self, state: &State) -> Option<[crate::expr::Value; 2]> {
        let frame = state.frames.last().filter(|it| self.stepped_reads.contains(&it.function))?;
        self.has_read_in_steps.store(true, Ordering::Relaxed);
        state.stack[frame.base..].first_chunk().copied()
    }

    pub(crate) fn has_read_in_steps(&self) -> bool {
        self.has_read_in_steps.load(Ordering::Relaxed)
    }

    pub(crate) fn assumption(&self) -> Option<String> {
        self.has_read_in_steps().then(|| {
            "With a timer in use, each reading finds the clock where it was, one step on, or at the timer's next interrupt.".into()
        })
    }
}

/// What the program says, if its next instruction ends it with a message.
pub fn last_words(program: &Program, state: &State) -> Option<String> {
    let Instr::Call(function) = program.module().instr(state.pc)? else { return None };
    program.binding(function).filter(|it| it.primitive == Primitive::Fail)?;
    let &[address, length, _, _, _] = state.stack.last_chunk()?;
    let bytes = Memory::read(&state.memory, address.bits()? as u32, length.bits()? as u32)?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
