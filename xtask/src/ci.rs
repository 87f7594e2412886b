//! The checks that a change must pass.

use std::time::Instant;

use anyhow::Result;

use crate::shell::{Run, cargo, command};
use crate::{extension, firmware, setup};

pub fn all() -> Result<()> {
    stage("set-up", setup::install)?;
    stage("lints", lint)?;
    stage("firmware", firmware::build_all)?;
    stage("extension", extension::pack)?;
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
    cargo().args(["fmt", "--all", "--check"]).run()?;
    cargo()
        .args(["clippy", "--locked", "--workspace", "--all-targets", "--", "-D", "warnings"])
        .run()?;
    firmware::lint()?;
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
