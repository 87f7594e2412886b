//! The tree as labelled boxes.

use whatif_client::{CauseView, Debugger, Ending, RunView, Window};
use whatif_program::text::counted;

use crate::tree::{ELSEWHERE, at};

const MOST_RUNS: usize = 2000;
const LONGEST_LINE: usize = 60;

pub(super) struct Graph {
    pub title: String,
    /// Parents come before their children.
    pub boxes: Vec<RunBox>,
}

pub(super) struct RunBox {
    pub parent: Option<usize>,
    /// The label of the edge that leads to it.
    pub edge: String,
    /// Its outputs, and last how it ends.
    pub lines: Vec<String>,
    pub is_visited: bool,
    pub is_trap: bool,
}

impl Graph {
    pub fn of(debugger: &Debugger) -> Self {
        let program = debugger.program();
        let view = debugger.tree(&Window { most_runs: MOST_RUNS, ..Window::default() });
        let run_box = |run: &RunView| {
            let ending = match &run.ending {
                Ending::Open => "goes on".to_owned(),
                Ending::Finished => "finished".to_owned(),
                Ending::Read { label, position, .. } => {
                    format!("{label}{}", at(&program, *position))
                }
                Ending::Trapped { message, position } => {
                    format!("trap{}: {message}", at(&program, *position))
                }
            };
            let hidden = run
                .first_hidden
                .map(|_| format!("{} not drawn", counted(run.hidden_children, "branch")));
            let elsewhere = run.elsewhere.as_ref().map(|values| format!("{values}: {ELSEWHERE}"));
            let lines = run.outputs.iter().cloned().chain(hidden).chain(elsewhere).chain([ending]);
            RunBox {
                parent: run.parent,
                edge: shortened(edge(run)),
                lines: lines.map(shortened).collect(),
                is_visited: run.visited,
                is_trap: matches!(run.ending, Ending::Trapped { .. }),
            }
        };
        let title = format!("{}: {}", program.name(), counted(view.total_leaves, "path"));
        Self { title, boxes: view.runs.iter().map(run_box).collect() }
    }
}

fn edge(run: &RunView) -> String {
    let cause = match &run.cause {
        CauseView::Root => String::new(),
        CauseView::Interrupt { label, .. } => label.clone(),
        CauseView::Read { value_text, range_text: Some(range), .. } => {
            format!("{range}, e.g. {value_text}")
        }
        CauseView::Read { value_text, .. } => value_text.clone(),
    };
    let gap = run.gap.as_ref().map(|gap| format!("{}, then ", counted(gap.events, "input")));
    gap.unwrap_or_default() + &cause
}

fn shortened(line: String) -> String {
    let line = whatif_program::text::printable(&line).replace('\n', " ");
    match line.char_indices().nth(LONGEST_LINE) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
