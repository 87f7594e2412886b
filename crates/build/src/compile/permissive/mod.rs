//! Builds what the Arduino IDE's compiler lets pass with `-fpermissive`, and clang does not.
//!
//! Where clang has no flag for it, a copy of the source is mended, with every line in its place.

mod edits;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::clang::{Clang, CompileUnit};
use super::diagnostic::Diagnostic;
use super::error::CompileError;
use super::files;
use super::store::StoredOutput;
use crate::cache::Key;

pub(super) const FLAGS: &[&str] = &[
    "-Wno-error=address-of-temporary",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=incompatible-function-pointer-types",
    "-Wno-error=increment-bool",
    "-Wno-error=int-conversion",
    "-Wno-error=non-pod-varargs",
    "-Wno-error=return-mismatch",
    "-Wno-error=return-type",
    "-Wno-dynamic-exception-spec",
    "-Wno-enum-constexpr-conversion",
    "-Wno-invalid-constexpr",
    "-Wno-invalid-token-paste",
    "-Wno-missing-template-arg-list-after-template-kw",
    "-Wno-static-float-init",
];
const FOR_RANGES: [&str; 2] = ["-fdiagnostics-print-source-range-info", "-ferror-limit=500"];
/// One mistake can hide the next, as when two arguments of a call need a cast.
const MOST_ROUNDS: usize = 6;

pub(super) fn compile(clang: &Clang, unit: CompileUnit) -> Result<StoredOutput, CompileError> {
    let first_error = match clang.compile(unit) {
        Err(CompileError::Rejected(text)) if !matches!(unit, CompileUnit::Core(_)) => text,
        other => return other,
    };
    let mut copies = MendedCopies::default();
    let mut error = first_error.clone();
    for _ in 0..MOST_ROUNDS {
        if !Diagnostic::errors_in(&error).iter().any(edits::may_be_mended) {
            break;
        }
        match copies.compile(clang, unit, &FOR_RANGES) {
            Err(CompileError::Rejected(text)) if copies.mend(clang, &text) => {}
            _ => break,
        }
        match copies.compile(clang, unit, &[]) {
            Ok(mut stored) => {
                stored.remarks.warnings += &copies.warnings;
                return Ok(stored);
            }
            Err(CompileError::Rejected(text)) => error = text,
            Err(other) => return Err(other),
        }
    }
    // An error on a mended line would show code that the user never wrote.
    let is_on_mended_line = |it: &Diagnostic| copies.lines.contains(&(it.file.into(), it.at.0));
    let is_confusing = Diagnostic::errors_in(&error).iter().any(is_on_mended_line);
    Err(CompileError::Rejected(if is_confusing { first_error } else { error }))
}

#[derive(Default)]
struct MendedCopies {
    texts: BTreeMap<PathBuf, String>,
    lines: Vec<(PathBuf, usize)>,
    /// One for each mended line of the user's own.
    warnings: String,
}

impl MendedCopies {
    fn compile(
        &self,
        clang: &Clang,
        unit: CompileUnit,
        flags: &[&str],
    ) -> Result<StoredOutput, CompileError> {
        let mut clang = clang.clone();
        clang.search_flags.extend(flags.iter().map(Into::into));
        // The flags are part of the cache's key, and the copies are not.
        let hash = Key::new().add(format!("{:?}", self.texts)).finish();
        clang.search_flags.push(format!("-DWHATIF_MENDED={hash}").into());
        clang.converted.retain(|(path, _)| !self.texts.contains_key(path));
        let is_tab = |path: &Path| matches!(unit, CompileUnit::Sketch(it) if it.files().any(|tab| tab == path));
        clang.converted.extend(self.texts.clone().into_iter().filter(|(path, _)| !is_tab(path)));
        match unit {
            CompileUnit::Sketch(sketch) => {
                clang.compile(CompileUnit::Sketch(&sketch.with_texts(&self.texts)))
            }
            _ => clang.compile(unit),
        }
    }

    /// Tells whether any of the errors could be mended.
    fn mend(&mut self, clang: &Clang, diagnostics: &str) -> bool {
        let mut by_file: BTreeMap<&Path, (String, Vec<edits::Edit>)> = BTreeMap::new();
        for error in Diagnostic::errors_in(diagnostics) {
            let converted = clang.converted.iter().find(|(path, _)| path == error.file);
            let known = self.texts.get(error.file).or(converted.map(|(_, text)| text));
            let Some(text) = known.cloned().or_else(|| files::read_text(error.file).ok()) else {
                continue;
            };
            let Some((edits, mistake)) = edits::for_error(&error, &text) else { continue };
            by_file.entry(error.file).or_insert((text, Vec::new())).1.extend(edits);
            let ((line, column), place) = (error.at, (error.file.to_owned(), error.at.0));
            if !self.lines.contains(&place) {
                let file = error.file.display();
                let _ = writeln!(
                    self.warnings,
                    "{file}:{line}:{column}: warning: {mistake} [-fpermissive]"
                );
                self.lines.push(place);
            }
        }
        let has_mended = !by_file.is_empty();
        for (path, (text, edits)) in by_file {
            self.texts.insert(path.into(), edits::apply(text, edits));
        }
        has_mended
    }
}
