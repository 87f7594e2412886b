//! Changes that take effect at once, also while the program runs.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use whatif_client::{BreakpointRequest, Debugger, NodeId};
use whatif_primitives::{Event, Input};

use crate::session::Session;

const MOST_WATCHES: usize = 200;

/// Values come as text, since a JavaScript number cannot hold every `i64`.
#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub(crate) enum Setting {
    Pause,
    AddBreakpoint {
        request: BreakpointRequest,
    },
    ChangeBreakpoint {
        id: u32,
        request: BreakpointRequest,
    },
    EnableBreakpoint {
        id: u32,
        enabled: bool,
    },
    RemoveBreakpoint {
        id: u32,
    },
    Mock {
        label: String,
        value: String,
    },
    Unmock {
        label: String,
    },
    Simulate {
        label: String,
        value: String,
    },
    GiveOnce {
        label: String,
        value: String,
    },
    /// The text is for `Serial`, unless the label names a read of another port.
    Send {
        label: Option<String>,
        text: String,
    },
    Raise {
        event: Event,
    },
    Pace {
        is_paced: bool,
    },
    StopAtFaults {
        stops: bool,
    },
    Mark {
        name: String,
        node: NodeId,
    },
    Watch {
        expression: String,
    },
    Unwatch {
        expression: String,
    },
}

fn integer(text: &str) -> Result<i64> {
    text.trim().parse().ok().with_context(|| format!("`{text}` is not a whole number"))
}

impl Setting {
    pub fn apply(self, session: &Session) -> Result<Value> {
        let debugger = &session.debugger;
        match self {
            Self::Pause => debugger.pause(),
            Self::AddBreakpoint { request } => return Ok(json!(debugger.add_breakpoint(request)?)),
            Self::ChangeBreakpoint { id, request } => {
                drop(debugger.change_breakpoint(id, request)?)
            }
            Self::EnableBreakpoint { id, enabled } => debugger.enable_breakpoint(id, enabled)?,
            Self::RemoveBreakpoint { id } => debugger.remove_breakpoint(id)?,
            Self::Mock { label, value } => {
                drop(debugger.mock(&label, input(debugger, &label, &value)?)?)
            }
            Self::Unmock { label } => debugger.unmock(Some(&label))?,
            Self::Simulate { label, value } => {
                debugger.move_control(&label, input(debugger, &label, &value)?)?
            }
            Self::GiveOnce { label, value } => {
                debugger.give_once(&label, input(debugger, &label, &value)?)?
            }
            Self::Send { label: None, text } => debugger.type_in(text.as_bytes())?,
            Self::Send { label: Some(label), text } => {
                debugger.send_to_port(&label, text.as_bytes())?
            }
            Self::Raise { event } => debugger.raise(event)?,
            Self::Pace { is_paced } => debugger.set_paced(is_paced),
            Self::StopAtFaults { stops } => debugger.set_stops_at_faults(stops),
            Self::Mark { name, node } => debugger.mark(&name, node)?,
            Self::Watch { expression } => set_watch(session, expression, true)?,
            Self::Unwatch { expression } => set_watch(session, expression, false)?,
        }
        Ok(Value::Null)
    }
}

fn set_watch(session: &Session, expression: String, is_watched: bool) -> Result<()> {
    let mut watches = session.watches.lock();
    watches.retain(|watched| *watched != expression);
    if is_watched {
        ensure!(watches.len() < MOST_WATCHES, "{MOST_WATCHES} watches is the limit; remove one");
        watches.push(expression);
    }
    session.versions.send_modify(|versions| versions.moment += 1);
    Ok(())
}

fn input(debugger: &Debugger, label: &str, text: &str) -> Result<Input> {
    debugger.part_value(label, text)?.map_or_else(|| Ok(integer(text)?.into()), Ok)
}
