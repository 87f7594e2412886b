//! The tree in forms that other tools read.

mod dot;
mod graph;
mod svg;

use std::fmt::Write;
use std::path::Path;
use std::str::FromStr;

use whatif_program::{FileId, text, write_atomically};

use self::graph::Graph;
use crate::console::counted;
use crate::error::{refusal, refuse};
use crate::{Debugger, Error, NodeId, Result, Scenario};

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

impl Debugger {
    /// The paths to these nodes as scenarios, or the whole tree in another format.
    pub fn export(&self, format: Format, ends: &[NodeId]) -> Result<String> {
        Ok(match format {
            Format::Scenarios => Scenario::append("", "", &self.scenarios(ends)?)?.0,
            Format::Svg => svg::draw(&Graph::of(self)),
            Format::Dot => dot::draw(&Graph::of(self)),
            Format::Lcov => self.lcov(),
        })
    }

    /// Writes a file, and says what it did. A file of scenarios keeps those that it has.
    pub fn export_to(&self, path: &Path, format: Format, ends: &[NodeId]) -> Result<String> {
        let name = path.display().to_string();
        let (text, said) = if format == Format::Scenarios {
            let old = if path.is_file() { text::read(path) } else { Ok(String::new()) };
            let old = old.map_err(|error| refusal!("cannot read {name}: {error}"))?;
            let (text, added) = Scenario::append(&old, &name, &self.scenarios(ends)?)?;
            let known = match ends.len() - added {
                0 => String::new(),
                known => format!(", which had {known} already"),
            };
            (
                text,
                format!(
                    "Added {} to {name}{known}",
                    counted(added as u64, "scenario", "scenarios")
                ),
            )
        } else {
            (self.export(format, ends)?, format!("Wrote {name}"))
        };
        let written = write_atomically(path, text.as_bytes());
        written.map(|()| said).map_err(|error| refusal!("cannot write {name}: {error}"))
    }

    fn scenarios(&self, ends: &[NodeId]) -> Result<Vec<Scenario>> {
        if ends.len() > MOST_SCENARIOS {
            refuse!(
                "over {MOST_SCENARIOS} scenarios are too many; keep a covering set with --cover"
            );
        }
        ends.iter().map(|&node| self.scenario(node)).collect()
    }

    /// A line counts once if any known path reaches it.
    fn lcov(&self) -> String {
        let (program, mut text) = (self.program(), String::new());
        for (id, file) in (0..).map(FileId).zip(program.files()).filter(|(_, file)| file.is_user) {
            let (lines, covered) = (program.lines_with_code(id), self.covered_lines(id));
            if lines.is_empty() {
                continue;
            }
            let path = file.path.as_ref().map_or(file.name.clone(), |it| it.display().to_string());
            let _ = writeln!(text, "TN:\nSF:{}", path.replace('\n', " "));
            let is_hit = |line: &&u32| covered.binary_search(line).is_ok();
            text.extend(
                lines.iter().map(|line| format!("DA:{line},{}\n", u8::from(is_hit(&line)))),
            );
            let (found, hit) = (lines.len(), lines.iter().filter(is_hit).count());
            let _ = writeln!(text, "LF:{found}\nLH:{hit}\nend_of_record");
        }
        text
    }
}

/// Text for an XML element or attribute. What XML cannot hold at all is spelled out.
pub fn xml_text(text: &str) -> String {
    let text = text::printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
