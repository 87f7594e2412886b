//! What `check` and `reach` have in common.

use std::io::Write;

use anyhow::{Result, ensure};
use clap::Args;
use serde::Serialize;
use whatif_client::{Debugger, Event};
use whatif_console::BoundsFlags;
use whatif_explore::Bounds;

use crate::exports::ExportArguments;
use crate::output::Output;
use crate::program::ProgramArguments;
use crate::progress::ProgressLine;
use crate::session::{TargetArguments, launch};
use crate::{counting_from_start, ctrl_c};

#[derive(Args)]
pub struct QuestionArguments {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    bounds: BoundsFlags,
    #[command(flatten)]
    exports: ExportArguments,
}

#[derive(Serialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    answer: T,
}

impl QuestionArguments {
    /// Prints and saves the answer. `ask` gives it, and the same in words that are safe to print.
    pub fn answer<T: Serialize>(
        &self,
        program: &ProgramArguments,
        ask: impl FnOnce(&Debugger, &Bounds) -> Result<(T, String)>,
    ) -> Result<T> {
        let bounds = Bounds::from(self.bounds.clone());
        ensure!(!bounds.cover, "--cover is for `whatif explore`");
        self.exports.check()?;
        let debugger = launch(program, &TargetArguments::default())?;
        ctrl_c::raises(debugger.pause_flag())?;
        let line = ProgressLine::default();
        let progress = debugger.subscribe(move |event| {
            if let Event::Progress { text, .. } = event {
                line.say(text.clone());
            }
        });
        let (answer, text) = ask(&debugger, &counting_from_start(bounds))?;
        drop(progress);

        let mut output = Output::new();
        if self.json {
            serde_json::to_writer(&mut output, &Versioned { format: 1, answer: &answer })?;
            writeln!(output)?;
        } else {
            writeln!(output, "{text}")?;
        }
        output.flush()?;
        self.exports.write(&debugger)?;
        Ok(answer)
    }
}
