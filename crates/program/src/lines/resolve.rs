//! From a location as users write it to the instructions that it means.

use std::path::Path;

use whatif_vm::Instr;

use super::files::{ends_with, normalize};
use super::{FileId, Position, braces};
use crate::symbols::{matches_name, tidy_name};
use crate::{Program, text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolved {
    /// Sorted, and never empty.
    pub pcs: Vec<u32>,
    /// Where the rounds of a loop that is written on the line start, other than at `pcs`. Only a
    /// condition is tested there, so that stepping and plain breakpoints pass such a loop at once.
    pub rounds: Vec<u32>,
    pub position: Option<Position>,
    /// What to tell the user, where this is not quite the place asked for.
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", text::printable(.0))]
pub struct LocationError(String);

const FORMS: &str = "a location is FILE:LINE, a line number, a function name or @OFFSET";

impl Program {
    /// Resolves `FILE:LINE`, a line of the main file, a function's name or `@OFFSET`.
    pub fn resolve(&self, location: &str) -> Result<Resolved, LocationError> {
        self.resolve_in(location, self.main_file())
    }

    /// As [`resolve`](Self::resolve), with a bare line number taken to be in `file`.
    pub fn resolve_in(&self, location: &str, file: FileId) -> Result<Resolved, LocationError> {
        let location = unquote(location);
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let line = |text: &str| text.parse().unwrap_or(u32::MAX);
        if location.is_empty() {
            return Err(LocationError(format!("no location was given; {FORMS}")));
        } else if is_number(location) {
            return self.resolve_line(file, line(location));
        }
        // `describe` writes the function before the offset.
        if let Some((function, offset)) = location.rsplit_once('@')
            && (function.is_empty() || is_number(offset))
        {
            return self.resolve_offset(offset);
        }
        match location.rsplit_once(':') {
            Some((name, number)) if is_number(number.trim()) => {
                // Compilers add a column to the locations in their messages.
                let with_column = name.rsplit_once(':').filter(|(_, line)| is_number(line));
                let (name, number) = with_column.unwrap_or((name, number.trim()));
                self.resolve_line(self.find_file(unquote(name))?, line(number))
            }
            Some((name, function)) if !name.ends_with(':') && self.find_file(name).is_ok() => {
                self.resolve_function(function, self.find_file(name).ok())
            }
            _ => self.resolve_function(location, None),
        }
    }

    /// The file that a bare line number refers to: the one that the program is named after, or
    /// else the one with its entry point.
    pub fn main_file(&self) -> FileId {
        let stem = |name| Path::new(name).file_stem();
        let users = || self.lines().files.ids().filter(|&file| self.file(file).is_user);
        let is_namesake = |&file: &FileId| {
            stem(self.file(file).name.as_str()) == stem(self.name())
                && !self.lines_with_code(file).is_empty()
        };
        let entry = || {
            let mut functions = self.functions().iter().filter(|function| function.is_user);
            let is_entry = |name| ["main", "loop", "_start"].iter().any(|e| matches_name(name, e));
            let entry = functions.clone().find(|function| is_entry(&function.name));
            Some(self.user_position(entry.or_else(|| functions.next())?.body)?.file)
        };
        let found = self.lines().files.main().or_else(|| users().find(is_namesake));
        found.or_else(entry).or_else(|| users().next()).unwrap_or(FileId(0))
    }

    /// Finds a source file by its path, or by the end of it.
    pub fn find_file(&self, name: &str) -> Result<FileId, LocationError> {
        let wanted = normalize(name);
        let on_disk = dunce::canonicalize(name).ok();
        let tests: [&dyn Fn(&super::SourceFile) -> bool; 5] = [
            &|file| file.name == wanted,
            &|file| {
                let path = file.path.as_ref().map(|path| normalize(&path.to_string_lossy()));
                ends_with(&file.recorded, &wanted) || path.is_some_and(|p| ends_with(&p, &wanted))
            },
            &|file| {
                on_disk.is_some()
                    && file.path.as_ref().and_then(|p| dunce::canonicalize(p).ok()) == on_disk
            },
            // A file that is not on this computer, as in a saved trace, is known by its name alone.
            &|file| file.is_user && file.path.is_none() && ends_with(&wanted, &file.name),
            &|file| ends_with(&file.recorded.to_lowercase(), &wanted.to_lowercase()),
        ];
        for test in tests {
            let mut found: Vec<FileId> =
                self.lines().files.ids().filter(|&file| test(self.file(file))).collect();
            if found.iter().any(|&file| self.file(file).is_user) {
                found.retain(|&file| self.file(file).is_user);
            }
            match found[..] {
                [] => {}
                [file] => return Ok(file),
                _ => {
                    let names = text::list(found.iter().map(|&file| self.file(file).name.as_str()));
                    return Err(LocationError(format!("{name} could be any of {names}")));
                }
            }
        }
        Err(self.unknown_file(name, wanted.rsplit('/').next().unwrap_or_default()))
    }

    fn unknown_file(&self, name: &str, file_name: &str) -> LocationError {
        if !self.has_source() {
            return LocationError(format!(
                "{} has no debug information, so it has no file {name}; use a function name or \
                 @OFFSET, or build it with DWARF (-g) or a source map",
                self.name()
            ));
        }
        let users = self.files().iter().filter(|file| file.is_user).map(|file| file.name.as_str());
        let hint = match text::nearest(file_name, users.clone()) {
            Some(nearest) if nearest != file_name => format!("did you mean {nearest}?"),
            _ => format!("its files are {}", text::list(users)),
        };
        LocationError(format!("{} has no code from {name}; {hint}", self.name()))
    }

    /// Resolves a line, or the next one with code where it has none.
    pub fn resolve_line(&self, file: FileId, line: u32) -> Result<Resolved, LocationError> {
        let source = self.files().get(file.0 as usize);
        let source = source.ok_or_else(|| LocationError("there is no such file".to_owned()))?;
        let name = &source.name;
        let at = |found: u32, pcs: Vec<u32>| {
            let own = self.position(*pcs.first()?).filter(|p| (p.file, p.line) == (file, found));
            let position = Some(own.unwrap_or(Position { file, line: found, column: 0 }));
            let note = format!("line {line} has no code; moved to line {found}");
            let rounds = self.round_starts(file, found, &pcs);
            Some(Resolved { pcs, rounds, position, note: (found != line).then_some(note) })
        };
        if let Some(resolved) = at(line, self.arrivals_at(file, line)) {
            return Ok(resolved);
        }
        let length = source.text().map(|text| text.lines().count() as u32);
        if line == 0 {
            return Err(LocationError(format!("{name} has no line 0; lines count from 1")));
        } else if let Some(length) = length.filter(|&length| line > length) {
            return Err(LocationError(format!("{name} has only {length} lines")));
        }
        let code = self.lines_with_code(file);
        let (before, after) = code.split_at(code.partition_point(|&other| other <= line));
        let limit = match source.text() {
            _ if source.is_assembly() => u32::MAX,
            Some(text) => braces::function_around(text, line).map_or(u32::MAX, |function| {
                let has_code = code.iter().any(|other| function.contains(other));
                if has_code { *function.end() } else { 0 }
            }),
            None => self.end_of_function_around(file, line),
        };
        if limit == 0 {
            return Err(LocationError(format!(
                "{name}:{line} has no code: it is not in a function that the program uses, and \
                 the build leaves the others out"
            )));
        }
        let mut candidates = after.iter().take_while(|&&next| next <= limit);
        candidates.find_map(|&next| at(next, self.arrivals_at(file, next))).ok_or_else(|| {
            let place = if limit == u32::MAX { "the file" } else { "its function" };
            let hint = before.last().map(|last| format!("; the last line with code is {last}"));
            let hint = hint.unwrap_or_default();
            LocationError(format!("{name}:{line} has no code, nor has the rest of {place}{hint}"))
        })
    }

    /// The last line of the compiled function whose lines span `line`, or 0.
    fn end_of_function_around(&self, file: FileId, line: u32) -> u32 {
        let ends = self.binary().bodies.iter().filter_map(|body| {
            let own =
                body.pcs.clone().filter_map(|pc| self.call_sites(pc).last().or(self.position(pc)));
            let lines: Vec<u32> = own.filter(|p| p.file == file).map(|p| p.line).collect();
            let (first, last) = (*lines.iter().min()?, *lines.iter().max()?);
            (first..=last).contains(&line).then_some(last)
        });
        ends.min().unwrap_or(0)
    }

    fn resolve_offset(&self, text: &str) -> Result<Resolved, LocationError> {
        let offset = match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => text.parse(),
        };
        let offset = offset.map_err(|_| {
            LocationError(format!("@{text} is not an offset; write it as @131 or @0x83"))
        })?;
        if let Some(pc) = self.pc_at(offset) {
            return Ok(self.resolved(vec![pc], None));
        }
        let next = self.first_pc_from(offset.into());
        let neighbours = [next.checked_sub(1), Some(next).filter(|&pc| pc < self.pc_count())];
        let neighbours: Vec<_> =
            neighbours.into_iter().flatten().map(|pc| format!("@{}", self.offset(pc))).collect();
        let neighbours = neighbours.join(" or ");
        Err(LocationError(format!("no instruction starts at @{offset}; try {neighbours}")))
    }

    fn resolve_function(
        &self,
        name: &str,
        file: Option<FileId>,
    ) -> Result<Resolved, LocationError> {
        let wanted = tidy_name(name.trim_start_matches('$'));
        let defined =
            self.functions().iter().map(|function| (function.name.as_str(), function.body));
        let inlined = self.symbols().inlined_calls().map(|call| (call.name.as_str(), call.entry));
        let all = defined.chain(inlined);
        let mut found: Vec<(&str, u32)> =
            all.clone().filter(|f| matches_name(f.0, &wanted)).collect();
        found.retain(|&(_, pc)| file.is_none() || self.position(pc).map(|p| p.file) == file);
        let is_user = |pc| self.position(pc).is_some_and(|p| self.lines().is_user(&p));
        let rank = |&(name, pc): &(&str, u32)| (is_user(pc), name == wanted);
        if let Some(best) = found.iter().map(rank).max() {
            let pcs = found.iter().filter(|found| rank(found) == best).map(|&(_, pc)| pc);
            return Ok(self.resolved(pcs.collect(), None));
        }
        let calls = self.calls_of_import(&wanted);
        if !calls.is_empty() {
            let note = format!("{wanted} is a primitive; using each call of it");
            return Ok(self.resolved(calls, Some(note)));
        }
        let short_names = all.map(|(name, _)| name.rsplit([':', '.']).next().unwrap_or(name));
        let names = short_names.chain(self.import_names().iter().map(String::as_str));
        let hint = match text::nearest(&wanted, names).filter(|nearest| *nearest != wanted) {
            Some(nearest) => format!("did you mean {nearest}?"),
            None if self.find_file(name).is_ok() => format!("add a line, as in {name}:12"),
            None => format!("the build leaves out functions that nothing calls, and {FORMS}"),
        };
        Err(LocationError(format!("{} has no function {name:.200}; {hint}", self.name())))
    }

    /// The direct calls of an import. asc keeps no name for one, so `chip_analog_read` also goes
    /// by `analogRead`, which is what programs call it.
    fn calls_of_import(&self, name: &str) -> Vec<u32> {
        let loosely = |name: &str| name.trim_start_matches("chip_").replace('_', "").to_lowercase();
        let is_named = |&index: &u32| {
            let own = self.binary().function_names.get(&index);
            loosely(self.function_name(index)) == loosely(name)
                || own.is_some_and(|own| matches_name(&tidy_name(own), name))
        };
        let imports: Vec<u32> = (0..self.binary().imported_functions).filter(is_named).collect();
        let calls = |&pc: &u32| matches!(self.module().instr(pc), Some(Instr::Call(callee)) if imports.contains(&callee));
        (0..self.pc_count()).filter(calls).collect()
    }

    fn resolved(&self, mut pcs: Vec<u32>, note: Option<String>) -> Resolved {
        pcs.sort_unstable();
        pcs.dedup();
        Resolved { position: self.position(pcs[0]), pcs, rounds: Vec::new(), note }
    }
}

fn unquote(text: &str) -> &str {
    let text = text.trim();
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}
