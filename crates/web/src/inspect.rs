//! The state at one node, as the page shows it.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use whatif_client::{Debugger, Location, Moment, NodeId, StackFrame, State};
use whatif_program::{Place, Value};

use crate::board::{self, InterruptView, PartsView, PinView};
use crate::cards::InputView;
use crate::panel::PartView;
use crate::session::Session;

const MOST_FRAMES: usize = 200;
const MOST_VARIABLES: usize = 500;
const LATEST_INPUTS: u64 = 8;

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Viewpoint {
    /// The node to show, by default the current one.
    pub node: Option<NodeId>,
    /// The frame to show, by default the innermost in the user's code.
    frame: Option<usize>,
}

impl Viewpoint {
    pub fn moment(self, debugger: &Debugger) -> Result<Arc<Moment>> {
        Ok(self.node.map_or_else(|| Ok(debugger.now()), |node| debugger.preview(node))?)
    }

    fn frame(self, moment: &Moment) -> usize {
        self.frame.unwrap_or_else(|| moment.user_frame())
    }
}

#[derive(Serialize, TS)]
pub(crate) struct Variable {
    name: String,
    r#type: String,
    text: String,
    expression: String,
    child_count: u32,
    address: Option<u32>,
}

/// A watched expression, with either its value or the reason why it has none.
#[derive(Serialize, TS)]
#[ts(optional_fields)]
struct WatchView {
    expression: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Variable>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize, TS)]
pub(crate) struct MomentView {
    node: NodeId,
    instructions: u64,
    /// The time on the program's clock.
    micros: u64,
    state: State,
    trap: Option<String>,
    location: Location,
    frames: Vec<StackFrame>,
    frame: usize,
    locals: Vec<Variable>,
    globals: Vec<Variable>,
    /// They are text, since a JavaScript number cannot hold every `u64`.
    operands: Vec<String>,
    watches: Vec<WatchView>,
    depth: u64,
    inputs: Vec<InputView>,
    memory_size: usize,
    pins: Vec<PinView>,
    buzzer: u32,
    parts: Option<PartsView>,
    displays: Vec<PartView>,
    interrupts: Vec<InterruptView>,
}

fn variable(value: Value) -> Variable {
    let address = value.contents.or(value.place).and_then(|place| match place {
        Place::Memory { address, .. } => Some(address),
        Place::Local(_) | Place::Global(_) => None,
    });
    let Value { name, type_name, text, expression, child_count, .. } = value;
    Variable { name, r#type: type_name, text, expression, child_count, address }
}

fn variables(values: Vec<Value>) -> Vec<Variable> {
    values.into_iter().take(MOST_VARIABLES).map(variable).collect()
}

pub(crate) fn value(debugger: &Debugger, at: Viewpoint, expression: &str) -> Result<Variable> {
    let moment = at.moment(debugger)?;
    Ok(variable(moment.evaluate(at.frame(&moment), expression)?))
}

pub(crate) fn children(
    debugger: &Debugger,
    at: Viewpoint,
    of: &str,
    count: u32,
) -> Result<Vec<Variable>> {
    let moment = at.moment(debugger)?;
    let frame = at.frame(&moment);
    let children = moment.children(frame, &moment.evaluate(frame, of)?, 0..count);
    Ok(children.into_iter().map(variable).collect())
}

pub(crate) fn moment(session: &Session, at: Viewpoint) -> Result<MomentView> {
    let debugger = &session.debugger;
    let moment = at.moment(debugger)?;
    let (node, frame, world) = (moment.node(), at.frame(&moment), &moment.guest().world);
    let watch = |expression: String| match moment.evaluate(frame, &expression) {
        Ok(value) => WatchView { expression, value: Some(variable(value)), error: None },
        Err(error) => WatchView { expression, value: None, error: Some(error.to_string()) },
    };
    let watches = session.watches.lock().clone();
    let depth = debugger.depth(node);
    let mut frames = moment.frames();
    frames.truncate(MOST_FRAMES);
    Ok(MomentView {
        node,
        instructions: moment.instructions(),
        micros: world.clock,
        state: moment.state(),
        trap: moment.trap_message(),
        location: moment.location(),
        frames,
        frame,
        locals: variables(moment.locals(frame)),
        globals: variables(moment.globals(frame)),
        operands: moment.operands(frame).iter().map(u64::to_string).collect(),
        watches: watches.into_iter().map(watch).collect(),
        depth,
        inputs: InputView::on_way_to(debugger, node, depth.saturating_sub(LATEST_INPUTS)..depth),
        memory_size: moment.guest().machine.memory().len(),
        pins: board::pins(&moment),
        buzzer: world.outputs.buzzer,
        parts: world.parts().map(board::parts),
        displays: world.displays().map(|it| PartView::of_display(moment.program(), it)).collect(),
        interrupts: board::interrupts(&moment),
    })
}
