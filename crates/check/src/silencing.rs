//! The comments that silence findings on one line, as in `// whatif: allow double_read`.

use crate::finding::FindingKind;
use crate::options::kind_named;
use crate::source_text::{Piece, pieces};

const MARKER: &str = "whatif:";

#[derive(Debug, PartialEq)]
pub(crate) struct Silence {
    pub line: u32,
    /// Empty for every kind.
    pub kinds: Vec<FindingKind>,
}

/// What the comments of a file silence. An error has the line of the comment at fault.
pub(crate) fn silences(file_name: &str, source: &str) -> Result<Vec<Silence>, (u32, String)> {
    if !source.to_ascii_lowercase().contains(MARKER) {
        return Ok(Vec::new());
    }
    let lines = split_lines(file_name, source);
    let mut all = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        for names in line.comments.iter().filter_map(|comment| allowed_names(comment)) {
            let kinds = kinds_in(&names).map_err(|problem| (index as u32 + 1, problem))?;
            // A comment on its own is about the code below, which more comments may come before.
            let to_code =
                lines[index..].iter().position(|it| it.has_code || it.comments.is_empty());
            all.extend(to_code.map(|below| Silence { line: (index + below) as u32 + 1, kinds }));
        }
    }
    Ok(all)
}

/// What follows `whatif: allow` in a comment that starts so.
fn allowed_names(comment: &str) -> Option<String> {
    let comment = comment.trim_start_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    let rest = comment.strip_prefix(MARKER)?.trim_start().strip_prefix("allow")?;
    let is_whole_word = !rest.starts_with(char::is_alphanumeric);
    is_whole_word.then(|| rest.trim_start_matches(['(', ':', ' ', '`', '"']).to_owned())
}

/// The kinds that a text starts with. Anything after them is the author's reason.
fn kinds_in(text: &str) -> Result<Vec<FindingKind>, String> {
    let (mut kinds, mut rest) = (Vec::new(), text.trim_start());
    while rest.starts_with(|c: char| c.is_alphabetic()) {
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_-".contains(c));
        kinds.push(kind_named(&rest[..rest.len() - after.len()])?);
        let Some(next) = after.trim_start().strip_prefix(',') else { break };
        rest = next.trim_start();
    }
    Ok(kinds)
}

#[derive(Default)]
struct Line<'a> {
    has_code: bool,
    comments: Vec<&'a str>,
}

fn split_lines<'a>(file_name: &'a str, source: &'a str) -> Vec<Line<'a>> {
    let mut lines: Vec<_> = source.split('\n').map(|_| Line::default()).collect();
    let mut number = 0;
    for (piece, text) in pieces(file_name, source) {
        for (below, part) in text.split('\n').enumerate() {
            number += usize::from(below > 0);
            match piece {
                Piece::Comment => lines[number].comments.push(part),
                Piece::Literal | Piece::Code => lines[number].has_code |= !part.trim().is_empty(),
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    fn silenced(source: &str) -> Vec<(u32, Vec<&'static str>)> {
        let all = super::silences("a.ino", source).unwrap();
        all.iter().map(|it| (it.line, it.kinds.iter().map(|kind| kind.name).collect())).collect()
    }

    #[test]
    fn a_comment_is_about_its_own_line_or_the_code_below() {
        assert_eq!(silenced("a(); // whatif: allow\r\nb();"), [(1, vec![])]);
        assert_eq!(silenced("/* whatif: allow trap */ a();\nb();"), [(1, vec!["trap"])]);
        let above = "// Whatif:allow trap, double-read as it is slow\n// é\nb();";
        assert_eq!(silenced(above), [(3, vec!["trap", "double_read"])]);
        assert_eq!(silenced("/*\n * whatif: allow -- é\n */\nb();"), [(4, vec![])]);
        assert_eq!(
            silenced("a('\"', 1'000); // whatif: allow(race) it's \"ok\""),
            [(1, vec!["race"])]
        );
    }

    #[test]
    fn only_a_comment_silences() {
        for source in [
            r#"a("\" // whatif: allow");"#,
            "a(R\"x(\" \n// whatif: allow\n)x\");",
            "a(); // see whatif: allow",
            "a(); // whatif: allowed",
            "whatif: allow /*",
        ] {
            assert_eq!(silenced(source), [], "{source}");
        }
        assert_eq!(super::silences("a.c", "\n// whatif: allow trapp").unwrap_err().0, 2);
    }
}
