//! Text with emphasis, for a terminal or a plain console.

use std::fmt::{Display, Write};

use anstyle::AnsiColor;
use whatif_program::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Strong,
    Faint,
    /// Something to type again: a node, a command.
    Name,
    Good,
    Bad,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Text(Vec<(Style, String)>);

impl Text {
    pub fn styled(style: Style, text: impl Display) -> Self {
        Self(vec![(style, text.to_string())])
    }

    pub fn push(&mut self, style: Style, text: impl Display) -> &mut Self {
        self.0.push((style, text.to_string()));
        self
    }

    pub fn plain(&mut self, text: impl Display) -> &mut Self {
        self.push(Style::Plain, text)
    }

    /// Ends the line, if one has begun.
    pub fn end_line(&mut self) -> &mut Self {
        let last = self.0.iter().rfind(|(_, text)| !text.is_empty());
        if last.is_some_and(|(_, text)| !text.ends_with('\n')) { self.plain('\n') } else { self }
    }

    pub fn line(&mut self, text: impl Display) -> &mut Self {
        self.plain(text).plain('\n')
    }

    pub fn append(&mut self, other: Self) -> &mut Self {
        self.0.extend(other.0);
        self
    }

    /// Rows whose first cells are aligned, and stand out.
    pub fn table(rows: impl IntoIterator<Item = (String, String)>) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(40);
        let mut text = Self::default();
        for (name, rest) in rows {
            text.push(Style::Name, format_args!("{name:width$}")).line(format_args!("  {rest}"));
        }
        text
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|(_, text)| text.is_empty())
    }

    /// As it is, for JSON.
    pub fn raw(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// The only escape sequences in the result are those of its colours.
    pub fn render(&self, colour: bool) -> String {
        let mut rendered = String::new();
        for (style, text) in &self.0 {
            let paint = match style {
                _ if !colour || text.is_empty() => anstyle::Style::new(),
                Style::Plain => anstyle::Style::new(),
                Style::Strong => anstyle::Style::new().bold(),
                Style::Faint => anstyle::Style::new().dimmed(),
                Style::Name => AnsiColor::Cyan.on_default(),
                Style::Good => AnsiColor::Green.on_default(),
                Style::Bad => AnsiColor::Red.on_default(),
            };
            let _ = write!(rendered, "{paint}{}{paint:#}", printable(text));
        }
        rendered
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(vec![(Style::Plain, text)])
    }
}
