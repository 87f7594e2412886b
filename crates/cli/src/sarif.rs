//! A check's report in SARIF 2.1.0, which editors and code-hosting sites read.

use std::path::{Component, Path, PathBuf};

use anyhow::Result;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use whatif_check::{Checked, Finding, FindingKind, Severity, StoryLine};
use whatif_program::user_file::FileKind;
use whatif_program::{Position, Program};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
/// The name of the folder that every URI is relative to.
const ROOT: &str = "SRCROOT";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub fn write(path: &Path, checked: &Checked, program: &Program) -> Result<()> {
    let log = Writer::new(program)?.log(checked);
    Ok(FileKind::Sarif.write(path, format!("{log:#}\n").as_bytes())?)
}

struct Writer<'a> {
    program: &'a Program,
    root: PathBuf,
}

impl<'a> Writer<'a> {
    /// The root is the working folder, or else the nearest above it that holds the user's files.
    fn new(program: &'a Program) -> Result<Self> {
        let here = std::env::current_dir()?;
        let files = program.files().iter().filter(|file| file.is_user);
        let paths: Vec<_> = files.filter_map(|file| file.path.as_deref()).collect();
        let root = here.ancestors().find(|folder| paths.iter().all(|it| it.starts_with(folder)));
        Ok(Self { program, root: root.unwrap_or(&here).to_owned() })
    }

    fn log(&self, checked: &Checked) -> Value {
        let all = || checked.findings.iter().chain(&checked.warnings);
        let mut kinds: Vec<FindingKind> = Vec::new();
        for kind in checked.looked_for.iter().copied().chain(all().map(|it| it.kind)) {
            if kinds.iter().all(|other| other.name != kind.name) {
                kinds.push(kind);
            }
        }
        let gaps = checked.verdict.incomplete_because.iter().map(|reason| {
            json!({ "level": "warning", "message": message(&format!("Incomplete: {reason}.")) })
        });
        let root = format!("file:///{}/", uri(&self.root)).replace("////", "///");
        json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": {
                    "name": "whatif",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": kinds.iter().map(rule).collect::<Vec<_>>(),
                } },
                "invocations": [{
                    "executionSuccessful": true,
                    "toolExecutionNotifications": gaps.collect::<Vec<_>>(),
                }],
                "originalUriBaseIds": { ROOT: { "uri": root } },
                "columnKind": "utf16CodeUnits",
                "results": all().map(|finding| self.result(finding, &kinds)).collect::<Vec<_>>(),
                "properties": {
                    "complete": checked.verdict.complete,
                    "exhaustive": checked.verdict.exhaustive,
                    "summary": checked.summary(),
                },
            }],
        })
    }

    fn result(&self, finding: &Finding, kinds: &[FindingKind]) -> Value {
        let location = self.location(finding.position, finding.pc);
        let mut result = json!({
            "ruleId": finding.kind.name,
            "ruleIndex": kinds.iter().position(|kind| kind.name == finding.kind.name),
            "level": level(finding.kind.severity),
            "message": message(format!("{}. {}", finding.message.trim_end_matches('.'), finding.fix).trim_end()),
            "locations": [&location],
        });
        if !finding.witness.story.is_empty() {
            let mut end = json!({ "location": location, "importance": "essential" });
            end["location"]["message"] = message(&finding.message);
            let lines = &finding.witness.story.lines;
            let steps = (0..lines.len()).map(|first| self.step(&lines[first..], finding));
            let steps: Vec<_> = steps.chain([end]).collect();
            result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
        }
        result
    }

    /// The step for the first of some lines. A heading is placed with the line below it.
    fn step(&self, lines: &[StoryLine], finding: &Finding) -> Value {
        let pc = lines.iter().find_map(|line| line.pc).unwrap_or(finding.pc);
        let position = self.program.shown_position(pc).filter(|_| self.program.has_source());
        let mut location = self.location(position, pc);
        location["message"] = message(&lines[0].text);
        json!({ "location": location, "nestingLevel": u8::from(lines[0].is_in_cycle) })
    }

    /// Without source, it is an offset in the module.
    fn location(&self, position: Option<Position>, pc: u32) -> Value {
        let program = self.program;
        let (path, name, region) = match position.filter(|at| at.line > 0 && program.has_source()) {
            Some(at) => {
                let mut region = json!({ "startLine": at.line });
                if let Some(line) = program.source_line(at).filter(|_| at.column > 0) {
                    let before = &line[..line.floor_char_boundary(at.column as usize - 1)];
                    region["startColumn"] = json!(before.encode_utf16().count() + 1);
                }
                let file = program.file(at.file);
                (file.path.as_deref(), file.name.as_str(), region)
            }
            None => (program.path(), program.name(), json!({ "byteOffset": program.offset(pc) })),
        };
        let relative = path.and_then(|path| path.strip_prefix(&self.root).ok());
        let artifact =
            json!({ "uri": uri(relative.unwrap_or(Path::new(name))), "uriBaseId": ROOT });
        json!({ "physicalLocation": { "artifactLocation": artifact, "region": region } })
    }
}

fn rule(kind: &FindingKind) -> Value {
    let (first, rest) = kind.description.split_at(kind.description.ceil_char_boundary(1));
    json!({
        "id": kind.name,
        "shortDescription": message(&format!("{}{rest}.", first.to_uppercase())),
        "help": message(kind.fix),
        "defaultConfiguration": { "level": level(kind.severity) },
    })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Fault => "error",
        Severity::Warning => "warning",
    }
}

/// In SARIF's messages, a single brace starts a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

/// A path as a URI writes it, with no slash at the start.
fn uri(path: &Path) -> String {
    let parts = path.components().filter_map(|part| match part {
        Component::RootDir => None,
        Component::Prefix(drive) => Some(drive.as_os_str().to_string_lossy().into_owned()),
        _ => Some(percent_encode(part.as_os_str().as_encoded_bytes(), ESCAPED).to_string()),
    });
    parts.collect::<Vec<_>>().join("/")
}
