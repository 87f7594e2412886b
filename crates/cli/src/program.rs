//! The PROGRAM argument that commands share.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use whatif_build::LoadOptions;
use whatif_program::parts::StandIn;
use whatif_program::{Domains, Program};

use crate::output::note;

#[derive(Args)]
pub struct ProgramArguments {
    /// A .wasm, .wat, .ts, .ino, .c or .cpp file, a sketch folder, or a PlatformIO or Cargo project
    #[arg(value_name = "PROGRAM")]
    pub path: PathBuf,
    /// The board that the sketch is for: uno, nano, mega, esp32, esp8266, pico or generic
    #[arg(long, value_name = "NAME")]
    board: Option<String>,
    /// Run this library itself, in place of the part that stands in for it; may be repeated
    #[arg(long, value_name = "LIBRARY")]
    real: Vec<String>,
    /// Make a function an input with these values, in place of its body; may be repeated
    #[arg(long = "input", value_name = "FUNCTION=VALUES", value_parser = StandIn::assignment)]
    input_functions: Vec<StandIn>,
    /// Make a function an output, in place of its body; may be repeated
    #[arg(long = "output-function", value_name = "FUNCTION", value_parser = StandIn::output)]
    output_functions: Vec<StandIn>,
    /// A folder of an Arduino library that the sketch uses; may be repeated
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// The environment of platformio.ini, or the profile of sketch.yaml, to build
    #[arg(long = "env", value_name = "NAME")]
    environment: Option<String>,
    /// Define a macro, as NAME or NAME=VALUE; may be repeated
    #[arg(short = 'D', long = "define", value_name = "MACRO")]
    defines: Vec<String>,
    /// A folder to search for headers; may be repeated
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Another .c or .cpp file to build, or a folder of them; may be repeated
    #[arg(long = "source", value_name = "PATH")]
    sources: Vec<PathBuf>,
}

impl ProgramArguments {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.compile.libraries.clone_from(&self.libraries);
        options.compile.board.clone_from(&self.board);
        options.compile.environment.clone_from(&self.environment);
        options.compile.defines.clone_from(&self.defines);
        options.compile.include_folders.clone_from(&self.include_folders);
        options.compile.sources.clone_from(&self.sources);
        options.show_warning = Some(|warning| note(format_args!("warning: {warning}")));
        options.compile.real.clone_from(&self.real);
        options.compile.stand_ins = [&self.input_functions[..], &self.output_functions].concat();
        options.show_parts = Some(|notice| note(format_args!("{notice}")));
        options
    }

    /// With the imports and the domains that the whatif.toml beside it declares.
    pub fn load(&self) -> Result<(Program, Domains)> {
        Ok(whatif_client::load(&self.path, &self.options())?)
    }
}
