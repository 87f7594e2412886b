//! `whatif demo`

use anyhow::Result;
use clap::{Args, ValueEnum};
use whatif_client::{Debugger, Options};
use whatif_program::Program;

use super::debug::{PageArguments, serve};
use crate::Exit;
use crate::output::note;

const THERMOSTAT_GUIDE: &str = "\
This thermostat should pick one of three lamps from one temperature, and it has a bug. Try:
  list 17      the source
  suggest      its paths: two forks, where one fork of three was meant
  slide NODE   go to the end of a path, and see its lamp
  why          the lines and readings that decided it
";

const FAN_GUIDE: &str = "\
This sketch runs a fan faster in a warm room, and it has a bug. Try:
  list 32      the source
  suggest      what it does at each temperature
  check        the bug, and the temperature that causes it
";

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Demo {
    /// A small program that reads its sensor twice
    #[default]
    Thermostat,
    /// An Arduino sketch with a temperature sensor, a button, a fan and a display
    Fan,
}

impl Demo {
    /// The bundles are examples of the repository, built. Tests keep them current.
    fn program(self) -> Result<Program> {
        let bundle = match self {
            Self::Thermostat => include_str!("../../demo/thermostat.json"),
            Self::Fan => include_str!("../../demo/fan.json"),
        };
        Ok(whatif_build::unbundle(serde_json::from_str(bundle)?)?)
    }
}

#[derive(Args)]
#[command(after_help = "Examples:\n  whatif demo\n  whatif demo fan")]
pub struct Arguments {
    /// The demo to start with
    #[arg(value_enum, default_value_t, ignore_case = true)]
    demo: Demo,
    #[command(flatten)]
    page: PageArguments,
    /// Debug it in this terminal instead of the browser
    #[arg(long, conflicts_with_all = ["port", "no_open"])]
    terminal: bool,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let debugger = Debugger::new(arguments.demo.program()?, Options::default())?;
    if !arguments.terminal {
        let demos = vec![
            whatif_web::Demo {
                name: "thermostat.ts",
                title: "Thermostat",
                load: || Demo::Thermostat.program(),
            },
            whatif_web::Demo {
                name: "DeskFan.ino",
                title: "Arduino fan",
                load: || Demo::Fan.program(),
            },
        ];
        let options = whatif_web::Options { demos, ..arguments.page.options() };
        return serve(debugger, &arguments.page, &options);
    }
    note(match arguments.demo {
        Demo::Thermostat => THERMOSTAT_GUIDE,
        Demo::Fan => FAN_GUIDE,
    });
    super::repl::converse(&debugger, false)
}
