//! The call stack.

use std::sync::Arc;

use whatif_client::{Reason, State};

use crate::client::Result;
use crate::memory::reference;
use crate::messages::{Body, Source, StackFrame, StackTrace};
use crate::session::Session;
use crate::state::{Handle, Subject};

impl Session {
    /// The frame that the editor shows: the user's own, unless they asked to be in a library.
    pub fn focused_frame(&self) -> usize {
        match self.debugger.status().stop.reason {
            Reason::Step | Reason::Breakpoint(_) => 0,
            _ => self.debugger.now().user_frame(),
        }
    }

    pub fn frame(&self, id: Option<usize>) -> Result<Handle> {
        let (moment, frame) = (self.debugger.now(), self.focused_frame());
        id.map_or(Ok(Handle { moment, frame, subject: Subject::Frame }), |id| self.handles.get(id))
    }

    pub fn stack_trace(&mut self, arguments: StackTrace) -> Body {
        let (moment, focused) = (self.debugger.now(), self.focused_frame());
        let calls = moment.frames().into_iter().map(|call| {
            let name = if call.is_interrupt { call.name + " (interrupt)" } else { call.name };
            (name, call.pc, call.position, call.is_user)
        });
        let mut calls: Vec<_> = calls.collect();
        if moment.state() == State::Finished {
            // Editors offer stepping back and show globals only where there is a frame.
            let last = moment.location();
            calls = vec![(last.function + " (finished)", last.pc, last.position, true)];
        }
        let total = calls.len();
        let page = calls.into_iter().enumerate().skip(arguments.start_frame.unwrap_or(0));
        let page = page.take(arguments.levels.filter(|&levels| levels > 0).unwrap_or(total));
        let frames = page.map(|(frame, (name, pc, position, is_user))| {
            let handle = Handle { moment: Arc::clone(&moment), frame, subject: Subject::Frame };
            let (program, is_dimmed) = (moment.program(), !is_user && frame != focused);
            let source = position.map(|at| self.sources.describe(program, at.file));
            let dim = |source| Source { presentation_hint: Some("deemphasize"), ..source };
            StackFrame {
                id: self.handles.add(handle),
                name,
                source: if is_dimmed { source.map(dim) } else { source },
                line: position.map_or(0, |at| self.link.conventions.line_out(at.line)),
                column: position.map_or(0, |at| self.sources.column(program, at)),
                instruction_pointer_reference: reference(program.offset(pc)),
                presentation_hint: is_dimmed.then_some("subtle"),
            }
        });
        Body::StackTrace { stack_frames: frames.collect(), total_frames: total }
    }

    pub fn exception_info(&self) -> Result {
        let (exception_id, description) = match self.debugger.status().stop.reason {
            Reason::Fault { kind, message } => (kind, message),
            _ => {
                let trap = self.debugger.now().trap_message();
                ("trap".to_owned(), trap.ok_or("the program has not trapped, and is at no fault")?)
            }
        };
        Ok(Body::ExceptionInfo { exception_id, description, break_mode: "always" })
    }
}
