//! The arguments of commands that run a program on a board.

use anyhow::Result;
use clap::Args;
use whatif_client::{Debugger, Options};
use whatif_target::Target;

use crate::output::note;
use crate::program::ProgramArguments;

#[derive(Args, Default)]
pub struct TargetArguments {
    /// Where the program runs: sim, serial (the one Pico on USB), serial:PORT[@BAUD] or tcp:HOST:PORT
    #[arg(long, value_name = "TARGET", default_value = "sim")]
    pub target: Target,
    /// Let delays take real time on the simulator
    #[arg(long)]
    pub real_time: bool,
}

pub fn options(program: &ProgramArguments, target: &TargetArguments) -> Options {
    Options {
        target: target.target.clone(),
        load: program.options(),
        paced: target.real_time,
        ..Options::default()
    }
}

/// Starts a debugger on a program or a saved trace, and tells of any gaps in its sources.
pub fn launch(program: &ProgramArguments, target: &TargetArguments) -> Result<Debugger> {
    let debugger = Debugger::launch(&program.path, options(program, target))?;
    for warning in debugger.program().warnings() {
        note(format_args!("warning: {warning}"));
    }
    Ok(debugger)
}

/// Says how a real board is wired, or that it was attached to.
pub fn show_start(debugger: &Debugger) {
    let status = debugger.status();
    if status.target != Target::Simulator {
        status.stop.description.lines().for_each(note);
    }
}
