//! Watchpoints. The mirror looks only at instructions that could write what is watched, and
//! compares the value before and after each, so it can start looking from any state.

use whatif_primitives::Guest;
use whatif_program::{Expression, Place, Scope, Term};
use whatif_vm::{Instr, Module};

use crate::history::{FrameView, Moment};
use crate::{Result, refuse};

const MOST_BYTES: u32 = 1 << 16;

enum Subject {
    Scalar(Term),
    Bytes { address: u32, size: u32 },
}

pub(super) struct Watch {
    pub scope: Scope,
    /// The instructions that could change it, ascending.
    pub writers: Vec<u32>,
    expression: Expression,
    subject: Subject,
    /// For what is local: the frame's index, and the function that must be running there.
    frame: Option<(usize, u32)>,
}

/// What a term's value depends on.
#[derive(Default)]
struct Reads {
    locals: Vec<u32>,
    globals: Vec<u32>,
    operands: bool,
    memory: bool,
    /// The output pins or the clock, which only primitives change.
    world: bool,
}

impl Reads {
    fn of(term: &Term) -> Self {
        let mut reads = Self::default();
        let mut terms = vec![term];
        while let Some(term) = terms.pop() {
            match term {
                Term::Local(index) => reads.locals.push(*index),
                Term::Global(index) => reads.globals.push(*index),
                Term::Operand(_) => reads.operands = true,
                Term::Load { .. } | Term::Text(_) => reads.memory = true,
                Term::Pin(_) | Term::Millis | Term::Micros => reads.world = true,
                _ => {}
            }
            terms.extend(term.operands());
        }
        reads
    }

    fn writers(&self, module: &Module, function: Option<u32>) -> Vec<u32> {
        let body = function.map_or(0..0, |function| module.body(function));
        let could_write = |&pc: &u32| match module.instr(pc) {
            Some(Instr::LocalSet(local) | Instr::LocalTee(local)) => {
                body.contains(&pc) && self.locals.contains(&local)
            }
            Some(Instr::GlobalSet(global)) => self.globals.contains(&global),
            Some(
                Instr::Store { .. } | Instr::MemoryFill | Instr::MemoryCopy | Instr::MemoryInit(_),
            ) => self.memory,
            // Primitives write pins and buffers, and move the clock.
            Some(Instr::Call(callee)) if module.body(callee).is_empty() => {
                self.memory || self.world
            }
            Some(Instr::CallIndirect { .. }) => self.memory || self.world,
            _ => false,
        };
        (0..module.code_len()).filter(could_write).collect()
    }
}

impl Watch {
    pub fn new(now: &Moment, frame: usize, text: &str) -> Result<Self> {
        let (program, text) = (now.program(), text.trim());
        let (scope, view) = now.scope(frame)?;
        let expression = program.expression(text, scope)?;
        let place = |expression: &Expression| {
            let value = program.evaluate(expression, &view).ok()?;
            value.contents.or(value.place)
        };
        let reads = expression.term().map(Reads::of);
        let is_global = match &reads {
            Some(reads) => reads.locals.is_empty() && !reads.operands,
            None => program
                .expression(text, Scope::GLOBAL)
                .is_ok_and(|global| place(&global) == place(&expression)),
        };
        let has_contents = program.evaluate(&expression, &view).is_ok_and(|v| v.contents.is_some());
        let (subject, reads) = match (expression.term().zip(reads), place(&expression)) {
            (Some((term, reads)), _) if is_global && !has_contents => {
                (Subject::Scalar(term.clone()), reads)
            }
            // A local in memory is found through a frame pointer, which is not set on entry.
            (_, Some(Place::Memory { address, size })) => {
                if size > MOST_BYTES {
                    refuse!(
                        "`{text}` has {size} bytes, and {MOST_BYTES} can be watched; watch a part"
                    );
                }
                (Subject::Bytes { address, size }, Reads { memory: true, ..Reads::default() })
            }
            (Some((term, reads)), _) if !reads.operands => (Subject::Scalar(term.clone()), reads),
            _ => refuse!("`{text}` has no fixed place to watch; build without optimisation"),
        };
        let function = now.guest().machine.frames().get(view.index).map(|frame| frame.function);
        let writers = reads.writers(program.module(), function);
        if writers.is_empty() {
            refuse!("nothing in the program can change `{text}`; watch a variable or a pin");
        }
        let frame = function.filter(|_| !is_global).map(|function| (view.index, function));
        Ok(Self { scope, writers, expression, subject, frame })
    }

    /// The frame to evaluate it in, while that exists.
    pub fn view<'a>(&self, guest: &'a Guest, module: &'a Module) -> Option<FrameView<'a>> {
        let Some((index, function)) = self.frame else {
            return Some(FrameView::innermost(guest, module));
        };
        let frame = guest.machine.frames().get(index)?;
        (frame.function == function).then_some(FrameView { guest, module, index })
    }

    /// Writes its value as bytes, or none where it has no value.
    pub fn sample(&self, view: &FrameView, into: &mut Vec<u8>) {
        into.clear();
        match &self.subject {
            Subject::Scalar(term) => {
                into.extend(term.evaluate(view).iter().flat_map(|v| v.to_le_bytes()))
            }
            &Subject::Bytes { address, size } => {
                let rest = view.guest.machine.memory().get(address as usize..).unwrap_or_default();
                into.extend_from_slice(rest.get(..size as usize).unwrap_or_default());
            }
        }
    }

    pub fn text(&self, moment: &Moment) -> String {
        let program = moment.program();
        let Some(view) = self.view(moment.guest(), program.module()) else {
            return "<out of scope>".to_owned();
        };
        let value = program.evaluate(&self.expression, &view);
        value.map_or_else(|error| format!("<{error}>"), |value| value.text)
    }
}
