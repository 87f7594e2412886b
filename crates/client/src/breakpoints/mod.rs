//! Breakpoints and watchpoints: what users ask for, and the instructions that it binds to.

mod bind;
mod goal;
mod hit_rule;
mod stopper;
mod watch;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use whatif_program::{Position, Program};

pub(crate) use self::bind::{Bound, bind};
pub use self::goal::Direction;
pub(crate) use self::goal::Goal;
pub(crate) use self::stopper::{Hit, StopCause, Stopper};
use crate::history::{Moment, NodeId};
use crate::{Result, refusal};

/// What a breakpoint is set on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Site {
    /// `file` is a path, or the end of one.
    Line {
        file: String,
        line: u32,
    },
    /// `FILE:LINE`, a line of the current file, a function or `@OFFSET`.
    Location(String),
    Offset(u32),
    /// Every change of an expression's value, as a frame of the current moment understands it.
    Watch {
        expression: String,
        frame: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(optional_fields = nullable)]
pub struct BreakpointRequest {
    pub site: Site,
    #[serde(default)]
    pub condition: Option<String>,
    /// Which of the times that it holds count, numbered from the root: `3`, `>= 3` or `% 3`.
    #[serde(default)]
    pub hits: Option<String>,
    /// A message to log instead of stopping, with expressions in braces.
    #[serde(default)]
    pub log: Option<String>,
    /// Whether it is deleted when it first stops the program.
    #[serde(default)]
    #[ts(as = "Option<bool>", optional)]
    pub temporary: bool,
}

impl BreakpointRequest {
    pub fn at(site: Site) -> Self {
        Self { site, condition: None, hits: None, log: None, temporary: false }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Breakpoint {
    pub id: u32,
    pub request: BreakpointRequest,
    pub enabled: bool,
    pub position: Option<Position>,
    pub offset: Option<u32>,
    /// Its place, such as `knock.ts:8`, or the expression that it watches.
    pub description: String,
    /// Tells the user that it has moved to another line, or why it is not bound.
    pub note: Option<String>,
    /// False if it has no place in the program since that was reloaded.
    pub is_bound: bool,
    /// How often it has stopped the program or logged, in either direction.
    pub times_hit: u64,
}

impl Breakpoint {
    pub fn is_watchpoint(&self) -> bool {
        matches!(self.request.site, Site::Watch { .. })
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub breakpoint: Breakpoint,
    pub bound: Option<Arc<Bound>>,
    /// Where it was set, which gives a watched expression its meaning.
    pub set_at: NodeId,
}

impl Entry {
    /// Binds a breakpoint in another program. One that no longer fits is kept, with the reason.
    pub fn rebind(id: u32, request: BreakpointRequest, enabled: bool, moment: &Moment) -> Self {
        let mut entry = bind(id, request.clone(), moment).unwrap_or_else(|error| {
            let description = match &request.site {
                Site::Line { file, line } => format!("{file}:{line}"),
                Site::Location(text) | Site::Watch { expression: text, .. } => text.clone(),
                Site::Offset(offset) => format!("@{offset}"),
            };
            let breakpoint = Breakpoint {
                id,
                request,
                enabled,
                position: None,
                offset: None,
                description,
                note: Some(error.to_string()),
                is_bound: false,
                times_hit: 0,
            };
            Self { breakpoint, bound: None, set_at: moment.node() }
        });
        entry.breakpoint.enabled = enabled;
        entry
    }

    /// The same breakpoint in an edited program, where it follows its line's text.
    pub fn carry_over(&self, old: &Program, root: &Moment) -> Self {
        let Breakpoint { id, enabled, position, .. } = self.breakpoint;
        let mut request = self.breakpoint.request.clone();
        match &mut request.site {
            Site::Line { file, line } => {
                let text = position.and_then(|at| Some((old.source_text(at.file)?, at.line)));
                let new = root.program();
                let edited = new.find_file(file).ok().and_then(|file| new.source_text(file));
                if let Some(((text, was), edited)) = text.zip(edited) {
                    *line = moved_line(text, was, edited).unwrap_or(*line);
                }
            }
            Site::Watch { frame, .. } => *frame = 0,
            Site::Location(_) | Site::Offset(_) => {}
        }
        Self::rebind(id, request, enabled, root)
    }
}

/// Where an edit has put a line, if it has left the line itself alone.
fn moved_line(before: &str, line: u32, after: &str) -> Option<u32> {
    let text = before.lines().nth(line.checked_sub(1)? as usize)?.trim();
    let numbers = |source: &str| -> Vec<u32> {
        let lines = (1..).zip(source.lines());
        lines.filter(|(_, other)| other.trim() == text).map(|(number, _)| number).collect()
    };
    let (was, is) = (numbers(before), numbers(after));
    let rank = was.iter().position(|&number| number == line)?;
    (was.len() == is.len()).then(|| is[rank])
}

#[derive(Default)]
pub(crate) struct Breakpoints {
    pub entries: Vec<Entry>,
    pub last_id: u32,
    /// Goes up whenever the set of bound breakpoints changes.
    pub version: u64,
}

impl Breakpoints {
    pub fn active(&self) -> Vec<Arc<Bound>> {
        let enabled = self.entries.iter().filter(|entry| entry.breakpoint.enabled);
        enabled.filter_map(|entry| entry.bound.clone()).collect()
    }

    pub fn entry(&mut self, id: u32) -> Result<&mut Entry> {
        let entry = self.entries.iter_mut().find(|entry| entry.breakpoint.id == id);
        entry.ok_or_else(|| refusal!("there is no breakpoint {id}; `info breakpoints` lists them"))
    }

    pub fn remove(&mut self, id: u32) {
        self.entries.retain(|entry| entry.breakpoint.id != id);
        self.version += 1;
    }

    pub fn replace_all(&mut self, entries: Vec<Entry>) {
        let highest = entries.iter().map(|entry| entry.breakpoint.id).max().unwrap_or(0);
        (self.entries, self.last_id) = (entries, self.last_id.max(highest));
        self.version += 1;
    }
}
