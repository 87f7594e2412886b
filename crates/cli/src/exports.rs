//! The flags that save what a search has found.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use whatif_client::Debugger;
use whatif_console::Format;
use whatif_program::user_file::FileKind;

use crate::output::note;

#[derive(Args)]
#[command(next_help_heading = "Saving")]
pub struct ExportArguments {
    /// Add the paths found to a file of scenarios, for `whatif test`
    #[arg(long, value_name = "FILE")]
    scenarios: Option<PathBuf>,
    /// Save them as a trace, for `whatif debug` or `whatif repl`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Draw their tree as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write their tree for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Write the lines that they reach as LCOV
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
}

impl ExportArguments {
    fn files(&self) -> impl Iterator<Item = (&PathBuf, Format)> {
        let Self { scenarios, svg, dot, lcov, .. } = self;
        let formats = [Format::Scenarios, Format::Svg, Format::Dot, Format::Lcov];
        let files = [scenarios, svg, dot, lcov].into_iter().zip(formats);
        files.filter_map(|(path, format)| Some((path.as_ref()?, format)))
    }

    pub fn is_empty(&self) -> bool {
        self.save.is_none() && self.files().next().is_none()
    }

    /// Refuses a file of another kind, before any work is done that would be lost.
    pub fn check(&self) -> Result<()> {
        let files = self.files().map(|(path, format)| (path, format.file_kind()));
        let mut files = files.chain(self.save.iter().map(|path| (path, FileKind::Trace)));
        Ok(files.try_for_each(|(path, kind)| kind.check_path(path))?)
    }

    /// Writes the paths of the debugger's last search.
    pub fn write(&self, debugger: &Debugger) -> Result<()> {
        let ends = debugger.report().map(|report| report.ends.clone()).unwrap_or_default();
        for (path, format) in self.files() {
            note(whatif_console::export_to(debugger, path, format, &ends)?);
        }
        if let Some(path) = &self.save {
            // A trace opens at its current node.
            ends.first().map(|&first| debugger.slide(first)).transpose()?;
            debugger.save(path)?;
            note(format_args!("Wrote {}", path.display()));
        }
        Ok(())
    }
}
