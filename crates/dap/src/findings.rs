//! A check's findings, which editors show as diagnostics. The protocol has no message for those.

use std::sync::Arc;

use whatif_client::{Severity, Story};
use whatif_console::Console;
use whatif_program::{FileId, Position, Program, text};

use crate::client::{Request, Result};
use crate::console::result_of;
use crate::messages::{Check, Finding, FindingInput, Notification, SourcePlace};
use crate::session::Session;

impl Session {
    /// Unlike the console's `check`, it starts at the program's start.
    pub fn check(&mut self, request: &Request) -> Result<()> {
        let (Check { bounds }, request) = (request.parse()?, request.clone());
        self.start_job(
            Some(request.seq),
            move |debugger| {
                Console::new(debugger.clone()).check_from_start(&bounds.unwrap_or_default())
            },
            move |session, answer| session.link.client.respond(&request, result_of(&answer)),
        );
        Ok(())
    }

    /// Tells of a new check's findings, or that those of an old program are gone.
    pub fn tell_findings(&mut self) {
        let stories = self.debugger.report().and_then(|report| report.last_check.clone());
        let is_told = match (&stories, &self.findings) {
            (Some(new), Some(old)) => Arc::ptr_eq(new, old),
            (new, old) => new.is_none() && old.is_none(),
        };
        if is_told {
            return;
        }
        let program = self.debugger.program();
        let findings = stories.iter().flat_map(|it| it.iter()).map(|it| self.finding(&program, it));
        let findings = findings.collect();
        let own = (0..).map(FileId).zip(program.files()).filter(|(_, file)| file.is_user);
        let own: Vec<_> = own.map(|(id, _)| id).collect();
        let is_stale = own.iter().any(|&id| is_edited(&program, id));
        let sources = own.into_iter().map(|id| self.sources.describe(&program, id)).collect();
        self.findings = stories;
        self.link.client.event(Notification::Findings { findings, sources, is_stale });
    }

    fn finding(&mut self, program: &Program, story: &Story) -> Finding {
        let mut place = |position: Option<Position>| {
            position.map(|at| SourcePlace {
                source: self.sources.describe(program, at.file),
                line: self.link.conventions.line_out(at.line),
                column: self.sources.column(program, at),
            })
        };
        let inputs = story.steps.iter();
        Finding {
            inputs: inputs
                .map(|it| FindingInput { text: it.text.clone(), place: place(it.position) })
                .collect(),
            place: place(story.position),
            severity: if story.severity == Severity::Fault { "fault" } else { "warning" },
            kind: story.kind.clone(),
            message: story.message.clone(),
            fix: story.fix.clone(),
            node: story.before.map(String::from),
        }
    }
}

/// Whether a file has been saved with another text since the program was built.
fn is_edited(program: &Program, id: FileId) -> bool {
    let saved = program.file(id).path.as_deref().and_then(|path| text::read(path).ok());
    saved.zip(program.source_text(id)).is_some_and(|(saved, built)| saved != built)
}
