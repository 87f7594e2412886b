//! `whatif import`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use whatif_console::Format;
use whatif_program::text::{self, printable};

use crate::Exit;
use crate::exports::ExportArguments;
use crate::output::{Output, note};
use crate::program::ProgramArguments;
use crate::session::{TargetArguments, launch};

#[derive(Args)]
#[command(after_help = "Unless it is told to save the run, it prints it as a scenario.\n\n\
    Example:\n  whatif import Knock.ino night.csv --save night.whatif")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Readings, as a spreadsheet or a serial monitor saves them
    log: PathBuf,
    /// Say what a column holds, by its name or number, as in 'light=analogRead(A0)'
    #[arg(long = "column", value_name = "COLUMN=READ")]
    columns: Vec<String>,
    #[command(flatten)]
    exports: ExportArguments,
}

pub fn run(Arguments { program, log, columns, exports }: Arguments) -> Result<Exit> {
    exports.check()?;
    let name = log.display().to_string();
    let log = text::read(&log).with_context(|| format!("cannot read {name}"))?;
    let debugger = launch(&program, &TargetArguments::default())?;
    let report = whatif_scenario::import(&debugger, debugger.now().node(), &name, &log, &columns)?;
    note(&report.summary);
    if exports.is_empty() {
        let mut output = Output::new();
        write!(
            output,
            "{}",
            printable(&whatif_console::export(&debugger, Format::Scenarios, &report.ends)?)
        )?;
        output.flush()?;
    }
    exports.write(&debugger)?;
    Ok(Exit::Done)
}
