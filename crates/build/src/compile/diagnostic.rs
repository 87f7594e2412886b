//! Reads clang's errors and their notes.

use std::path::Path;

/// A line and a column in bytes, both from 1.
pub(super) type LineColumn = (usize, usize);

pub(super) struct Diagnostic<'a> {
    pub file: &'a Path,
    pub at: LineColumn,
    /// The start and end of the code that it is about, if clang was asked for those.
    pub ranges: Vec<[LineColumn; 2]>,
    pub message: &'a str,
    pub notes: Vec<Diagnostic<'a>>,
}

impl<'a> Diagnostic<'a> {
    pub fn errors_in(text: &'a str) -> Vec<Self> {
        let (mut errors, mut is_in_error) = (Vec::<Self>::new(), false);
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            if let Some(mut error) =
                Self::read(line, ": error: ").or(Self::read(line, ": fatal error: "))
            {
                let excerpt = lines.clone().map_while(|line| line.split_once(" | "));
                let excerpt = excerpt.take_while(|(margin, _)| !margin.contains(':'));
                error.align_ranges(&Vec::from_iter(
                    excerpt.filter_map(|(margin, _)| margin.trim().parse().ok()),
                ));
                errors.push(error);
                is_in_error = true;
            } else if let Some(note) = Self::read(line, ": note: ") {
                if let Some(error) = errors.last_mut().filter(|_| is_in_error) {
                    error.notes.push(note);
                }
            } else if line.contains(": warning: ") {
                is_in_error = false;
            }
        }
        errors
    }

    /// The lines of ranges ignore `#line`, of which a sketch has many. The numbers beside the
    /// `excerpt` of the source obey it, and run from the first line concerned to the last.
    fn align_ranges(&mut self, excerpt: &[usize]) {
        let lines = self.ranges.iter().flatten().map(|&(line, _)| line);
        let (Some(first), Some(last)) = (lines.clone().min(), lines.max()) else { return };
        let (given, meant) = match *excerpt {
            [shown, ..] if shown < self.at.0 => (first, shown),
            [.., shown] => (last, shown),
            [] => (first, self.at.0),
        };
        for (line, _) in self.ranges.iter_mut().flatten() {
            *line = line.saturating_add(meant).saturating_sub(given);
        }
    }

    fn read(line: &'a str, separator: &str) -> Option<Self> {
        let (mut place, message) = line.split_once(separator)?;
        let pair = |text: &str| {
            let (line, column) = text.split_once(':')?;
            Some((line.parse().ok()?, column.parse().ok()?))
        };
        let mut ranges = Vec::new();
        while let Some((before, range)) = place.strip_suffix('}').and_then(|it| it.rsplit_once('{'))
        {
            let (start, end) = range.split_once('-')?;
            ranges.insert(0, [pair(start)?, pair(end)?]);
            place = before.strip_suffix(':').unwrap_or(before);
        }
        let start = place.rmatch_indices(':').nth(1)?.0;
        let (file, at) = (Path::new(&place[..start]), pair(&place[start + 1..])?);
        Some(Self { file, at, ranges, message, notes: Vec::new() })
    }

    /// The first name or type that the message quotes.
    pub fn quoted(&self) -> &'a str {
        self.message.split('\'').nth(1).unwrap_or_default()
    }

    pub fn missing_header(&self) -> Option<&'a str> {
        self.message.contains("' file not found").then(|| self.quoted())
    }
}
