//! The tree as text: one line for each run, with the node to slide to first.

use whatif_program::{Position, Program};

use super::text::{Style, Text, counted};
use crate::{CauseView, Ending, NodeId, RunView, TreeView};

const MOST_INTERVALS: usize = 3;
/// Past this many columns, forks are not indented further.
const DEEPEST: usize = 72;

struct Drawing<'a> {
    view: &'a TreeView,
    program: &'a Program,
    marks: &'a [(String, NodeId)],
    text: Text,
    name_width: usize,
}

pub(super) fn draw(view: &TreeView, program: &Program, marks: &[(String, NodeId)]) -> Text {
    let mut children = vec![Vec::new(); view.runs.len()];
    for (index, run) in view.runs.iter().enumerate() {
        if let Some(parent) = run.parent {
            children[parent].push(index);
        }
    }
    // Interrupts come first, as they do in time, and then reads by value.
    let order = |&index: &usize| match &view.runs[index].cause {
        CauseView::Read { value, range, .. } if view.runs[index].gap.is_none() => {
            (1, range.as_ref().and_then(|range| range.first()).map_or(*value, |first| first[0]))
        }
        CauseView::Interrupt { from, .. } => (0, from.offset as i64),
        _ => (2, 0),
    };
    let name_width = view.runs.iter().map(|run| run.end.to_string().len()).max().unwrap_or(0);
    let mut drawing = Drawing { view, program, marks, text: Text::default(), name_width };
    let mut pending = vec![(0, String::new(), String::new())];
    while let Some((index, lead, indent)) = pending.pop() {
        let run = &view.runs[index];
        let is_frontier = children[index].is_empty();
        drawing.run(run, &lead, &indent, is_frontier);
        children[index].sort_by_key(order);
        let count = children[index].len() + usize::from(run.first_hidden.is_some());
        if let Some(remark) = hidden_remark(run).filter(|_| !is_frontier) {
            drawing.aside(&format!("{indent}├─"), remark);
        }
        for (rank, &child) in children[index].iter().enumerate().rev() {
            let (lead, more) = match (count, rank + 1 == children[index].len()) {
                (1, _) => ("", ""),
                (_, true) => ("└─", "  "),
                (_, false) => ("├─", "│ "),
            };
            let more = if indent.chars().count() < DEEPEST { more } else { "" };
            pending.push((child, format!("{indent}{lead}"), format!("{indent}{more}")));
        }
    }
    drawing.text
}

fn hidden_remark(run: &RunView) -> Option<String> {
    let more = counted(run.hidden_children.into(), "branch", "branches");
    Some(format!("⋯ {more} in `tree {}`", run.first_hidden?))
}

impl Drawing<'_> {
    fn aside(&mut self, lead: &str, remark: String) {
        self.text.push(Style::Faint, format_args!("{:1$}  {lead}{remark}\n", "", self.name_width));
    }

    fn at(&self, position: Option<Position>) -> String {
        position.map(|at| format!(" at {}", self.program.position_text(at))).unwrap_or_default()
    }

    fn run(&mut self, run: &RunView, lead: &str, indent: &str, is_frontier: bool) {
        if let Some(gap) = &run.gap {
            let events = counted(gap.events, "input", "inputs");
            self.aside(lead, format!("⋮ {events} in `tree {}`", gap.middle));
        }
        let lead = if run.gap.is_some() { indent } else { lead };
        self.text.push(Style::Name, format_args!("{:1$}  ", run.end.to_string(), self.name_width));
        self.text.push(Style::Faint, lead);
        self.text.push(
            if run.on_route { Style::Good } else { Style::Plain },
            if run.visited { "● " } else { "○ " },
        );
        self.cause(run);
        if !run.outputs.is_empty() {
            self.text.push(Style::Faint, " → ").plain(run.outputs.join(", "));
        }
        self.text.push(Style::Faint, " → ");
        match &run.ending {
            Ending::Open => self.text.push(Style::Faint, "goes on"),
            Ending::Finished => self.text.plain("finished"),
            Ending::Read { label, position, .. } => {
                let at = self.at(*position);
                self.text.plain(label).push(Style::Faint, at)
            }
            Ending::Trapped { message, position } => {
                let at = self.at(*position);
                self.text.push(Style::Bad, format_args!("trap: {message}{at}"))
            }
        };
        if let Some(remark) = hidden_remark(run).filter(|_| is_frontier) {
            self.text.push(Style::Faint, format_args!("  {remark}"));
        }
        for (name, _) in self.marks.iter().filter(|(_, node)| node.run == run.start.run) {
            self.text.push(Style::Name, format_args!("  [{name}]"));
        }
        if run.is_current {
            self.text.push(Style::Good, format_args!("  ◀ now at {}", self.view.current));
        }
        self.text.end_line();
    }

    fn cause(&mut self, run: &RunView) {
        match &run.cause {
            _ if run.parent.is_none() && run.start != NodeId::ROOT => {
                self.text.plain(format_args!("from {}", run.start));
            }
            CauseView::Root => drop(self.text.plain("start")),
            CauseView::Interrupt { label, from } => {
                self.text.push(Style::Strong, label).push(Style::Faint, format_args!(" at {from}"));
            }
            CauseView::Read { label, value, range, .. } => {
                if run.gap.is_some() {
                    self.text.plain(format_args!("{label} = "));
                }
                self.text.push(Style::Strong, value);
                if let Some(range) = range.as_ref().filter(|range| range[..] != [[*value, *value]])
                {
                    self.text.plain(format_args!(" ({})", range_text(range)));
                }
            }
        }
    }
}

pub(crate) fn range_text(range: &[[i64; 2]]) -> String {
    let interval = |&[low, high]: &[i64; 2]| {
        if low == high { low.to_string() } else { format!("{low}..{high}") }
    };
    let mut parts: Vec<_> = range.iter().take(MOST_INTERVALS).map(interval).collect();
    if range.len() > MOST_INTERVALS {
        parts.push(format!("and {} more", range.len() - MOST_INTERVALS));
    }
    parts.join(", ")
}
