//! A session's tree: one line for each run, with the node to slide to first.

use whatif_client::{CauseView, Ending, NodeId, RunView, TreeView};
use whatif_program::Program;
use whatif_program::text::counted;

use super::{Branch, ELSEWHERE, Outline, at, range_remark};
use crate::text::{Style, Text};

struct Drawing<'a> {
    view: &'a TreeView,
    program: &'a Program,
    marks: &'a [(String, NodeId)],
    text: Text,
    name_width: usize,
}

pub(crate) fn draw_known(view: &TreeView, program: &Program, marks: &[(String, NodeId)]) -> Text {
    let mut children = vec![Vec::new(); view.runs.len()];
    for (index, run) in view.runs.iter().enumerate() {
        if let Some(parent) = run.parent {
            children[parent].push(index);
        }
    }
    // Interrupts come first, as they do in time, and then reads by value.
    let order = |&index: &usize| match &view.runs[index].cause {
        CauseView::Read { value, .. } if view.runs[index].gap.is_none() => (1, *value),
        CauseView::Interrupt { from, .. } => (0, from.offset() as i64),
        _ => (2, 0),
    };
    let name_width = view.runs.iter().map(|run| run.end.to_string().len()).max().unwrap_or(0);
    let mut drawing = Drawing { view, program, marks, text: Text::default(), name_width };
    let mut outline = Outline::new("");
    outline.add("", vec![0], false);
    while let Some(Branch { item: index, indent: above, corner, below: indent }) =
        outline.pending.pop()
    {
        let run = &view.runs[index];
        let is_frontier = children[index].is_empty();
        drawing.run(run, &(above + &corner), &indent, is_frontier);
        children[index].sort_by_key(order);
        let count = children[index].len()
            + usize::from(run.first_hidden.is_some() || run.elsewhere.is_some());
        if let Some(values) = run.elsewhere.as_ref().filter(|_| !is_frontier) {
            drawing.aside(&format!("{indent}├─"), format!("↪ {values}: {ELSEWHERE}"));
        }
        if let Some(remark) = hidden_remark(run).filter(|_| !is_frontier) {
            drawing.aside(&format!("{indent}├─"), remark);
        }
        outline.add(&indent, std::mem::take(&mut children[index]), count > 1);
    }
    drawing.text
}

fn hidden_remark(run: &RunView) -> Option<String> {
    let more = counted(run.hidden_children, "branch");
    Some(format!("⋯ {more} in `tree {}`", run.first_hidden?))
}

impl Drawing<'_> {
    fn aside(&mut self, lead: &str, remark: String) {
        self.text.push(Style::Faint, format_args!("{:1$}  {lead}{remark}\n", "", self.name_width));
    }

    fn run(&mut self, run: &RunView, lead: &str, indent: &str, is_frontier: bool) {
        if let Some(gap) = &run.gap {
            let events = counted(gap.events, "input");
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
                let at = at(self.program, *position);
                self.text.plain(label).push(Style::Faint, at)
            }
            Ending::Trapped { message, position } => {
                let at = at(self.program, *position);
                self.text.push(Style::Bad, format_args!("trap: {message}{at}"))
            }
        };
        if let Some(fold) = &run.fold {
            self.text.push(Style::Faint, format_args!("  (folded: {})", fold.text));
        }
        if let Some(remark) = hidden_remark(run).filter(|_| is_frontier) {
            self.text.push(Style::Faint, format_args!("  {remark}"));
        }
        for (name, _) in self.marks.iter().filter(|(_, node)| node.is_in_run_of(run.start)) {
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
            CauseView::Read { label, value_text, range_text, .. } => {
                if run.gap.is_some() {
                    self.text.plain(format_args!("{label} = "));
                }
                self.text
                    .push(Style::Strong, value_text)
                    .plain(range_remark(range_text.as_deref()));
            }
        }
    }
}
