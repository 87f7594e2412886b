//! A check's report as a terminal shows it.

use unicode_width::UnicodeWidthStr;
use whatif_check::{Checked, Finding, Severity};
use whatif_program::text::printable;
use whatif_program::{Position, Program};

use crate::text::{Style, Text};

/// Of a longer source line, only so many bytes on each side of the column are shown.
const MOST_AROUND_COLUMN: usize = 100;

/// Every finding and the summary, with no newline at the end. It is safe to print.
pub fn describe_check(checked: &Checked, program: &Program, colour: bool) -> String {
    let mut text = Text::default();
    for finding in checked.findings.iter().chain(&checked.warnings) {
        text.append(describe_finding(finding, program)).plain('\n');
    }
    let (summary, conclusion) = (checked.summary(), checked.conclusion());
    let style = match (checked.findings.is_empty(), checked.verdict.complete) {
        (false, _) => Style::Bad,
        (true, false) => Style::Strong,
        (true, true) => Style::Good,
    };
    match summary.strip_suffix(&conclusion) {
        Some(above) => text.plain(above).push(style, conclusion),
        None => text.plain(summary),
    };
    text.render(colour)
}

/// The place and message, the source line, the inputs and the fix, in whole lines.
pub(crate) fn describe_finding(finding: &Finding, program: &Program) -> Text {
    let is_fault = finding.kind.severity == Severity::Fault;
    let (title, style) = if is_fault { ("error", Style::Bad) } else { ("warning", Style::Name) };
    let mut text = Text::styled(Style::Strong, format_args!("{}: ", finding.place(program)));
    text.push(style, format_args!("{title}: ")).push(Style::Strong, &finding.message);
    text.push(Style::Faint, format_args!(" [{}]", finding.kind.name)).plain('\n');
    text.append(finding.position.and_then(|at| excerpt(program, at, style)).unwrap_or_default());
    let story = &finding.witness.story;
    if !story.is_empty() {
        text.line("  Inputs:");
        for (what, remark) in story.columns() {
            text.plain(format_args!("    {what}")).push(Style::Faint, remark).plain('\n');
        }
    } else if is_fault && !finding.witness.runs.is_empty() {
        text.line("  It needs no input.");
    }
    if !finding.fix.is_empty() {
        text.push(Style::Good, "  Fix: ").line(finding.fix);
    }
    text
}

/// The source line, and a caret under the column if that is known.
fn excerpt(program: &Program, at: Position, style: Style) -> Option<Text> {
    let line = program.source_line(at)?.trim_end();
    let column = at.column.saturating_sub(1) as usize;
    let (before, after) = line.split_at(line.floor_char_boundary(column));
    let (before, after) = match before.trim_start() {
        "" => ("", after.trim_start()),
        before => (before, after),
    };
    let from = before.ceil_char_boundary(before.len().saturating_sub(MOST_AROUND_COLUMN));
    let to = after.floor_char_boundary(MOST_AROUND_COLUMN);
    let dots = |is_cut| if is_cut { "…" } else { "" };
    let shown = |part: String| printable(&part).replace('\t', " ");
    let before = shown(format!("{}{}", dots(from > 0), &before[from..]));
    let after = shown(format!("{}{}", &after[..to], dots(to < after.len())));
    let mut text = Text::styled(Style::Faint, format_args!("{:>6} | ", at.line));
    text.plain(&before).line(after);
    if at.column > 0 {
        text.push(Style::Faint, "       | ").plain(" ".repeat(before.width())).push(style, '^');
    }
    text.end_line();
    Some(text)
}
