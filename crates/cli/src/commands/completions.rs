//! `whatif completions`

use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::{Shell, generate};

use crate::Exit;
use crate::output::Output;

#[derive(Args)]
#[command(
    after_help = "Example:\n  whatif completions bash > ~/.local/share/bash-completion/completions/whatif"
)]
pub struct Arguments {
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    generate(arguments.shell, &mut crate::Arguments::command(), "whatif", &mut script);
    let mut output = Output::new();
    output.write_all(&script)?;
    output.flush()?;
    Ok(Exit::Done)
}
