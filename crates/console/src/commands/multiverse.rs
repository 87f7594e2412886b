//! Commands on the tree.

use serde::{Serialize, Serializer};
use whatif_client::{Debugger, NodeId, Result, Suggestion, Window, refuse};
use whatif_explore::{Bounds, EndReport, InputReport};
use whatif_program::Program;
use whatif_program::text::counted;

use super::stopped;
use crate::answer::Reply;
use crate::text::Style;
use crate::tree::{draw_folded, draw_known};
use crate::{Console, FoldFlags, bounds, explain, words};

const RUNS_SHOWN: usize = 40;
/// A suggestion of up to so many paths is drawn whole.
const PATHS_SHOWN: usize = 64;
const RUNS_SHOWN_OF_ALL: usize = 5000;

#[derive(Serialize)]
struct Leaf<'a> {
    node: NodeId,
    inputs: Vec<InputReport>,
    end: EndReport<'a>,
}

/// Makes each leaf's report only as it is written.
struct Leaves<'a>(&'a Suggestion, &'a Program);

impl Serialize for Leaves<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let Self(Suggestion { leaves, exploration: found, .. }, program) = *self;
        serializer.collect_seq(leaves.iter().zip(found.leaves()).map(|(&node, leaf)| Leaf {
            node,
            inputs: found.inputs(program, leaf),
            end: found.end(program, leaf),
        }))
    }
}

pub fn suggest(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (bounds, flags) = bounds::parse_with::<FoldFlags>(arguments)?;
    let bounds = Bounds { fold: flags.folding(!console.is_scripted), ..bounds };
    Ok(suggested(&console.debugger, &console.debugger.suggest(&bounds)?))
}

pub fn unfold(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (debugger, (name, flags)) = (&console.debugger, words::first(arguments));
    if name.is_empty() || name.starts_with('-') {
        refuse!(
            "name a node of a folded tree, as in `unfold 3+25`; `suggest --fold` shows them in brackets"
        );
    }
    Ok(suggested(debugger, &debugger.unfold(debugger.node(name)?, &bounds::parse(flags)?)?))
}

fn suggested(debugger: &Debugger, suggestion: &Suggestion) -> Reply {
    let program = debugger.program();
    let (found, node_of) =
        (&suggestion.exploration, |run: usize| Some(suggestion.nodes.get(run)?.to_string()));
    let mut text = match &found.folded {
        Some(tree) => draw_folded(found, tree, &program, &node_of),
        None => {
            let is_small = suggestion.leaves.len() <= PATHS_SHOWN;
            let most_runs = if is_small { 4 * PATHS_SHOWN } else { RUNS_SHOWN };
            let view =
                debugger.tree(&Window { most_runs, top: suggestion.from, ..Window::default() });
            draw_known(&view, &program, &debugger.marks())
        }
    };
    text.line(found.summary());
    if let Some((_, row)) = found.folded.as_ref().and_then(|tree| tree.rows().pop()) {
        let node = suggestion.nodes[row.run];
        text.push(Style::Faint, format_args!("`slide {node}` goes to an example of that line, and `unfold {node}` lists its paths.\n"));
    } else if let Some(leaf) = suggestion.leaves.last() {
        text.push(
            Style::Faint,
            format_args!(
                "`slide {leaf}` goes to the end of that line, and `why {leaf}` explains it.\n"
            ),
        );
    }
    let mut reply = Reply::message(text)
        .with("complete", found.is_complete())
        .with("incomplete_because", &found.incomplete_because)
        .with("leaves", Leaves(suggestion, &program));
    reply.brief = Some(found.summary());
    reply
}

pub fn why(console: &mut Console, name: &str) -> Result<Reply> {
    let debugger = &console.debugger;
    let node = if name.is_empty() { debugger.now().node() } else { debugger.node(name)? };
    Ok(Reply::report(explain(debugger, node)?))
}

pub fn tree(console: &mut Console, arguments: &str) -> Result<Reply> {
    let debugger = &console.debugger;
    let (most_runs, name) = match words::first(arguments) {
        ("all", name) => (RUNS_SHOWN_OF_ALL, name),
        _ => (RUNS_SHOWN, arguments),
    };
    let around = if name.is_empty() { Vec::new() } else { vec![debugger.node(name)?] };
    let view = debugger.tree(&Window { around, most_runs, ..Window::default() });
    let mut text = draw_known(&view, &debugger.program(), &debugger.marks());
    let branches = counted(view.total_leaves, "branch");
    text.push(
        Style::Faint,
        format_args!(
            "{branches}; ● visited, ○ suggested. `slide NODE` goes to the end of a line.\n"
        ),
    );
    Ok(Reply::report(text).with("tree", view))
}

pub fn slide(console: &mut Console, arguments: &str) -> Result<Reply> {
    if arguments.is_empty() {
        refuse!("name a node or a mark, as in `slide 3+25`; `tree` shows them");
    }
    let stop = console.debugger.slide(console.debugger.node(arguments)?)?;
    Ok(stopped(&console.debugger.now(), stop, false))
}

pub fn mark(console: &mut Console, name: &str) -> Result<Reply> {
    let node = console.debugger.now().node();
    console.debugger.mark(name, node)?;
    Ok(Reply::message(format!("Marked node {node}; `slide {name}` comes back to it")))
}

pub fn unmark(console: &mut Console, name: &str) -> Result<Reply> {
    console.debugger.unmark(name)?;
    Ok(Reply::message(format!("Removed the mark {name}")))
}
