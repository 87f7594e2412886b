//! The tree that a search has found: each read, with the values that lead down each branch.

use whatif_explore::{Cause, End, Exploration, Read};
use whatif_primitives::Primitive;
use whatif_program::Program;
use whatif_program::text::{counted, grouped};

use super::{Branch, ELSEWHERE, Outline, draw_folded};
use crate::text::{Style, Text};

/// This many reads in a row with no fork are shown as one line.
const SHORTEST_COLLAPSED: usize = 3;
const MOST_FORKING_LINES: usize = 3;
const MOST_BYTES_SHOWN: usize = 24;

struct Drawing<'a> {
    found: &'a Exploration,
    program: &'a Program,
    outline: Outline<Row<'a>>,
    text: Text,
    lines: usize,
}

/// One branch, with its values padded to the width of its siblings'.
struct Row<'a> {
    run: usize,
    /// Whether it stands for the values after `run` whose paths are listed on other branches.
    is_elsewhere: bool,
    /// The read, where this is the first of its branches.
    heading: Option<&'a Read>,
    range: String,
    example: String,
}

/// One path a line: its values, as `run --inputs` takes them, and how it ends.
pub fn list_explored(found: &Exploration, program: &Program, colour: bool) -> String {
    let mut text = Text::default();
    for leaf in found.leaves() {
        let reads = found.route(leaf).into_iter().filter_map(|run| run.read());
        let values: Vec<String> =
            reads.map(|read| read.name(program).listed_text(&read.input)).collect();
        text.plain(values.join(",")).append(effects(found, program, leaf)).plain('\n');
    }
    text.render(colour)
}

/// What lies past `most_lines` is left out, and counted.
pub fn draw_explored(
    found: &Exploration,
    program: &Program,
    most_lines: usize,
    colour: bool,
) -> String {
    if let Some(tree) = &found.folded {
        return draw_folded(found, tree, program, &|_| None).render(colour);
    }
    let (outline, text) = (Outline::new(" "), Text::default());
    let mut drawing = Drawing { found, program, outline, text, lines: 0 };
    let start = effects(found, program, 0);
    if !start.is_empty() {
        drawing.line().plain("start").append(start);
    }
    drawing.add_branches(0, "");
    let mut last_drawn = 0;
    while drawing.lines < most_lines
        && let Some(branch) = drawing.outline.pending.pop()
    {
        last_drawn = last_drawn.max(branch.item.run);
        drawing.draw(branch);
    }
    if !drawing.outline.pending.is_empty() {
        let left = found.leaves().filter(|&leaf| leaf > last_drawn).count();
        drawing.line().plain(format_args!(
            "… and {}; --all or --json shows every one.",
            counted(left, "more path")
        ));
        let forks = found.forks_by_line(program).into_iter().take(MOST_FORKING_LINES);
        let forks: Vec<_> =
            forks.map(|(place, count)| format!("{place} ({})", grouped(count))).collect();
        if !forks.is_empty() {
            drawing
                .line()
                .plain(format_args!("Most forks are at the reads in {}.", forks.join(", ")));
        }
    }
    drawing.text.end_line().render(colour)
}

impl<'a> Drawing<'a> {
    /// Starts a line.
    fn line(&mut self) -> &mut Text {
        self.lines += 1;
        self.text.end_line()
    }

    fn draw(&mut self, Branch { item, indent, corner, below }: Branch<Row>) {
        let (Row { run, is_elsewhere, heading, mut range, mut example }, program) =
            (item, self.program);
        if let Some(read) = heading {
            self.line().push(Style::Faint, &indent).push(Style::Strong, read.name(program));
            self.text.plain("  ").push(Style::Faint, program.describe_call(read.pc, &read.callers));
        }
        let effects =
            if is_elsewhere { self.elsewhere(run) } else { effects(self.found, program, run) };
        if effects.is_empty() {
            let last = if example.trim().is_empty() { &mut range } else { &mut example };
            last.truncate(last.trim_end().len());
            example.truncate(example.trim_end().len());
        }
        self.line().push(Style::Faint, indent + &corner).push(Style::Name, range);
        self.text.push(Style::Faint, example).append(effects);
        if !is_elsewhere {
            self.add_branches(run, &below);
        }
    }

    fn elsewhere(&self, run: usize) -> Text {
        let under = self.found.branch_listing(run).map(|read| {
            let values =
                read.range_text(self.program).unwrap_or_else(|| read.value_text(self.program));
            format!(", as under {} = {values}", read.name(self.program))
        });
        Text::styled(Style::Faint, format_args!("  ↪ {ELSEWHERE}{}", under.unwrap_or_default()))
    }

    /// Queues the branches after a run.
    fn add_branches(&mut self, mut run: usize, indent: &str) {
        let (found, runs) = (self.found, &self.found.runs);
        let only_child = |&run: &usize| match runs[run].children[..] {
            [child]
                if runs[run].end.is_none()
                    && runs[run].elsewhere.is_none()
                    && runs[child].read().is_some() =>
            {
                Some(child)
            }
            _ => None,
        };
        let straight: Vec<usize> = std::iter::successors(only_child(&run), only_child).collect();
        if let [.., last] = straight[..]
            && straight.len() >= SHORTEST_COLLAPSED
        {
            let (reads, effects) =
                (counted(straight.len(), "read"), effects(found, self.program, last));
            self.line()
                .push(Style::Faint, format_args!("{indent}⋯ {reads} with no fork"))
                .append(effects);
            run = last;
        }
        let children = &runs[run].children;
        let mut texts: Vec<[String; 2]> =
            children.iter().map(|&child| values(&runs[child], self.program)).collect();
        let name =
            children.iter().find_map(|&child| runs[child].read()).map(|it| it.name(self.program));
        let elsewhere = runs[run].elsewhere.as_ref().zip(name);
        texts.extend(
            elsewhere.map(|(values, name)| [name.range_text(values.intervals()), String::new()]),
        );
        let [range_width, example_width] = [0, 1]
            .map(|column| texts.iter().map(|text| text[column].chars().count()).max().unwrap_or(0));
        let first_read = children.iter().copied().find(|&child| runs[child].read().is_some());
        let row = |(&child, [range, example]): (&usize, [String; 2])| Row {
            run: child,
            is_elsewhere: child == run,
            heading: runs[child].read().filter(|_| first_read == Some(child)),
            range: format!("{range:range_width$}"),
            example: format!("{example:example_width$}"),
        };
        self.outline.add(indent, children.iter().chain([&run]).zip(texts).map(row).collect(), true);
    }
}

/// A branch's range, and its example where that says more.
fn values(run: &whatif_explore::Run, program: &Program) -> [String; 2] {
    match &run.cause {
        Some(Cause::Read(read)) => {
            let bytes = read.bytes_text(MOST_BYTES_SHOWN);
            match read.range_text(program) {
                // A part's range says all that its example would.
                Some(range)
                    if read.primitive == Primitive::PartInput && read.input.bytes.is_empty() =>
                {
                    [range, String::new()]
                }
                Some(range) => [range, format!("  e.g. {}{bytes}", read.value_text(program))],
                None => [read.value_text(program), bytes],
            }
        }
        Some(Cause::Interrupt(event)) => {
            [event.to_string(), format!("  at instruction {}", run.start)]
        }
        None => Default::default(),
    }
}

/// What a run does and how it ends.
fn effects(found: &Exploration, program: &Program, run: usize) -> Text {
    let mut text = outputs(&found.runs[run].outputs);
    text.append(ending(&found.runs[run], program));
    text
}

pub(super) fn outputs(outputs: &[String]) -> Text {
    let mut text = Text::default();
    if !outputs.is_empty() {
        text.plain(format_args!("  → {}", outputs.join(", ")));
    }
    text
}

pub(super) fn ending(run: &whatif_explore::Run, program: &Program) -> Text {
    let mut text = Text::default();
    match &run.end {
        None => &mut text,
        Some(End::Finished) => text.push(Style::Faint, "  ■ finished"),
        Some(End::Bound) => text.push(Style::Faint, "  … goes on"),
        Some(End::Trap { pc, callers, message, .. }) => {
            let (message, place) =
                (message.replace('\n', " "), program.describe_call(*pc, callers));
            text.push(Style::Bad, format_args!("  ✖ {message} at {place}"))
        }
    };
    text
}
