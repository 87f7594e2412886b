//! The calls that are written on the user's lines of code.

use whatif_program::{FileId, Program, text};

/// As in `object.function(arguments)`.
pub(super) struct WrittenCall<'a> {
    /// Empty for a plain function.
    pub object: &'a str,
    pub function: &'a str,
    pub arguments: &'a str,
}

impl<'a> WrittenCall<'a> {
    pub fn first_argument(&self) -> &'a str {
        let mut depth = 0;
        let end = self.arguments.find(|c| {
            depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
            c == ',' && depth == 0
        });
        self.arguments[..end.unwrap_or(self.arguments.len())].trim()
    }
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The user's files, with their texts.
fn own_files(program: &Program) -> impl Iterator<Item = (FileId, &str)> {
    let own = (0..).map(FileId).zip(program.files()).filter(|(_, file)| file.is_user);
    own.filter_map(|(id, _)| Some((id, program.source_text(id)?)))
}

/// Only lines that have code count, which leaves out comments and what `#if` has removed.
pub(super) fn in_source(program: &Program) -> Vec<WrittenCall<'_>> {
    let mut calls = Vec::new();
    for (file, source) in own_files(program) {
        let with_code = program.lines_with_code(file);
        let lines = (1..).zip(source.lines()).filter(|(number, _)| with_code.contains(number));
        calls.extend(lines.flat_map(|(_, line)| on_line(line)));
    }
    calls
}

fn on_line(line: &str) -> impl Iterator<Item = WrittenCall<'_>> {
    let code = line.split("//").next().unwrap_or_default();
    code.match_indices('(').filter_map(|(at, _)| {
        let (before, function) = split_last_word(code[..at].trim_end());
        let object = before.strip_suffix('.').map_or("", |rest| split_last_word(rest).1);
        // The arguments may go on in the next line.
        let arguments = text::bracketed(&code[at..], ['(', ')']).map_or(&code[at + 1..], |it| it.0);
        (!function.is_empty()).then_some(WrittenCall { object, function, arguments })
    })
}

fn split_last_word(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_in_word).len())
}
