//! The project's chores: `cargo xtask --help`.

mod bench;
mod ci;
mod extension;
mod firmware;
mod install;
mod setup;
mod shell;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Install what the tests need, then run every lint and test
    Ci,
    /// Install what the tests need
    Setup,
    /// Run rustfmt, clippy, ESLint and tsc
    Lint,
    /// Run the tests, with the installed tools on PATH
    Test {
        /// Passed to `cargo test`, in place of `--workspace`
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        arguments: Vec<String>,
    },
    /// Build the firmware into firmware/dist, and print its use of flash and RAM
    Firmware {
        /// Run rustfmt and clippy on it instead
        #[arg(long)]
        lint: bool,
    },
    /// Pack the VS Code extension into target/whatif.vsix
    Extension,
    /// Run `cargo package`, with the firmware's source in the package of the binary
    Package,
    /// Install from `cargo package` output and from git, and try both away from the checkout
    InstallCheck,
    /// Measure speed and memory against their targets
    Bench(bench::Arguments),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Ci => ci::all(),
        Task::Setup => setup::install(),
        Task::Extension => extension::pack(),
        Task::Package => install::package(),
        Task::InstallCheck => install::check(),
        Task::Lint => ci::lint(),
        Task::Test { arguments } => ci::test(&arguments),
        Task::Firmware { lint: false } => firmware::build_all(),
        Task::Firmware { lint: true } => firmware::lint(),
        Task::Bench(arguments) => bench::run(arguments),
    }
}
