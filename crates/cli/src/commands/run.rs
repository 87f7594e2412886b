//! `whatif run`

use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;
use whatif_client::{RunEnd, RunListener, RunOptions};
use whatif_console::BoundsFlags;
use whatif_explore::Bounds;
use whatif_program::parts::items;
use whatif_program::text::PrintDecoder;

use crate::output::{Output, note};
use crate::program::ProgramArguments;
use crate::session::TargetArguments;
use crate::terminal::TerminalText;
use crate::{Exit, ctrl_c};

#[derive(Args)]
#[command(after_help = "Example:\n  whatif run thermostat.ts --inputs 1400,1300")]
#[command(mut_args = super::hiding(&["domains", "cover", "solver", "max_paths", "interrupts"]))]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// What the reads give, in order; the run stops at the first read past them
    #[arg(long, value_name = "1,2,3", allow_hyphen_values = true)]
    inputs: Option<String>,
    /// Stop just before a fault that does not trap, such as an index past the end of an array
    #[arg(long)]
    stop_at_faults: bool,
    #[command(flatten)]
    target: TargetArguments,
    #[command(flatten)]
    bounds: BoundsFlags,
}

struct Printer {
    output: Output,
    /// A pipe gets the program's very bytes, and a terminal none that it would obey.
    terminal: Option<(PrintDecoder, TerminalText)>,
    error: std::io::Result<()>,
}

impl Printer {
    /// Shows a replacement sign if the run ended in the middle of a character.
    fn finish(&mut self) -> std::io::Result<()> {
        std::mem::replace(&mut self.error, Ok(()))?;
        let Some((decoder, _)) = &mut self.terminal else { return Ok(()) };
        self.output.write_all(decoder.finish().as_bytes()).and_then(|()| self.output.flush())
    }
}

impl RunListener for Printer {
    fn print(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        let written = match &mut self.terminal {
            Some((decoder, text)) => {
                self.output.write_all(text.push(&decoder.push(bytes)).as_bytes())
            }
            None => self.output.write_all(bytes),
        };
        self.error = written.and_then(|()| self.output.flush());
        if self.error.is_err() || self.output.is_closed() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn notice(&mut self, text: &str) {
        note(format_args!("note: {text}"));
    }
}

/// Only a part gives anything but whole numbers.
fn parse_inputs(text: &str, has_parts: bool) -> Result<Vec<String>> {
    let spaced = |item: &'_ str| match item.starts_with(['"', '\'', 'x']) {
        true => vec![item.to_owned()],
        false => item.split_whitespace().map(str::to_owned).collect(),
    };
    let words = Vec::from_iter(items(text).flat_map(spaced));
    for word in words.iter().filter(|_| !has_parts) {
        word.parse::<i64>().ok().with_context(|| {
            format!("`{word}` in --inputs is not a whole number; write, say, --inputs 1,2,3")
        })?;
    }
    Ok(words)
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let bounds = Bounds::from(arguments.bounds);
    let Bounds { domains, cover, solver, interrupts, .. } = &bounds;
    ensure!(
        domains.is_empty() && !cover && solver.is_none() && *interrupts == 0,
        "--domain, --cover, --interrupts and --solver are for a search; give `run` its reads with --inputs"
    );
    let mut load = arguments.program.options();
    let device = whatif_client::connect(&arguments.target.target, &mut load)?;
    let (program, domains) = whatif_client::load(&arguments.program.path, &load)?;
    let has_parts = !program.parts().inputs.is_empty();
    let inputs = arguments.inputs.map(|text| parse_inputs(&text, has_parts)).transpose()?;
    let TargetArguments { target, real_time: paced } = arguments.target;
    let options = RunOptions {
        target,
        paced,
        inputs,
        bounds,
        domains,
        stops_at_faults: arguments.stop_at_faults,
    };
    let cancel = Arc::default();
    ctrl_c::raises(Arc::clone(&cancel))?;
    let mut printer = Printer {
        output: Output::new(),
        terminal: std::io::stdout().is_terminal().then(Default::default),
        error: Ok(()),
    };
    let end = whatif_client::run_on(device, &Arc::new(program), &options, &cancel, &mut printer)?;
    printer.finish()?;
    Ok(match end {
        RunEnd::Finished => Exit::Done,
        RunEnd::Cancelled if printer.output.is_closed() => Exit::Done,
        RunEnd::Cancelled => Exit::Interrupted,
        RunEnd::Bound(why) => {
            note(why);
            Exit::Done
        }
        RunEnd::Fault(message) => {
            note(format_args!("fault at {message}"));
            Exit::ProgramAtFault
        }
        RunEnd::Trapped(message) => {
            note(format_args!("trap at {message}"));
            Exit::ProgramAtFault
        }
    })
}
