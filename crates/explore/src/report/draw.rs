//! Draws the tree for a terminal.

use whatif_primitives::Topic;
use whatif_program::Program;
use whatif_program::text::printable;

use super::{counted, place};
use crate::{Cause, End, Exploration, Read, label};

/// This many reads in a row with no fork are shown as one line.
const SHORTEST_COLLAPSED: usize = 3;
/// Deeper branches keep this indentation.
const MOST_LEVELS: usize = 24;

const BOLD: &str = "1";
const FAINT: &str = "2";
const RED: &str = "1;31";
const CYAN: &str = "36";

pub struct Style<'a> {
    pub colour: bool,
    /// The rest is left out, and counted.
    pub most_lines: usize,
    /// A name to show at the end of a run's line.
    pub name: &'a dyn Fn(usize) -> Option<String>,
}

struct Drawing<'a> {
    exploration: &'a Exploration,
    program: &'a Program,
    style: &'a Style<'a>,
    lines: Vec<String>,
}

/// A branch that waits to be drawn.
struct Branch {
    run: usize,
    indent: String,
    is_last: bool,
    /// The read, where this is the first of its branches.
    heading: Option<String>,
    values: String,
}

impl Exploration {
    /// One path a line: its values, as `run --inputs` takes them, and how it ends.
    pub fn list(&self, program: &Program, style: &Style) -> String {
        let drawing = Drawing { exploration: self, program, style, lines: Vec::new() };
        let line = |leaf: usize| {
            let values: Vec<String> = self
                .route(leaf)
                .iter()
                .filter_map(|run| run.read())
                .map(|read| read.input.value.to_string())
                .collect();
            format!("{}{}\n", values.join(","), drawing.effects(leaf))
        };
        self.leaves().map(line).collect()
    }

    pub fn draw(&self, program: &Program, style: &Style) -> String {
        let mut drawing = Drawing { exploration: self, program, style, lines: Vec::new() };
        let start = drawing.effects(0);
        drawing.lines.extend((!start.is_empty()).then(|| format!("start{start}")));
        let (mut pending, mut last_drawn) = (drawing.branches(0, ""), 0);
        while drawing.lines.len() < style.most_lines
            && let Some(Branch { run, indent, is_last, heading, values }) = pending.pop()
        {
            let (twig, trunk) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            drawing.lines.extend(
                heading.map(|heading| format!("{}{heading}", drawing.paint(FAINT, &indent))),
            );
            drawing.lines.push(
                format!(
                    "{}{values}{}",
                    drawing.paint(FAINT, &format!("{indent}{twig}")),
                    drawing.effects(run)
                )
                .trim_end()
                .to_owned(),
            );
            let deeper =
                if indent.chars().count() < 3 * MOST_LEVELS { indent + trunk } else { indent };
            pending.extend(drawing.branches(run, &deeper));
            last_drawn = run;
        }
        if !pending.is_empty() {
            let left = self.leaves().filter(|&leaf| leaf > last_drawn).count();
            drawing.lines.push(format!("… and {}", counted(left as u128, "more path")));
        }
        drawing.lines.iter().map(|line| format!("{line}\n")).collect()
    }
}

impl Drawing<'_> {
    fn paint(&self, code: &str, text: &str) -> String {
        if self.style.colour && !text.is_empty() {
            format!("\x1b[{code}m{}\x1b[0m", printable(text))
        } else {
            printable(text).into_owned()
        }
    }

    /// The branches after a run, last first.
    fn branches(&mut self, run: usize, indent: &str) -> Vec<Branch> {
        let runs = &self.exploration.runs;
        let only_child = |&run: &usize| match runs[run].children[..] {
            [child] if runs[run].end.is_none() && runs[child].read().is_some() => Some(child),
            _ => None,
        };
        let straight: Vec<usize> = std::iter::successors(only_child(&run), only_child).collect();
        let mut run = run;
        if let [.., last] = straight[..]
            && straight.len() >= SHORTEST_COLLAPSED
        {
            let line = self.paint(
                FAINT,
                &format!("{indent}⋯ {} with no fork", counted(straight.len() as u128, "read")),
            );
            self.lines.push(format!("{line}{}", self.effects(last)));
            run = last;
        }
        let children = &runs[run].children;
        let texts: Vec<(String, String)> =
            children.iter().map(|&child| self.values(child)).collect();
        let widest =
            |width: fn(&(String, String)) -> usize| texts.iter().map(width).max().unwrap_or(0);
        let (range_width, example_width) =
            (widest(|text| text.0.chars().count()), widest(|text| text.1.chars().count()));
        let first_read = children.iter().position(|&child| runs[child].read().is_some());
        let branch =
            |(at, (&child, (range, example))): (usize, (&usize, &(String, String)))| Branch {
                run: child,
                indent: indent.to_owned(),
                is_last: at + 1 == children.len(),
                heading: runs[child]
                    .read()
                    .filter(|_| first_read == Some(at))
                    .map(|read| self.heading(read)),
                values: format!(
                    "{}{}",
                    self.paint(CYAN, &format!("{range:range_width$}")),
                    self.paint(FAINT, &format!("{example:example_width$}"))
                ),
            };
        children.iter().zip(&texts).enumerate().rev().map(branch).collect()
    }

    fn heading(&self, read: &Read) -> String {
        let label = label(self.program, read.primitive, read.function, &read.selectors);
        format!(
            "{}  {}",
            self.paint(BOLD, &label),
            self.paint(FAINT, &place(self.program, read.pc, &read.callers))
        )
    }

    /// A branch's range, and its example where that says more.
    fn values(&self, run: usize) -> (String, String) {
        let run = &self.exploration.runs[run];
        match &run.cause {
            Some(Cause::Read(Read { range, input, .. })) => {
                let bytes = input
                    .bytes
                    .iter()
                    .rposition(|&byte| byte != 0)
                    .map(|last| input.bytes[..=last.min(23)].escape_ascii());
                let bytes = bytes.map_or(String::new(), |bytes| format!(" \"{bytes}\""));
                match range {
                    Some(range) if !range.is_single() => {
                        (range.to_string(), format!("  e.g. {}{bytes}", input.value))
                    }
                    _ => (input.value.to_string(), bytes),
                }
            }
            Some(Cause::Interrupt(event)) => match &event.topic {
                Topic::Pin(pin) => {
                    (format!("interrupt on pin {pin}"), format!("  at instruction {}", run.start))
                }
                Topic::Mqtt(topic) => (
                    format!("message on {}", topic.escape_ascii()),
                    format!("  at instruction {}", run.start),
                ),
            },
            None => Default::default(),
        }
    }

    /// What a run does and how it ends.
    fn effects(&self, index: usize) -> String {
        let run = &self.exploration.runs[index];
        let outputs =
            (!run.outputs.is_empty()).then(|| format!("→ {}", printable(&run.outputs.join(", "))));
        let end = run.end.as_ref().map(|end| match end {
            End::Finished => self.paint(FAINT, "■ finished"),
            End::Bound => self.paint(FAINT, "… goes on"),
            End::Trap { pc, callers, message, .. } => self.paint(
                RED,
                &format!(
                    "✖ {} at {}",
                    message.replace('\n', " "),
                    place(self.program, *pc, callers)
                ),
            ),
        });
        let name = (self.style.name)(index).map(|name| self.paint(BOLD, &format!("[{name}]")));
        [outputs, end, name].into_iter().flatten().map(|part| format!("  {part}")).collect()
    }
}
