//! The line table: where in the source each instruction comes from.

mod arrivals;
mod braces;
mod dwarf;
mod files;
mod functions;
mod gaps;
mod listing;
mod resolve;
mod source_map;
mod starts;

pub use files::absolute;
pub use files::{FileId, SourceFile};
pub(crate) use files::{Files, has_extension};
pub(crate) use functions::Functions;
pub use functions::{Function, SourceFrame};
pub(crate) use listing::Listing;
pub use resolve::{LocationError, Resolved};
pub(crate) use source_map::{FoundMap, URL_SECTION};
pub(crate) use starts::Starts;

use crate::{Mark, Program};

/// A place in a source file. Lines and columns count from 1; column 0 is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, ts_rs::TS)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Row {
    pub position: Option<Position>,
    /// The compiler gave no position, so this is that of a neighbouring instruction.
    pub borrowed: bool,
    /// A source map has no entry here, so the position is that of the entry before.
    pub is_carried: bool,
    pub ends_prologue: bool,
    pub mark: Option<Mark>,
}

impl Row {
    fn at(position: Position) -> Self {
        Self { position: Some(position), ..Self::default() }
    }

    /// The position, if it is the instruction's own.
    fn exact(&self) -> Option<Position> {
        self.position.filter(|_| !self.borrowed)
    }
}

#[derive(Default)]
pub(crate) struct Lines {
    pub files: Files,
    /// One for each pc.
    rows: Vec<Row>,
    /// False where the only file is the disassembly.
    has_source: bool,
    pub source_map: Option<FoundMap>,
    pub warnings: Vec<String>,
}

impl Lines {
    pub fn read(program: &Program) -> Self {
        let mut warnings = Vec::new();
        let found = dwarf::read(program, &mut warnings)
            .or_else(|| source_map::read(program, &mut warnings));
        let mut lines = found.unwrap_or_else(|| listing::lines(program));
        lines.warnings = warnings;
        for (recorded, text) in &program.built.sources {
            lines.files.supply_text(recorded, text);
        }
        if let Some(folder) = program.folder() {
            let map_folders = lines.source_map.iter().flat_map(|map| map.source_folders.clone());
            let nearby = folder.ancestors().take(4).map(ToOwned::to_owned);
            lines.files.locate(&map_folders.chain(nearby).collect::<Vec<_>>());
        }
        lines.files.name();
        for body in &program.binary().bodies {
            let rows = &mut lines.rows[body.pcs.start as usize..body.pcs.end as usize];
            gaps::fill(rows, body.operators(program.wasm()), &lines.files);
        }
        lines
    }

    fn empty(program: &Program) -> Self {
        let rows = vec![Row::default(); program.pc_count() as usize];
        Self { files: Files::new(&program.built), rows, has_source: true, ..Self::default() }
    }

    fn if_any(self) -> Option<Self> {
        self.rows.iter().any(|row| row.position.is_some()).then_some(self)
    }

    pub fn row(&self, pc: u32) -> Row {
        self.rows.get(pc as usize).copied().unwrap_or_default()
    }

    pub fn is_user(&self, position: &Position) -> bool {
        self.files.get(position.file).is_user
    }
}

impl Program {
    /// Whether there is a line table. Without one, the only file is the disassembly.
    pub fn has_source(&self) -> bool {
        self.lines().has_source
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.lines().files.list
    }

    /// # Panics
    /// If `file` is not one of this program's.
    pub fn file(&self, file: FileId) -> &SourceFile {
        self.lines().files.get(file)
    }

    pub fn source_text(&self, file: FileId) -> Option<&str> {
        self.files().get(file.0 as usize)?.text()
    }

    pub fn source_line(&self, at: Position) -> Option<&str> {
        self.source_text(at.file)?.lines().nth(at.line.checked_sub(1)? as usize)
    }

    /// `FILE:LINE`
    pub fn position_text(&self, at: Position) -> String {
        format!("{}:{}", self.file(at.file).name, at.line)
    }

    pub fn position(&self, pc: u32) -> Option<Position> {
        self.lines().row(pc).position
    }

    /// The position in the user's own code: for library code inlined there, that of the call.
    pub fn user_position(&self, pc: u32) -> Option<Position> {
        let is_user = |position: &Position| self.lines().is_user(position);
        self.position(pc).filter(is_user).or_else(|| self.call_sites(pc).find(is_user))
    }

    pub fn is_user_code(&self, pc: u32) -> bool {
        self.user_position(pc).is_some()
    }

    /// The position to show: the user's own, or else that in a library.
    pub fn shown_position(&self, pc: u32) -> Option<Position> {
        self.user_position(pc).or_else(|| self.position(pc))
    }

    /// Of a pc and its callers, innermost first, the first in the user's code; else the pc itself.
    pub fn user_pc(&self, pc: u32, callers: impl IntoIterator<Item = u32>) -> u32 {
        [pc].into_iter().chain(callers).find(|&pc| self.is_user_code(pc)).unwrap_or(pc)
    }

    /// The user's line and their call that led there, as in `Lock.ino:8, from line 21`.
    pub fn describe_call(&self, pc: u32, callers: &[u32]) -> String {
        let own = self.user_pc(pc, callers.iter().copied());
        let all = [pc].into_iter().chain(callers.iter().copied());
        let caller = all.filter(|&pc| self.is_user_code(pc)).nth(1);
        let position = |pc| self.user_position(pc).filter(|_| self.has_source());
        match (caller, position(own).zip(caller.and_then(position))) {
            (_, Some((at, from))) if at.file == from.file => {
                format!("{}, from line {}", self.describe(own), from.line)
            }
            (Some(caller), _) => format!("{}, from {}", self.describe(own), self.describe(caller)),
            (None, _) => self.describe(own),
        }
    }

    /// `knock.ts:8`, or `main@131` where there is no source.
    pub fn describe(&self, pc: u32) -> String {
        match self.shown_position(pc).filter(|_| self.has_source()) {
            Some(position) => self.position_text(position),
            None => {
                let function = self.function_at(pc).map_or("", |function| &function.name);
                format!("{function}@{}", self.offset(pc))
            }
        }
    }

    /// What is wrong with the debug information. None of it keeps the program from running.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.lines().warnings.clone();
        let modified = |path: &std::path::Path| path.metadata().and_then(|m| m.modified()).ok();
        let prebuilt = self.path().filter(|path| path.extension().is_some_and(|e| e == "wasm"));
        let built_at = prebuilt.and_then(modified).filter(|_| self.lines().source_map.is_none());
        for file in self.lines().files.ids().filter(|&file| self.file(file).is_user) {
            let source = self.file(file);
            let edited_at = source.path.as_deref().and_then(modified);
            if self.lines_with_code(file).is_empty() {
                continue;
            } else if source.text().is_none() {
                let recorded = crate::text::printable(&source.recorded);
                warnings.push(format!(
                    "the source file {recorded} was not found; put it beside {}",
                    self.name()
                ));
            } else if built_at.is_some() && edited_at > built_at {
                warnings.push(format!(
                    "{} is newer than {}, so its lines may not match; build it again",
                    source.name,
                    self.name()
                ));
            }
        }
        warnings
    }
}
