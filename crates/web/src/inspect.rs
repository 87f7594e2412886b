//! The state at one node, as the page shows it.

use std::sync::Arc;

use crate::panel::pin_name;
use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use whatif_client::{Debugger, Moment, NodeId};
use whatif_primitives::{Drive, Event, Keyboard, Parts, Topic};
use whatif_program::{Place, Value};

use crate::session::Session;

const MOST_FRAMES: usize = 200;
const MOST_VARIABLES: usize = 500;
const LATEST_INPUTS: u64 = 8;

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Viewpoint {
    /// By default, the current one.
    pub node: Option<NodeId>,
    /// By default, the innermost in the user's code.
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

fn variable(value: &Value) -> Json {
    let address = value.contents.or(value.place).and_then(|place| match place {
        Place::Memory { address, .. } => Some(address),
        Place::Local(_) | Place::Global(_) => None,
    });
    json!({
        "name": value.name,
        "type": value.type_name,
        "text": value.text,
        "expression": value.expression,
        "child_count": value.child_count,
        "address": address,
    })
}

fn variables(values: &[Value]) -> Json {
    values.iter().take(MOST_VARIABLES).map(variable).collect()
}

pub(crate) fn value(debugger: &Debugger, at: Viewpoint, expression: &str) -> Result<Json> {
    let moment = at.moment(debugger)?;
    Ok(variable(&moment.evaluate(at.frame(&moment), expression)?))
}

pub(crate) fn children(debugger: &Debugger, at: Viewpoint, of: &str, count: u32) -> Result<Json> {
    let moment = at.moment(debugger)?;
    let frame = at.frame(&moment);
    let children = moment.children(frame, &moment.evaluate(frame, of)?, 0..count);
    Ok(children.iter().map(variable).collect())
}

pub(crate) fn moment(session: &Session, at: Viewpoint) -> Result<Json> {
    let debugger = &session.debugger;
    let moment = at.moment(debugger)?;
    let (node, frame, world) = (moment.node(), at.frame(&moment), &moment.guest().world);
    let watch = |expression: String| match moment.evaluate(frame, &expression) {
        Ok(value) => json!({ "expression": expression, "value": variable(&value) }),
        Err(error) => json!({ "expression": expression, "error": error.to_string() }),
    };
    let watches = session.watches.lock().clone();
    let depth = debugger.depth(node);
    let mut frames = moment.frames();
    frames.truncate(MOST_FRAMES);
    Ok(json!({
        "node": node,
        "instructions": moment.instructions(),
        "state": moment.state(),
        "trap": moment.trap_message(),
        "location": moment.location(),
        "frames": frames,
        "frame": frame,
        "locals": variables(&moment.locals(frame)),
        "globals": variables(&moment.globals(frame)),
        "operands": moment.operands(frame).iter().map(u64::to_string).collect::<Json>(),
        "watches": watches.into_iter().map(watch).collect::<Json>(),
        "depth": depth,
        "inputs": debugger.readings(node, depth.saturating_sub(LATEST_INPUTS)..depth),
        "memory_size": moment.guest().machine.memory().len(),
        "pins": pins(&moment),
        "buzzer": world.outputs.buzzer,
        "parts": world.parts().map(parts),
        "interrupts": interrupts(&moment),
    }))
}

fn pins(moment: &Moment) -> Json {
    let driven = moment.guest().world.outputs.pins().iter().filter_map(|pin| {
        let (kind, level) = match pin.drive? {
            Drive::Level(is_high) => ("level", f64::from(u8::from(is_high))),
            Drive::Pwm { duty, max } => ("pwm", f64::from(duty) / f64::from(max)),
            Drive::Tone(_) => ("tone", 1.0),
        };
        let name = pin_name(moment.program(), pin.number);
        Some(json!({ "name": name, "kind": kind, "level": level, "value": pin.value }))
    });
    driven.collect()
}

fn parts(parts: &Parts) -> Json {
    let keyboard = parts.keyboard.as_ref().map(|Keyboard { typed, held }| {
        let held: Vec<_> = held.iter().copied().map(Keyboard::key_name).collect();
        json!({ "typed": String::from_utf8_lossy(typed), "held": held })
    });
    json!({
        "lcd": parts.lcd.as_ref().map(|lcd| json!({ "rows": lcd.rows() })),
        "servos": parts.servos,
        "keyboard": keyboard,
        "mouse": parts.mouse,
    })
}

/// Those that the program has subscribed to.
fn interrupts(moment: &Moment) -> Json {
    let mut topics: Vec<_> = moment.guest().world.subscriptions.iter().map(|s| &s.topic).collect();
    topics.dedup();
    let interrupt = |topic: &Topic| {
        let label = match topic {
            Topic::Pin(pin) => format!("pin {}", pin_name(moment.program(), *pin)),
            Topic::Mqtt(name) => format!("\"{}\"", String::from_utf8_lossy(name)),
        };
        json!({ "label": label, "event": Event { topic: topic.clone(), payload: Vec::new() } })
    };
    topics.into_iter().map(interrupt).collect()
}
