//! The tree in forms that other tools read.

mod dot;
mod graph;
mod svg;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::str::FromStr;

use whatif_client::{Debugger, Error, NodeId, Result, refusal, refuse};
use whatif_program::text::counted;
use whatif_program::user_file::FileKind;
use whatif_program::{FileId, text};
use whatif_scenario::Scenario;

use self::graph::Graph;

const MOST_SCENARIOS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Scenarios,
    Svg,
    Dot,
    Lcov,
}

impl FromStr for Format {
    type Err = Error;

    /// By the extension of its files.
    fn from_str(extension: &str) -> Result<Self> {
        Ok(match &*extension.to_lowercase() {
            "scenario" | "scenarios" => Self::Scenarios,
            "svg" => Self::Svg,
            "dot" | "gv" => Self::Dot,
            "lcov" | "info" => Self::Lcov,
            _ => refuse!("name a file that ends in .scenario, .svg, .dot or .lcov"),
        })
    }
}

impl Format {
    pub fn file_kind(self) -> FileKind {
        match self {
            Self::Scenarios => FileKind::Scenarios,
            Self::Svg => FileKind::Svg,
            Self::Dot => FileKind::Dot,
            Self::Lcov => FileKind::Lcov,
        }
    }
}

/// The paths to these nodes as scenarios, or the whole tree in another format.
pub fn export(debugger: &Debugger, format: Format, ends: &[NodeId]) -> Result<String> {
    Ok(match format {
        Format::Scenarios => Scenario::append("", "", &scenarios(debugger, ends)?.0)?.0,
        Format::Svg => svg::draw(&Graph::of(debugger)),
        Format::Dot => dot::draw(&Graph::of(debugger)),
        Format::Lcov => lcov(debugger),
    })
}

/// Writes a file, and says what it did. A file of scenarios keeps those that it has.
pub fn export_to(
    debugger: &Debugger,
    path: &Path,
    format: Format,
    ends: &[NodeId],
) -> Result<String> {
    format.file_kind().check_path(path)?;
    let name = path.display().to_string();
    let (text, said) = if format == Format::Scenarios {
        let old = if path.is_file() { text::read(path) } else { Ok(String::new()) };
        let old = old.map_err(|error| refusal!("cannot read {name}: {error}"))?;
        let (scenarios, left_out) = scenarios(debugger, ends)?;
        let (text, added) = Scenario::append(&old, &name, &scenarios)?;
        let known = match scenarios.len() - added {
            0 => String::new(),
            known => format!(", which had {known} already"),
        };
        let left_out =
            left_out.iter().map(|it| format!("\nLeft out, as no one run shows it: {it}"));
        let (added, left_out) = (counted(added, "scenario"), left_out.collect::<String>());
        (text, format!("Added {added} to {name}{known}{left_out}"))
    } else {
        (export(debugger, format, ends)?, format!("Wrote {name}"))
    };
    format.file_kind().write(path, text.as_bytes())?;
    Ok(said)
}

/// Also gives the titles of the findings that no scenario can hold.
fn scenarios(debugger: &Debugger, ends: &[NodeId]) -> Result<(Vec<Scenario>, Vec<String>)> {
    if ends.len() > MOST_SCENARIOS {
        refuse!("over {MOST_SCENARIOS} scenarios are too many; keep a covering set with --cover");
    }
    let (mut scenarios, mut left_out, mut with_findings) =
        (Vec::new(), Vec::new(), BTreeSet::new());
    for &node in ends {
        match &debugger.findings_at(node)[..] {
            [] => scenarios.push(Scenario::of_path(debugger, node)?),
            // Each finding at a node has listed it.
            _ if !with_findings.insert(node) => {}
            findings => {
                for finding in findings {
                    match Scenario::of_finding(debugger, finding)? {
                        Some(scenario) => scenarios.push(scenario),
                        None => left_out.push(finding.title.clone()),
                    }
                }
            }
        }
    }
    Ok((scenarios, left_out))
}

/// A line counts once if any known path reaches it.
fn lcov(debugger: &Debugger) -> String {
    let (program, mut text) = (debugger.program(), String::new());
    for (id, file) in (0..).map(FileId).zip(program.files()).filter(|(_, file)| file.is_user) {
        let (lines, covered) = (program.lines_with_code(id), debugger.covered_lines(id));
        if lines.is_empty() {
            continue;
        }
        let path = file.path.as_ref().map_or(file.name.clone(), |it| it.display().to_string());
        let _ = writeln!(text, "TN:\nSF:{}", path.replace('\n', " "));
        let is_hit = |line: &&u32| covered.binary_search(line).is_ok();
        text.extend(lines.iter().map(|line| format!("DA:{line},{}\n", u8::from(is_hit(&line)))));
        let (found, hit) = (lines.len(), lines.iter().filter(is_hit).count());
        let _ = writeln!(text, "LF:{found}\nLH:{hit}\nend_of_record");
    }
    text
}
