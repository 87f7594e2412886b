//! Commands that look for bugs, and that keep what they find.

use serde::Serialize;
use whatif_check::{Destination, Finding};
use whatif_client::{NodeId, Report, ReportItem, Result, Severity, refusal, refuse};
use whatif_program::text;
use whatif_scenario::Scenario;

use crate::Format;
use crate::answer::Reply;
use crate::findings::describe_finding;
use crate::text::{Style, Text};
use crate::{CheckFlags, Console, bounds, export_to, words};

#[derive(Serialize)]
struct Placed<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    node: Option<NodeId>,
}

fn add_way(text: &mut Text, item: &ReportItem) {
    if let Some(node) = item.node {
        text.push(Style::Faint, format_args!("    `slide {node}` goes there.\n"));
    }
}

fn reply(mut text: Text, report: &Report) -> Reply {
    text.line(&report.summary);
    let mut reply = Reply::message(text);
    reply.brief = Some(report.summary.clone());
    reply
}

fn listed(report: &Report) -> Reply {
    let mut text = Text::default();
    for item in &report.items {
        match item.severity {
            Severity::Fault => text.push(Style::Bad, "✖ "),
            _ => text.push(Style::Good, "✔ "),
        };
        text.line(&item.title);
        item.detail.lines().for_each(|line| _ = text.line(format_args!("    {line}")));
        add_way(&mut text, item);
    }
    reply(text, report)
}

pub fn check(console: &mut Console, arguments: &str) -> Result<Reply> {
    check_from(console, None, arguments)
}

/// Without a node, the check starts at the current one.
pub fn check_from(console: &mut Console, from: Option<NodeId>, arguments: &str) -> Result<Reply> {
    let (debugger, (bounds, flags)) =
        (&console.debugger, bounds::parse_with::<CheckFlags>(arguments)?);
    let (checked, report) = debugger.check(from, &bounds, &flags.into())?;
    let (program, mut text, mut placed) = (debugger.program(), Text::default(), Vec::new());
    for (finding, item) in checked.findings.iter().chain(&checked.warnings).zip(&report.items) {
        text.append(describe_finding(finding, &program));
        add_way(&mut text, item);
        placed.push(Placed { finding, node: item.node });
    }
    let (findings, warnings) = placed.split_at(checked.findings.len());
    Ok(reply(text, &report)
        .with("complete", report.complete)
        .with("incomplete_because", &checked.verdict.incomplete_because)
        .with("exhaustive", checked.verdict.exhaustive)
        .with("assumptions", &checked.verdict.assumptions)
        .with("assumed_away", &checked.assumed_away)
        .with("bounds", &checked.verdict.bounds)
        .with("unreported", &checked.unreported)
        .with("lines", &checked.lines)
        .with("findings", findings)
        .with("warnings", warnings))
}

pub fn reach(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (debugger, now) = (&console.debugger, console.debugger.now());
    let (head, condition) = words::split_at_word(arguments, "if");
    let (location, flags) = if head.starts_with('"') {
        words::quoted(head)?
    } else {
        let flags_at = if head.starts_with("--") { Some(0) } else { head.find(" --") };
        let (location, flags) = head.split_at(flags_at.unwrap_or(head.len()));
        (location.to_owned(), flags)
    };
    let location = match location.trim().parse::<u32>() {
        Ok(line) => format!("{}:{line}", now.program().file(now.current_file()).name),
        Err(_) => location,
    };
    let destination =
        Destination { location: Some(location), condition: condition.map(Into::into) };
    let bounds = bounds::parse(flags)?;
    let (reached, report) = debugger.reach(None, &bounds, &destination)?;
    Ok(listed(&report)
        .with("complete", report.complete)
        .with("incomplete_because", &reached.verdict.incomplete_because)
        .with("exhaustive", reached.verdict.exhaustive)
        .with("assumptions", &reached.verdict.assumptions)
        .with("bounds", &reached.verdict.bounds)
        .with("reached", reached.reached)
        .with("inputs", &reached.witness.inputs)
        .with("interrupts", &reached.witness.interrupts)
        .with("end", report.ends.first()))
}

pub fn test(console: &mut Console, arguments: &str) -> Result<Reply> {
    let scenarios = Scenario::read(&words::path(arguments, "test lamp.scenario")?)?;
    let report = whatif_scenario::test(&console.debugger, &scenarios)?;
    let result = |item: &ReportItem| {
        let passed = item.severity == Severity::Success;
        let difference = (!passed).then_some(&item.detail);
        serde_json::json!({ "name": item.title, "passed": passed, "difference": difference, "node": item.node })
    };
    Ok(listed(&report).with("scenarios", report.items.iter().map(result).collect::<Vec<_>>()))
}

pub fn import(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (file, flags) = arguments.split_at(arguments.find(" --column").unwrap_or(arguments.len()));
    let path = words::path(file.trim(), "import log.csv")?;
    let mut columns = words::flags(flags)?;
    columns.retain(|word| word != "--column");
    let name = path.display().to_string();
    let log = text::read(&path).map_err(|error| refusal!("cannot read {name}: {error}"))?;
    let report = whatif_scenario::import(
        &console.debugger,
        console.debugger.now().node(),
        &name,
        &log,
        &columns,
    )?;
    Ok(listed(&report).with("end", report.ends.first()))
}

pub fn export(console: &mut Console, arguments: &str) -> Result<Reply> {
    let debugger = &console.debugger;
    let (ends, file) = match words::first(arguments) {
        ("found", file) if !file.is_empty() => match debugger.report() {
            Some(report) if !report.ends.is_empty() => (report.ends.clone(), file),
            _ => refuse!("the last search found no path; `suggest --cover` finds a covering set"),
        },
        (name, file) if !file.is_empty() && name.starts_with(|c: char| c.is_ascii_digit()) => {
            (vec![debugger.node(name)?], file)
        }
        (name, file)
            if !file.is_empty()
                && let Ok(node) = debugger.node(name) =>
        {
            (vec![node], file)
        }
        _ => (vec![debugger.now().node()], arguments),
    };
    let path = words::path(file, "export lamp.scenario")?;
    let format: Format = path.extension().unwrap_or_default().to_string_lossy().parse()?;
    Ok(Reply::message(export_to(debugger, &path, format, &ends)?))
}
