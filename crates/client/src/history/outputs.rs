//! All outputs of a run, uncut, so that a front end can show where two runs differ.

use whatif_explore::OutputSummary;
use whatif_primitives::{Action, Call, Drawing, Output, Role, Stream, World};
use whatif_program::Program;

const MOST_SUBJECTS: usize = 64;
const MOST_TEXT_BYTES: usize = 2000;

/// What an output acts on.
#[derive(PartialEq)]
enum Subject {
    Lcd,
    Display(u32),
    Named(String),
    Import(u32),
}

enum Entry<'a> {
    /// All that was printed to a stream.
    Text(Vec<u8>),
    Other(OutputSummary<'a>),
}

/// The net effect on each subject, in the order in which each was first used.
pub(super) struct AllOutputs<'a> {
    program: &'a Program,
    entries: Vec<(Subject, Entry<'a>)>,
}

impl<'a> AllOutputs<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, entries: Vec::new() }
    }

    pub fn add(&mut self, call: &Call, action: Action) {
        let is_lcd =
            matches!(call.primitive.spec().role, Role::ControlsLcd | Role::Writes(Stream::Lcd));
        let (subject, text) = match () {
            () if is_lcd => (Subject::Lcd, None),
            () if Drawing::of(call).is_some() => (Subject::Display(call.uint(0)), None),
            () => match self.program.output_of(call, action) {
                Some(Output::Mode { .. }) => return,
                Some(Output::Text { stream, bytes }) => (Subject::Named(stream), Some(bytes)),
                Some(output) => (Subject::Named(output.subject()), None),
                None => (Subject::Import(call.function), None),
            },
        };
        let known = self.entries.iter().position(|(known, _)| *known == subject);
        let index = known.unwrap_or(self.entries.len());
        if known.is_none() && index < MOST_SUBJECTS {
            let other = || Entry::Other(OutputSummary::new(self.program));
            self.entries
                .push((subject, text.as_ref().map_or_else(other, |_| Entry::Text(Vec::new()))));
        }
        match self.entries.get_mut(index) {
            Some((_, Entry::Text(all))) => {
                // One byte more than is shown tells that there are more.
                let room = (MOST_TEXT_BYTES + 1).saturating_sub(all.len());
                all.extend(text.into_iter().flatten().take(room));
            }
            Some((_, Entry::Other(summary))) => summary.add(call, action),
            None => {}
        }
    }

    /// Worded as [`OutputSummary`] words them. `world` is as the run leaves it.
    pub fn describe(&self, world: &World) -> Vec<String> {
        let texts = |(subject, entry): &(Subject, Entry)| match (subject, entry) {
            (Subject::Named(stream), Entry::Text(bytes)) if !bytes.trim_ascii().is_empty() => {
                let rest = if bytes.len() > MOST_TEXT_BYTES { "..." } else { "" };
                vec![format!("{stream} {:?}{rest}", String::from_utf8_lossy(bytes).trim())]
            }
            (_, Entry::Text(_)) => Vec::new(),
            (_, Entry::Other(summary)) => summary.describe(self.program, world),
        };
        let more = (self.entries.len() == MOST_SUBJECTS).then(|| "...".to_owned());
        self.entries.iter().flat_map(texts).chain(more).collect()
    }
}
