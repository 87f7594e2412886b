//! The checks that a change must pass.

use std::thread;
use std::time::Instant;

use anyhow::Result;

use crate::shell::{Run, cargo, command};
use crate::{extension, firmware, setup};

pub fn all() -> Result<()> {
    stage("set-up", setup::install)?;
    // Most of a firmware build is one long compilation, which leaves the other core to the host.
    thread::scope(|scope| {
        let firmware = scope
            .spawn(|| stage("firmware", || firmware::build_all().and_then(|()| firmware::lint())));
        let host = stage("lints", lint_host).and_then(|()| stage("extension", extension::pack));
        let host = host.and_then(|()| {
            stage("build", || test(&["--workspace", "--no-run", "--quiet"].map(String::from)))
        });
        host.and(firmware.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })?;
    stage("tests", || test(&[]))
}

fn stage(name: &str, work: impl FnOnce() -> Result<()>) -> Result<()> {
    eprintln!("== {name}");
    let start = Instant::now();
    work()?;
    eprintln!("== {name}: passed in {} s", start.elapsed().as_secs());
    Ok(())
}

pub fn lint() -> Result<()> {
    lint_host().and_then(|()| firmware::lint())
}

fn lint_host() -> Result<()> {
    cargo().args(["fmt", "--all", "--check"]).run()?;
    cargo()
        .args(["clippy", "--locked", "--workspace", "--all-targets", "--", "-D", "warnings"])
        .run()?;
    command("eslint").args(["--max-warnings", "0", "."]).run()?;
    for project in command("git").args(["ls-files", "*tsconfig.json"]).read()?.lines() {
        command("tsc").args(["--strict", "--noEmit", "--project", project]).run()?;
    }
    Ok(())
}

pub fn test(arguments: &[String]) -> Result<()> {
    let mut test = cargo();
    test.args(["test", "--locked", "--no-fail-fast"]);
    if arguments.is_empty() { test.arg("--workspace").run() } else { test.args(arguments).run() }
}
