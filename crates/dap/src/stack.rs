//! The call stack, and the numbers by which the editor refers to frames and values.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};
use whatif_client::{Moment, Reason, State};
use whatif_program::Position;

use crate::client::Result;
use crate::memory::reference;
use crate::session::Session;

/// An editor that keeps asking at one stop loses its oldest references beyond this many.
const MOST_HANDLES: usize = 1 << 20;

#[derive(Clone)]
pub(crate) enum Subject {
    Frame,
    Locals,
    Globals,
    Operands,
    Board,
    Children(Box<whatif_program::Value>),
}

#[derive(Clone)]
pub(crate) struct Handle {
    pub moment: Arc<Moment>,
    pub frame: usize,
    pub subject: Subject,
}

impl Handle {
    pub fn with(&self, subject: Subject) -> Self {
        Self { moment: Arc::clone(&self.moment), frame: self.frame, subject }
    }
}

/// Numbers are not used again soon, so one from an earlier stop is refused and not misread.
#[derive(Default)]
pub(crate) struct Handles {
    live: Vec<Handle>,
    retired: usize,
}

impl Handles {
    pub fn add(&mut self, handle: Handle) -> usize {
        if self.live.len() == MOST_HANDLES {
            self.clear();
        }
        self.live.push(handle);
        self.retired + self.live.len()
    }

    pub fn get(&self, number: usize) -> Result<Handle> {
        let found = number.checked_sub(self.retired + 1).and_then(|index| self.live.get(index));
        Ok(found.ok_or("that frame or value is from before the program last moved")?.clone())
    }

    pub fn clear(&mut self) {
        // The protocol's numbers have 31 bits.
        self.retired = (self.retired + self.live.len()) % (1 << 30);
        self.live.clear();
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StackTrace {
    start_frame: Option<usize>,
    levels: Option<usize>,
}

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

    pub fn stack_trace(&mut self, arguments: StackTrace) -> Value {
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
            let mut described = self.place(&moment, position);
            described["id"] = self.handles.add(handle).into();
            described["name"] = name.into();
            described["instructionPointerReference"] =
                reference(moment.program().offset(pc)).into();
            if !is_user && frame != focused {
                described["presentationHint"] = "subtle".into();
                if position.is_some() {
                    described["source"]["presentationHint"] = "deemphasize".into();
                }
            }
            described
        });
        json!({"stackFrames": frames.collect::<Vec<_>>(), "totalFrames": total})
    }

    fn place(&mut self, moment: &Moment, position: Option<Position>) -> Value {
        let Some(at) = position else { return json!({"line": 0, "column": 0}) };
        json!({
            "source": self.sources.describe(moment.program(), at.file),
            "line": self.link.conventions.line_out(at.line),
            "column": self.sources.column(moment.program(), at),
        })
    }

    pub fn exception_info(&self) -> Result {
        let message = self.debugger.now().trap_message().ok_or("the program has not trapped")?;
        Ok(json!({"exceptionId": "trap", "description": message, "breakMode": "always"}))
    }
}
