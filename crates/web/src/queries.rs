//! Questions that change nothing.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;
use whatif_client::{
    Activity, Breakpoint, Connection, Debugger, NodeId, Report, Sensor, State, Stop, Story, Window,
};
use whatif_console::Console;
use whatif_program::{FileId, Position};
use whatif_target::Target;

use crate::board::{self, CircuitView, LastRead};
use crate::cards::{self, CardTree, InputView};
use crate::inspect::{self, MomentView, Variable, Viewpoint};
use crate::panel::{Picture, Plot, SerialView};
use crate::session::{LogEntry, Notes, Session};
use crate::source::{self, Disassembly, ProgramView, SourceText};
use crate::wording::Wording;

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
        /// Whether the last folded tree is wanted in place of the runs, if there is one.
        #[serde(default)]
        folded: bool,
    },
    /// The read or interrupt with this index on the way to a node.
    Input {
        to: NodeId,
        index: u64,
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
    Serial {
        node: Option<NodeId>,
    },
    Circuit,
    LastReads {
        node: NodeId,
    },
    /// Plots the branch that the program is on, or the way to `through` if that lies elsewhere.
    Plot {
        through: Option<NodeId>,
    },
}

/// The answer to the query of the same name, from which the page's types are generated.
#[derive(Serialize, TS)]
#[serde(tag = "get", content = "result", rename_all = "snake_case")]
pub(crate) enum Answer {
    Program(ProgramView),
    Status(StatusView),
    Settings {
        breakpoints: Vec<Breakpoint>,
        sensors: Vec<Sensor>,
        marks: Vec<(String, NodeId)>,
        is_paced: bool,
        stops_at_faults: bool,
    },
    Report(Option<ReportView>),
    Why(String),
    Log(Vec<LogEntry>),
    Completions {
        kept: Option<String>,
        words: Vec<String>,
    },
    Source(SourceText),
    Coverage(Vec<u32>),
    Disassembly(Disassembly),
    Tree(CardTree),
    Input(Option<InputView>),
    Steps(Vec<Step>),
    NodeAt(NodeId),
    Moment(Box<MomentView>),
    Value(Variable),
    Children(Vec<Variable>),
    Memory {
        address: u32,
        bytes: Vec<u8>,
    },
    Picture(Option<Picture>),
    Serial(SerialView),
    Circuit(CircuitView),
    LastReads(Vec<LastRead>),
    Plot(Plot),
}

#[derive(Serialize, TS)]
pub(crate) struct StatusView {
    activity: Option<Activity>,
    stop: Stop,
    state: State,
    connection: Connection,
    target: String,
    is_simulated: bool,
    board: String,
    notes: Notes,
}

#[derive(Serialize, TS)]
pub(crate) struct ReportView {
    report: Report,
    path_count: usize,
    is_folded: bool,
    /// For a check or a search for a way, one for each of the report's items.
    stories: Vec<Story>,
    /// Those of the last check, whatever has been asked since.
    findings: Vec<Story>,
    /// It tells the page that the same question was asked again.
    version: u64,
}

/// One line or instruction of a run that the user has opened.
#[derive(Serialize, TS)]
pub(crate) struct Step {
    node: NodeId,
    position: Option<Position>,
    text: String,
}

impl Answer {
    /// The page knows what it asked, so it is sent no name.
    pub fn into_result(self) -> Value {
        json!(self)["result"].take()
    }
}

impl Query {
    pub fn answer(self, session: &Session) -> Result<Answer> {
        let debugger = &session.debugger;
        Ok(match self {
            Self::Program => {
                Answer::Program(source::outline(&debugger.program(), session.is_guided))
            }
            Self::Status => Answer::Status(status(session)),
            Self::Settings => Answer::Settings {
                breakpoints: debugger.breakpoints(),
                sensors: debugger.controls(),
                marks: debugger.marks(),
                is_paced: debugger.status().paced,
                stops_at_faults: debugger.status().stops_at_faults,
            },
            Self::Report => {
                let version = session.versions.borrow().report;
                let wording = Wording::new(debugger);
                let worded =
                    |stories: &[Story]| stories.iter().map(|it| wording.story(it)).collect();
                Answer::Report(debugger.report().map(|report| ReportView {
                    report: Report::clone(&report),
                    path_count: report.ends.len(),
                    is_folded: report.is_folded,
                    stories: worded(&report.stories),
                    findings: worded(report.last_check.as_deref().unwrap_or_default()),
                    version,
                }))
            }
            Self::Why { node } => Answer::Why(
                Wording::new(debugger).sentence(&whatif_console::explain(debugger, node)?),
            ),
            Self::Log { after } => Answer::Log(session.log.lock().after(after)),
            Self::Completions { line } => {
                let (start, words) = Console::new(debugger.clone()).complete(&line);
                Answer::Completions { kept: line.get(..start).map(str::to_owned), words }
            }
            Self::Source { file } => {
                Answer::Source(source::text(&debugger.program(), FileId(file))?)
            }
            Self::Coverage { file } => Answer::Coverage(debugger.covered_lines(FileId(file))),
            Self::Disassembly { pc } => {
                Answer::Disassembly(source::disassembly(&debugger.program(), pc)?)
            }
            Self::Tree { mut window, folded } => {
                window.most_runs = window.most_runs.min(MOST_RUNS);
                Answer::Tree(cards::tree(debugger, &window, folded))
            }
            Self::Input { to, index } => {
                Answer::Input(InputView::on_way_to(debugger, to, [index]).pop())
            }
            Self::Steps { from, by_line, most } => {
                Answer::Steps(steps(debugger, from, by_line, most)?)
            }
            Self::NodeAt { branch, instructions } => {
                Answer::NodeAt(debugger.node_at(branch, instructions))
            }
            Self::Moment { at } => Answer::Moment(Box::new(inspect::moment(session, at)?)),
            Self::Value { at, expression } => {
                Answer::Value(inspect::value(debugger, at, &expression)?)
            }
            Self::Children { at, expression, count } => {
                Answer::Children(inspect::children(debugger, at, &expression, count)?)
            }
            Self::Memory { at, address, length } => {
                let bytes = at.moment(debugger)?.memory(address, length.min(MOST_MEMORY)).to_vec();
                Answer::Memory { address, bytes }
            }
            Self::Picture { at } => {
                let node = at.node.unwrap_or_else(|| debugger.now().node());
                Answer::Picture(session.panel.picture(node)?)
            }
            Self::Serial { node } => Answer::Serial(session.panel.serial(node)?),
            Self::LastReads { node } => Answer::LastReads(board::last_reads(debugger, node)),
            Self::Circuit => Answer::Circuit(board::circuit(debugger)),
            Self::Plot { through } => {
                let end = debugger.status().branch_end.max(debugger.now().node());
                let elsewhere = through.filter(|&node| debugger.common_ancestor(node, end) != node);
                Answer::Plot(session.panel.plot(elsewhere.unwrap_or(end))?)
            }
        })
    }
}

fn status(session: &Session) -> StatusView {
    let status = session.debugger.status();
    StatusView {
        activity: status.activity,
        stop: status.stop,
        state: session.debugger.now().state(),
        connection: status.connection,
        target: status.target.to_string(),
        is_simulated: matches!(status.target, Target::Simulator),
        board: status.board,
        notes: session.notes.lock().clone(),
    }
}

fn steps(debugger: &Debugger, from: NodeId, by_line: bool, most: usize) -> Result<Vec<Step>> {
    let program = debugger.program();
    let steps = debugger.steps(from, by_line, most.min(MOST_STEPS))?.into_iter().map(|step| {
        let line = step.position.filter(|_| by_line).and_then(|at| program.source_line(at));
        let text = line.unwrap_or_else(|| program.instruction_text(step.pc)).trim().to_owned();
        Step { node: step.node, position: step.position, text }
    });
    Ok(steps.collect())
}
