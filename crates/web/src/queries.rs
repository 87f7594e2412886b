//! Questions that change nothing.

use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value, json};
use whatif_client::{Debugger, NodeId, Window};
use whatif_console::Console;
use whatif_program::FileId;
use whatif_target::Target;

use crate::inspect::{self, Viewpoint};
use crate::session::Session;
use crate::source;

const MOST_RUNS: usize = 1000;
const MOST_STEPS: usize = 2000;
const MOST_MEMORY: u32 = 4096;

#[derive(Deserialize)]
#[serde(tag = "get", rename_all = "snake_case")]
pub(crate) enum Query {
    Program,
    Status,
    Settings,
    Report,
    Why {
        node: NodeId,
    },
    Log {
        after: u64,
    },
    Completions {
        line: String,
    },
    Source {
        file: u32,
    },
    Coverage {
        file: u32,
    },
    Disassembly {
        pc: u32,
    },
    Tree {
        window: Window,
    },
    Steps {
        from: NodeId,
        by_line: bool,
        most: usize,
    },
    NodeAt {
        branch: NodeId,
        instructions: u64,
    },
    Moment {
        at: Viewpoint,
    },
    Value {
        at: Viewpoint,
        expression: String,
    },
    Children {
        at: Viewpoint,
        expression: String,
        count: u32,
    },
    Memory {
        at: Viewpoint,
        address: u32,
        length: u32,
    },
    Picture {
        at: Viewpoint,
    },
    /// Of the branch that the program is on, unless that does not pass the node.
    Plot {
        through: Option<NodeId>,
    },
}

impl Query {
    pub fn answer(self, session: &Session) -> Result<Value> {
        let debugger = &session.debugger;
        Ok(match self {
            Self::Program => source::outline(&debugger.program(), session.is_guided),
            Self::Status => status(session),
            Self::Settings => json!({
                "breakpoints": debugger.breakpoints(),
                "sensors": debugger.sensors(),
                "marks": debugger.marks(),
                "is_paced": debugger.status().paced,
            }),
            Self::Report => {
                // The version tells a page that the same question was asked again.
                let version = session.versions.borrow().report;
                json!(debugger.report().map(|report| {
json!({ "report": *report, "path_count": report.ends.len(), "version": version })
}))
            }
            Self::Why { node } => json!(whatif_console::explain(debugger, node)?),
            Self::Log { after } => json!(session.log.lock().after(after)),
            Self::Completions { line } => {
                let (start, words) = Console::new(debugger.clone()).complete(&line);
                json!({ "kept": line.get(..start), "words": words })
            }
            Self::Source { file } => source::text(&debugger.program(), FileId(file))?,
            Self::Coverage { file } => json!(debugger.covered_lines(FileId(file))),
            Self::Disassembly { pc } => source::disassembly(&debugger.program(), pc)?,
            Self::Tree { mut window } => {
                window.most_runs = window.most_runs.min(MOST_RUNS);
                json!(debugger.tree(&window))
            }
            Self::Steps { from, by_line, most } => steps(debugger, from, by_line, most)?,
            Self::NodeAt { branch, instructions } => json!(debugger.node_at(branch, instructions)),
            Self::Moment { at } => inspect::moment(session, at)?,
            Self::Value { at, expression } => inspect::value(debugger, at, &expression)?,
            Self::Children { at, expression, count } => {
                inspect::children(debugger, at, &expression, count)?
            }
            Self::Memory { at, address, length } => {
                let moment = at.moment(debugger)?;
                json!({ "address": address, "bytes": moment.memory(address, length.min(MOST_MEMORY)) })
            }
            Self::Picture { at } => {
                json!(session.panel.picture(at.node.unwrap_or_else(|| debugger.now().node()))?)
            }
            Self::Plot { through } => {
                let end = debugger.status().branch_end.max(debugger.now().node());
                let elsewhere = through.filter(|&node| debugger.common_ancestor(node, end) != node);
                json!(session.panel.plot(elsewhere.unwrap_or(end))?)
            }
        })
    }
}

fn status(session: &Session) -> Value {
    let status = session.debugger.status();
    json!({
        "activity": status.activity,
        "stop": status.stop,
        "state": session.debugger.now().state(),
        "connection": status.connection,
        "target": status.target.to_string(),
        "is_simulated": matches!(status.target, Target::Simulator),
        "board": status.board,
        "notes": *session.notes.lock(),
    })
}

fn steps(debugger: &Debugger, from: NodeId, by_line: bool, most: usize) -> Result<Value> {
    let program = debugger.program();
    let steps = debugger.steps(from, by_line, most.min(MOST_STEPS))?.into_iter().map(|step| {
        let line = step.position.filter(|_| by_line).and_then(|at| program.source_line(at));
        let text = line.unwrap_or_else(|| program.instruction_text(step.pc)).trim();
        json!({ "node": step.node, "position": step.position, "text": text })
    });
    Ok(steps.collect())
}
