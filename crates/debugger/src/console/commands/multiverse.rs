//! Commands on the tree.

use super::stopped;
use crate::console::answer::Reply;
use crate::console::drawing::draw;
use crate::console::text::{Style, counted};
use crate::console::{Console, words};
use crate::error::refuse;
use crate::{Result, Window};

const RUNS_SHOWN: usize = 48;
const RUNS_SHOWN_OF_ALL: usize = 5000;

pub fn tree(console: &mut Console, arguments: &str) -> Result<Reply> {
    let debugger = &console.debugger;
    let (most_runs, name) = match words::first(arguments) {
        ("all", name) => (RUNS_SHOWN_OF_ALL, name),
        _ => (RUNS_SHOWN, arguments),
    };
    let around = if name.is_empty() { Vec::new() } else { vec![debugger.node(name)?] };
    let view = debugger.tree(&Window { around, most_runs, ..Window::default() });
    let mut text = draw(&view, &debugger.program(), &debugger.marks());
    let branches = counted(view.total_leaves, "branch", "branches");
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
