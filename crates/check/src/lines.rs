//! How many of the user's lines a search has reached.

use std::collections::BTreeMap;

use serde::Serialize;
use whatif_program::Program;
use whatif_program::text::{counted, grouped};

/// Stretches of lines past this many are only counted in the text.
const MOST_NAMED: usize = 8;

/// Only lines that have code count.
#[derive(Clone, Debug, Serialize)]
pub struct LinesReached {
    pub reached: usize,
    pub total: usize,
    pub unreached: Vec<SourceLine>,
    /// Those that no run was found to, and that a proof could not rule out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<SourceLine>,
}

#[derive(Clone, Debug, Serialize)]
pub struct SourceLine {
    pub file: String,
    pub line: u32,
    /// Whether the line with code before it was not reached either.
    #[serde(skip)]
    continues: bool,
}

impl LinesReached {
    /// `executed` and `possible` are by pc. `None` for a program without source.
    pub(crate) fn new(program: &Program, executed: &[bool], possible: &[bool]) -> Option<Self> {
        let mut lines = BTreeMap::<_, (bool, bool)>::new();
        for pc in program.line_starts().filter(|_| program.has_source()) {
            if let Some(at) = program.user_position(pc) {
                let (is_reached, is_possible) = lines.entry((at.file, at.line)).or_default();
                *is_reached |= executed[pc as usize];
                *is_possible |= possible.get(pc as usize) == Some(&true);
            }
        }
        let (mut unreached, mut undecided, mut missing_in) = (Vec::new(), Vec::new(), None);
        for (&(file, line), &(is_reached, is_possible)) in &lines {
            let continues =
                std::mem::replace(&mut missing_in, (!is_reached && !is_possible).then_some(file))
                    == Some(file);
            let list = if is_possible { &mut undecided } else { &mut unreached };
            list.extend((!is_reached).then(|| SourceLine {
                file: program.file(file).name.clone(),
                line,
                continues,
            }));
        }
        let total = lines.len();
        (total > 0).then(|| Self {
            reached: total - unreached.len() - undecided.len(),
            total,
            unreached,
            undecided,
        })
    }

    /// As in `Reached 12 of 15 lines, but not Lock.ino:7, 9-10.`
    pub(crate) fn sentence(&self) -> String {
        let stretches: Vec<_> = self.unreached.chunk_by(|_, next| next.continues).collect();
        let mut last_file = "";
        let mut names: Vec<String> = (stretches.iter().take(MOST_NAMED))
            .map(|lines| {
                let (SourceLine { file, line, .. }, last) =
                    (&lines[0], lines[lines.len() - 1].line);
                let is_new = std::mem::replace(&mut last_file, file) != file;
                let start = if is_new { format!("{file}:{line}") } else { line.to_string() };
                if last == *line { start } else { format!("{start}-{last}") }
            })
            .collect();
        let unnamed: usize = stretches.iter().skip(MOST_NAMED).map(|lines| lines.len()).sum();
        names.extend((unnamed > 0).then(|| format!("and {unnamed} more that --json lists")));
        let missed = if names.is_empty() {
            String::new()
        } else {
            format!(", but not {}", names.join(", "))
        };
        let open = match self.undecided.len() {
            0 => String::new(),
            count => format!(
                " No fault lies in {} that may or may not be reachable.",
                counted(count, "more line")
            ),
        };
        format!(
            "Reached {} of {}{missed}.{open}",
            grouped(self.reached),
            counted(self.total, "line")
        )
    }
}
