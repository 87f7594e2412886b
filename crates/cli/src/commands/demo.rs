//! `whatif demo`

use anyhow::Result;
use clap::Args;
use whatif_client::{Debugger, Options};
use whatif_program::Program;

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
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<Exit> {
    let program = Program::from_bundle(serde_json::from_str(THERMOSTAT)?)?;
    let debugger = Debugger::new(program, Options::default())?;
    note(GUIDE);
    super::repl::converse(&debugger, false)
}
