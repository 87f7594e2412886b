//! Which findings the user wants to hear of, and how much each counts.

use std::collections::BTreeMap;

use whatif_explore::Error;
use whatif_program::{FileId, Position, Program};

use crate::finding::{FindingKind, Severity};
use crate::options::CheckOptions;
use crate::silencing::{Silence, silences};

#[derive(Clone)]
pub(crate) struct Policy {
    allowed: Vec<FindingKind>,
    denied: Vec<FindingKind>,
    /// The kinds that comments silence on each line, where `None` stands for all.
    silenced: BTreeMap<(FileId, u32), Vec<Option<FindingKind>>>,
    /// By pc, its line if a comment is about that. It is empty if there are no such comments.
    silenced_lines: Vec<Option<(FileId, u32)>>,
}

impl Policy {
    pub fn new(program: &Program, options: &CheckOptions) -> Result<Self, Error> {
        let (allowed, denied) = options.kinds()?;
        let mut silenced = BTreeMap::<_, Vec<_>>::new();
        let files = (0..).map(FileId).zip(program.files());
        for (id, file) in files.filter(|(_, file)| file.is_user && program.has_source()) {
            let found = silences(&file.name, program.source_text(id).unwrap_or_default());
            let in_file =
                |(line, problem)| Error::Options(format!("{}:{line}: {problem}", file.name));
            for Silence { line, kinds } in found.map_err(in_file)? {
                let all = kinds.is_empty().then_some(None);
                silenced
                    .entry((id, line))
                    .or_default()
                    .extend(kinds.into_iter().map(Some).chain(all));
            }
        }
        let line_of = |pc| {
            let line = program.user_position(pc).map(|at| (at.file, at.line));
            line.filter(|line| silenced.contains_key(line))
        };
        let pcs = if silenced.is_empty() { 0 } else { program.pc_count() };
        let silenced_lines = (0..pcs).map(line_of).collect();
        Ok(Self { allowed, denied, silenced, silenced_lines })
    }

    /// Whether a kind is wanted nowhere.
    #[inline]
    pub fn allows(&self, kind: FindingKind) -> bool {
        self.allowed.iter().any(|it| it.name == kind.name)
    }

    /// How much a finding at the user's `pc` counts, or `None` if it is not wanted there.
    #[inline]
    pub fn severity(&self, kind: FindingKind, pc: u32) -> Option<Severity> {
        self.severity_on(kind, self.silenced_lines.get(pc as usize).copied().flatten())
    }

    /// The same for a place that may have no code.
    pub fn severity_at(&self, kind: FindingKind, at: Position) -> Option<Severity> {
        self.severity_on(kind, Some((at.file, at.line)))
    }

    #[inline]
    fn severity_on(&self, kind: FindingKind, line: Option<(FileId, u32)>) -> Option<Severity> {
        let is_named = |it: &FindingKind| it.name == kind.name;
        let silenced = line.and_then(|line| self.silenced.get(&line));
        if self.allows(kind)
            || silenced.is_some_and(|all| all.iter().any(|it| it.iter().all(is_named)))
        {
            return None;
        }
        Some(if self.denied.iter().any(is_named) { Severity::Fault } else { kind.severity })
    }

    pub fn allowed(&self) -> &[FindingKind] {
        &self.allowed
    }

    /// The lines that comments silence, in order.
    pub fn silenced_lines(&self) -> impl Iterator<Item = Position> {
        self.silenced.keys().map(|&(file, line)| Position { file, line, column: 0 })
    }
}
