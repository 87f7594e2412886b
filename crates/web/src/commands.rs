//! Requests that may take long, and that a pause ends.

use anyhow::Result;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use whatif_check::Destination;
use whatif_client::{Direction, Motion, NodeId};
use whatif_explore::Bounds;
use whatif_primitives::Event;

use crate::session::{Session, Voice};

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub(crate) enum Command {
    Resume {
        pace: StepSize,
        backward: bool,
        frame: usize,
    },
    Slide {
        node: NodeId,
    },
    /// A search without a node starts at the current one.
    Suggest {
        from: Option<NodeId>,
        bounds: Bounds,
    },
    Check {
        from: Option<NodeId>,
        #[serde(deserialize_with = "bounds_of_check")]
        bounds: Bounds,
    },
    Reach {
        from: Option<NodeId>,
        bounds: Bounds,
        destination: Destination,
    },
    Restart,
    Reconnect,
    Interrupt {
        node: NodeId,
        event: Event,
    },
    Console {
        line: String,
        frame: Option<usize>,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StepSize {
    Continue,
    Over,
    Into,
    Out,
    Instruction,
}

/// Tells an empty field for interrupts from a 0.
fn bounds_of_check<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Bounds, D::Error> {
    let fields = Value::deserialize(deserializer)?;
    let is_interrupts_unset = fields.get("interrupts").is_none();
    let bounds = Bounds::deserialize(fields).map_err(serde::de::Error::custom)?;
    Ok(Bounds { is_interrupts_unset, ..bounds })
}

impl Command {
    pub fn carry_out(self, session: &Session) -> Result<Value> {
        let debugger = &session.debugger;
        Ok(match self {
            Self::Resume { pace, backward, frame } => {
                let motion = match pace {
                    StepSize::Continue => Motion::Continue,
                    StepSize::Over => Motion::Next,
                    StepSize::Into => Motion::Step,
                    StepSize::Out => Motion::Finish { frame },
                    StepSize::Instruction => Motion::Instructions(1),
                };
                let direction = if backward { Direction::Backward } else { Direction::Forward };
                json!(debugger.resume(motion, direction)?)
            }
            Self::Slide { node } => json!(debugger.slide(node)?),
            Self::Suggest { from, bounds } => {
                json!(debugger.suggest_from(from, &bounds)?.exploration.is_complete())
            }
            Self::Check { from, bounds } => {
                json!(debugger.check(from, &bounds, &Default::default())?.1.complete)
            }
            Self::Reach { from, bounds, destination } => {
                json!(debugger.reach(from, &bounds, &destination)?.1.complete)
            }
            Self::Restart => json!(debugger.restart()?),
            Self::Reconnect => json!(debugger.reconnect()?),
            Self::Interrupt { node, event } => {
                if debugger.now().node() != node {
                    debugger.slide(node)?;
                }
                json!(debugger.interrupt(event)?)
            }
            Self::Console { line, frame } => json!(converse(session, &line, frame)),
        })
    }
}

/// Says whether the console carried the line out.
fn converse(session: &Session, line: &str, frame: Option<usize>) -> bool {
    session.say(Voice::Command, line);
    // While the shared console runs a `continue`, other lines must still be answered.
    let (mut shared, mut spare) = (session.console.try_lock(), None);
    let console = match shared.as_deref_mut() {
        Some(console) => console,
        None => spare.insert(whatif_console::Console::new(session.debugger.clone())),
    };
    if let Some(frame) = frame {
        console.select_frame(frame);
    }
    let answer = console.execute(line);
    let text = if answer.quits {
        "To quit, press Ctrl-C in the terminal that started whatif.".to_owned()
    } else {
        answer.text(false)
    };
    session.say(if answer.ok { Voice::Answer } else { Voice::Error }, text.trim_end());
    answer.ok
}
