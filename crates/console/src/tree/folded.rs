//! A folded tree, whose forks follow one another where their branches come together again.

use whatif_explore::Exploration;
use whatif_explore::fold::{FoldedFork, FoldedRow, FoldedStep, FoldedTree};
use whatif_program::Program;

use super::explored::{ending, outputs};
use crate::text::{Style, Text};

/// A longer label does not make its siblings as wide.
const WIDEST_PADDED: usize = 44;

struct Drawing<'a> {
    found: &'a Exploration,
    program: &'a Program,
    node_of: &'a dyn Fn(usize) -> Option<String>,
    text: Text,
}

/// `node_of` names the node at which the run with an index ends.
pub(crate) fn draw_folded(
    found: &Exploration,
    tree: &FoldedTree,
    program: &Program,
    node_of: &dyn Fn(usize) -> Option<String>,
) -> Text {
    let mut drawing = Drawing { found, program, node_of, text: Text::default() };
    if !matches!(tree.steps.first(), None | Some(FoldedStep::Fork(_))) {
        drawing.text.plain("start");
    }
    drawing.steps(&Vec::from_iter(&tree.steps), "");
    drawing.text.end_line();
    drawing.text
}

/// Whether a run can come out at the end of these steps.
fn goes_on(steps: &[FoldedStep]) -> bool {
    steps.iter().all(|step| match step {
        FoldedStep::Outputs(_) => true,
        FoldedStep::Fork(fork) => {
            fork.rows.is_empty() || fork.rows.iter().any(|it| goes_on(&it.steps))
        }
        FoldedStep::End(_) | FoldedStep::Stays(_) => false,
    })
}

impl Drawing<'_> {
    fn line(&mut self, indent: &str) -> &mut Text {
        self.text.end_line().push(Style::Faint, indent)
    }

    /// Goes on with the line that is open.
    fn steps(&mut self, mut steps: &[&FoldedStep], indent: &str) {
        while let [step, rest @ ..] = steps {
            steps = rest;
            match step {
                FoldedStep::Outputs(texts) => _ = self.text.append(outputs(texts)),
                &&FoldedStep::End(run) => {
                    _ = self.text.append(ending(&self.found.runs[run], self.program))
                }
                FoldedStep::Stays(_) => _ = self.text.push(Style::Faint, "  ↻ stays in the loop"),
                FoldedStep::Fork(fork) => {
                    // What follows is drawn in the rows where that takes no more lines.
                    let open_rows = fork.rows.iter().filter(|row| goes_on(&row.steps)).count();
                    let is_short = match rest {
                        [] | [FoldedStep::End(_)] => true,
                        _ => open_rows == 1 && fork.rows.len() > 1,
                    };
                    if let ([only], false) = (&fork.rows[..], is_short) {
                        self.fork(fork, &[], indent, Some(only));
                        continue;
                    }
                    self.fork(
                        fork,
                        if is_short && !fork.rows.is_empty() { rest } else { &[] },
                        indent,
                        None,
                    );
                    match rest.first() {
                        Some(_) if is_short && !fork.rows.is_empty() => return,
                        None | Some(FoldedStep::Fork(_)) => {}
                        Some(_) if fork.rows.is_empty() => {
                            _ = self.line(indent).push(Style::Faint, "└─")
                        }
                        Some(_) => _ = self.line(indent).push(Style::Faint, "then"),
                    }
                }
            }
        }
    }

    /// `sequel` is drawn in each row that goes on. The line of an `only` row is left open.
    fn fork(
        &mut self,
        fork: &FoldedFork,
        sequel: &[&FoldedStep],
        indent: &str,
        only: Option<&FoldedRow>,
    ) {
        self.line(indent)
            .push(Style::Strong, &fork.heading)
            .plain("  ")
            .push(Style::Faint, &fork.place);
        if let Some(rounds) = fork.rounds.as_ref().filter(|rounds| !rounds.is_empty()) {
            self.line(indent).push(Style::Faint, "│  each round");
            self.steps(&Vec::from_iter(rounds), &format!("{indent}│  "));
        }
        let widths = fork.rows.iter().map(|row| row.label.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_PADDED).max().unwrap_or(0);
        for (rank, row) in fork.rows.iter().enumerate() {
            let (corner, trunk) =
                if rank + 1 == fork.rows.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            let sequel = if goes_on(&row.steps) { sequel } else { &[] };
            let steps: Vec<&FoldedStep> = row.steps.iter().chain(sequel.iter().copied()).collect();
            let is_bare =
                only.is_some() || matches!(steps.first(), None | Some(FoldedStep::Fork(_)));
            let (width, node) = (if is_bare { 0 } else { width }, (self.node_of)(row.run));
            self.line(indent).push(Style::Faint, corner);
            node.into_iter()
                .for_each(|node| _ = self.text.push(Style::Faint, format_args!("[{node}] ")));
            self.text.push(Style::Name, format_args!("{:width$}", row.label));
            self.steps(&steps, &format!("{indent}{trunk}"));
        }
    }
}
