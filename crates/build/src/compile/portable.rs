//! Hides the board from a library whose code for that board cannot be built.
//!
//! Many libraries reach for the chip's registers where they know it, and else use `digitalWrite`.

use std::path::PathBuf;

use whatif_program::BoardProfile;

use super::board_choice::is_macro_of;
use super::error::CompileError;
use super::files;
use super::libraries::Library;
use super::preprocessed::words;

/// The library's files that ask for the board, each with a text in which the answer is no.
pub(super) fn copies(
    library: &Library,
    board: &BoardProfile,
) -> Result<Vec<(PathBuf, String)>, CompileError> {
    let mut paths = files::in_tree(&library.include)?;
    paths.retain(|path| files::is_header(path) || files::is_source(path));
    let copy = |path: PathBuf| {
        let text = files::read_text(&path).ok()?;
        let hidden = without_board(&text, board);
        (hidden != text).then_some((path, hidden))
    };
    Ok(paths.into_iter().filter_map(copy).collect())
}

fn without_board(text: &str, board: &BoardProfile) -> String {
    let (mut result, mut is_continued) = (String::new(), false);
    for line in text.split_inclusive('\n') {
        let directive = line.trim_start().strip_prefix('#').unwrap_or_default().trim_start();
        let is_condition =
            is_continued || directive.starts_with("if") || directive.starts_with("elif");
        is_continued = is_condition && line.trim_end().ends_with('\\');
        let mut done = 0;
        if is_condition {
            for (at, _) in words(line).filter(|(_, word)| is_macro_of(word, board)) {
                result.extend([&line[done..at], "NOT_"]);
                done = at;
            }
        }
        result += &line[done..];
    }
    result
}
