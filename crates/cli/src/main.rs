//! The `whatif` command.

mod commands;
mod ctrl_c;
mod exports;

mod output;
mod program;
mod progress;
mod question;
mod sarif;
mod session;
mod terminal;

use std::process::ExitCode;
use std::sync::LazyLock;
use std::time::Instant;

use clap::Parser;
use whatif_explore::Bounds;

/// The threads of a search free each other's states, for which the system's allocator takes locks.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A multiverse debugger for microcontroller programs compiled to WebAssembly
#[derive(Parser)]
#[command(name = "whatif", version, arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

/// How a command that did its work ends. An error ends it with [`BAD_USAGE_OR_INPUT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Done = 0,
    /// A trap, a finding, a failed test, or a target that cannot be reached.
    ProgramAtFault = 1,
    /// The search was incomplete.
    NoVerdict = 3,
    /// By Ctrl-C, as shells report it.
    Interrupted = 130,
}

const BAD_USAGE_OR_INPUT: u8 = 2;

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Makes a time-out that the user has given hold for the whole command, with its build.
fn counting_from_start(bounds: Bounds) -> Bounds {
    Bounds { time_spent: bounds.timeout.map(|_| STARTED.elapsed()).unwrap_or_default(), ..bounds }
}

fn main() -> ExitCode {
    LazyLock::force(&STARTED);
    match Arguments::parse().command.run() {
        Ok(exit) => ExitCode::from(exit as u8),
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::from(BAD_USAGE_OR_INPUT)
        }
    }
}
