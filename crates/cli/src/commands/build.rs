//! `whatif build`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use crate::Exit;
use crate::output::note;
use crate::program::ProgramArguments;

#[derive(Args)]
#[command(after_help = "Example:\n  whatif build Knock.ino -o knock.wasm")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Where to write it [default: the program's name with .wasm, in the current folder]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let (program, _) = arguments.program.load()?;
    let output =
        arguments.output.unwrap_or_else(|| PathBuf::from(program.name()).with_extension("wasm"));
    let is_source = dunce::canonicalize(&output).is_ok_and(|output| {
        let sources = program.files().iter().filter_map(|file| file.path.as_ref());
        sources
            .chain([&arguments.program.path])
            .any(|source| dunce::canonicalize(source).is_ok_and(|source| source == output))
    });
    ensure!(
        !is_source,
        "{} is part of the program itself; name another file with -o",
        output.display()
    );
    if !program.compiler_warnings().is_empty() {
        note(program.compiler_warnings().trim_end());
    }
    let has_map = program.write_wasm(&output)?;
    note(format_args!("wrote {}{}", output.display(), if has_map { " and its .map" } else { "" }));
    Ok(Exit::Done)
}
