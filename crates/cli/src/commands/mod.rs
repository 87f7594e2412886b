//! The commands. Each file has an `Arguments` and a `run`.

mod build;
mod check;
mod completions;
mod dap;
mod debug;
mod demo;
mod doctor;
mod explore;
mod flash;
mod import;
mod reach;
mod repl;
mod run;
mod test;

use anyhow::Result;
use clap::Subcommand;

use crate::Exit;

/// Takes shared flags out of the help of a command that has no use for them.
fn hiding(ids: &[&str]) -> impl Fn(clap::Arg) -> clap::Arg {
    move |flag| {
        let is_hidden = ids.contains(&flag.get_id().as_str());
        flag.hide(is_hidden)
    }
}

// Only the flags of the command that is run are set up, which shortens every start.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Debug a thermostat or an Arduino sketch that has a bug; needs no compiler, solver or board
    Demo(demo::Arguments),
    /// Debug a program in the browser
    Debug(debug::Arguments),
    /// Debug a program in the terminal, or from a script on standard input
    Repl(repl::Arguments),
    /// Serve an editor with the Debug Adapter Protocol, on standard input and output
    Dap(dap::Arguments),
    /// Print the tree of a program's paths, with the inputs that lead down each
    Explore(explore::Arguments),
    /// Find bugs, with the inputs that cause them
    Check(check::Arguments),
    /// Find inputs that lead to a line, or that make a condition true
    Reach(reach::Arguments),
    /// Replay saved scenarios, and show the first difference in each
    Test(test::Arguments),
    /// Run a program on a CSV log of readings, and keep that as a scenario or a trace
    Import(import::Arguments),
    /// Run a program, with its prints on standard output
    Run(run::Arguments),
    /// Compile a program to a .wasm file
    Build(build::Arguments),
    /// Print a script that completes whatif's commands and flags in a shell
    Completions(completions::Arguments),
    /// Put the whatif firmware on a board
    Flash(flash::Arguments),
    /// Report on compilers, solvers, serial ports and boards
    Doctor(doctor::Arguments),
}

impl Command {
    pub fn run(self) -> Result<Exit> {
        match self {
            Self::Demo(arguments) => demo::run(arguments),
            Self::Debug(arguments) => debug::run(arguments),
            Self::Check(arguments) => check::run(arguments),
            Self::Reach(arguments) => reach::run(arguments),
            Self::Test(arguments) => test::run(arguments),
            Self::Import(arguments) => import::run(arguments),
            Self::Repl(arguments) => repl::run(arguments),
            Self::Dap(arguments) => dap::run(arguments),
            Self::Explore(arguments) => explore::run(arguments),
            Self::Build(arguments) => build::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
            Self::Run(arguments) => run::run(arguments),
            Self::Flash(arguments) => flash::run(arguments),
            Self::Doctor(arguments) => doctor::run(arguments),
        }
    }
}
