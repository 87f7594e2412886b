//! `whatif demo`

use anyhow::Result;
use clap::Args;
use whatif_client::{Debugger, Options};

use super::debug::{PageArguments, serve};
use crate::Exit;
use crate::output::note;

/// `examples/assemblyscript/thermostat.ts`, built. A test keeps it current.
const THERMOSTAT: &str = include_str!("../../demo/thermostat.json");

const GUIDE: &str = "\
This thermostat should pick one of three lamps from one temperature, and it has a bug. Try:
  list 17      the source
  suggest      its paths: two forks, where one fork of three was meant
  slide NODE   go to the end of a path, and see its lamp
  why          the lines and readings that decided it
";

#[derive(Args)]
#[command(after_help = "Example:\n  whatif demo")]
pub struct Arguments {
    #[command(flatten)]
    page: PageArguments,
    /// Debug it in this terminal instead of the browser
    #[arg(long, conflicts_with_all = ["port", "no_open"])]
    terminal: bool,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let program = whatif_build::unbundle(serde_json::from_str(THERMOSTAT)?)?;
    let debugger = Debugger::new(program, Options::default())?;
    if !arguments.terminal {
        return serve(&debugger, &arguments.page, true);
    }
    note(GUIDE);
    super::repl::converse(&debugger, false)
}
