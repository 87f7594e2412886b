//! The state of the program at one node, to look into.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::{Domain, Guest};
use whatif_program::{FileId, InputName, Position, Program, Scope, Value};
use whatif_vm::Status;

use super::{FrameView, Mirror, NodeId, StackFrame, stack_frames, user_pc};
use crate::{Result, refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Paused,
    Finished,
    Trapped,
}

/// The next instruction; once the program has ended, the last one.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Location {
    pub pc: u32,
    pub offset: u32,
    pub position: Option<Position>,
    pub function: String,
}

/// A read that is about to be made.
#[derive(Clone, Debug)]
pub struct Read {
    pub label: String,
    pub domain: Domain,
    pub is_clock: bool,
}

/// It never changes, whatever the debugger does next.
pub struct Moment(pub(crate) Mirror);

impl Moment {
    pub fn node(&self) -> NodeId {
        self.0.node()
    }

    /// Counted from the root.
    pub fn instructions(&self) -> u64 {
        self.0.history.since_root(self.0.count())
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.0.history.program
    }

    pub fn guest(&self) -> &Guest {
        &self.0.guest
    }

    pub fn state(&self) -> State {
        match self.guest().machine.status() {
            Status::Running => State::Paused,
            Status::Finished => State::Finished,
            Status::Trapped(_) => State::Trapped,
        }
    }

    pub fn trap_message(&self) -> Option<String> {
        self.guest().trap_report(self.program().module()).map(|report| report.to_string())
    }

    pub fn location(&self) -> Location {
        let (program, pc) = (self.program(), self.guest().machine.pc());
        let innermost = program.source_frames(pc).into_iter().next();
        Location {
            pc,
            offset: program.offset(pc),
            position: program.position(pc),
            function: innermost.map(|frame| frame.name).unwrap_or_default(),
        }
    }

    /// The last value written to each pin that was written.
    pub fn pins(&self) -> Vec<(u8, i32)> {
        written_pins(&self.guest().world.outputs)
    }

    pub fn next_read(&self) -> Option<Read> {
        let (_, call, domain) = self.guest().next_read(self.program().module())?;
        let label = InputName::of_call(self.program(), &call).to_string();
        Some(Read { label, domain, is_clock: call.primitive.spec().is_clock() })
    }

    /// Innermost first, without the start-up code that called the user's. Wherever a method takes
    /// a frame, it is an index into these.
    pub fn frames(&self) -> Vec<StackFrame> {
        let mut frames: Vec<_> = stack_frames(self.guest(), self.program()).collect();
        if let Some(outermost) = frames.iter().rposition(|frame| frame.is_user)
            && !frames[outermost..].iter().any(|frame| frame.is_interrupt)
        {
            frames.truncate(outermost + 1);
        }
        frames
    }

    /// The frame that the user most likely means: the innermost one in their own code.
    pub fn user_frame(&self) -> usize {
        stack_frames(self.guest(), self.program()).position(|frame| frame.is_user).unwrap_or(0)
    }

    /// The file that a bare line number is taken to be in.
    pub fn current_file(&self) -> FileId {
        let position = self.program().user_position(user_pc(self.guest(), self.program()));
        position
            .filter(|_| self.node() != NodeId::ROOT)
            .map_or_else(|| self.program().main_file(), |at| at.file)
    }

    /// A program that has finished has no frames, and frame 0 then stands for the globals.
    pub(crate) fn scope(&self, frame: usize) -> Result<(Scope, FrameView<'_>)> {
        let (guest, program) = (self.guest(), self.program());
        let found = stack_frames(guest, program).nth(frame).map(|frame| (frame.scope, frame.index));
        let (scope, index) = found
            .or((frame == 0).then_some((Scope::GLOBAL, 0)))
            .ok_or_else(|| refusal!("there is no frame {frame}; `backtrace` lists them"))?;
        Ok((scope, FrameView { guest, module: program.module(), index }))
    }

    /// The parameters and then the locals.
    pub fn locals(&self, frame: usize) -> Vec<Value> {
        let found = self.scope(frame).ok().filter(|(scope, _)| *scope != Scope::GLOBAL);
        found.map(|(scope, view)| self.program().locals(scope, &view)).unwrap_or_default()
    }

    pub fn globals(&self, frame: usize) -> Vec<Value> {
        let found = self.scope(frame).ok();
        found.map(|(scope, view)| self.program().globals(scope, &view)).unwrap_or_default()
    }

    /// The bits of each operand on a frame's stack, the topmost last.
    pub fn operands(&self, frame: usize) -> &[u64] {
        self.scope(frame).map_or(&[], |(_, view)| view.slots().1)
    }

    pub fn children(&self, frame: usize, parent: &Value, page: Range<u32>) -> Vec<Value> {
        let found = self.scope(frame).ok();
        found.map(|(_, view)| self.program().children(parent, page, &view)).unwrap_or_default()
    }

    pub fn evaluate(&self, frame: usize, expression: &str) -> Result<Value> {
        let (scope, view) = self.scope(frame)?;
        Ok(self.program().print(expression, scope, &view)?)
    }

    /// The bits of an expression's value, if that is a number.
    pub fn number(&self, frame: usize, expression: &str) -> Result<Option<u64>> {
        let (scope, view) = self.scope(frame)?;
        let expression = self.program().expression(expression, scope)?;
        Ok(expression.term().and_then(|term| term.evaluate(&view).ok()))
    }

    /// As much of the stretch as lies within memory.
    pub fn memory(&self, address: u32, length: u32) -> &[u8] {
        let rest = self.guest().machine.memory().get(address as usize..).unwrap_or_default();
        &rest[..rest.len().min(length as usize)]
    }
}

pub(crate) fn written_pins(outputs: &whatif_primitives::Outputs) -> Vec<(u8, i32)> {
    let written = outputs.pins().iter().filter(|pin| pin.drive.is_some());
    written.map(|pin| (pin.number, pin.value)).collect()
}
