//! Builds a Cargo project.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use super::compiled::Compiled;
use super::error::CompileError;
use super::{files, process};

pub(super) const MANIFEST: &str = "Cargo.toml";
const TARGET: &str = "wasm32-unknown-unknown";
/// Rust's usual stack of 1 MiB fits no microcontroller, and an interrupt handler runs on the stack
/// of the function that it interrupts.
const FLAGS: &str = r#"["-Clink-arg=-zstack-size=16384", "-Cno-redzone=yes"]"#;
const GUEST_CRATE: &str = "whatif_guest";

#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    target: CargoTarget,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct CargoTarget {
    name: String,
    src_path: PathBuf,
}

impl Artifact {
    fn module(&self) -> Option<&PathBuf> {
        self.filenames.iter().find(|path| path.extension().is_some_and(|ending| ending == "wasm"))
    }
}

pub(super) fn build(manifest: &Path) -> Result<Compiled, CompileError> {
    let cargo = std::env::var_os("CARGO").filter(|value| !value.is_empty());
    let cargo = which::which(cargo.unwrap_or_else(|| "cargo".into())).map_err(|_| {
        let command = "rustup default stable && rustup target add wasm32-unknown-unknown";
        CompileError::MissingTool { tool: "cargo", command }
    })?;
    let mut command = Command::new(cargo);
    // From the project's folder, its own Cargo configuration and toolchain file apply.
    command.current_dir(manifest.parent().unwrap_or(manifest));
    command.args(["build", "--quiet", "--color=never", "--target", TARGET]);
    command.arg("--message-format=json-render-diagnostics");
    command.arg("--config").arg(format!("target.{TARGET}.rustflags={FLAGS}"));
    let output = process::run(&mut command)?;
    let diagnostics = process::diagnostics(&command, &output);
    if !output.status.success() {
        if diagnostics.contains("target may not be installed") {
            let command = "rustup target add wasm32-unknown-unknown";
            return Err(CompileError::MissingTool { tool: "Rust's WebAssembly target", command });
        }
        return Err(CompileError::Rejected(diagnostics));
    }
    let lines = output.stdout.split(|&byte| byte == b'\n');
    let artifacts: Vec<Artifact> = lines.filter_map(|l| serde_json::from_slice(l).ok()).collect();
    let programs: Vec<_> = artifacts.iter().filter_map(|a| Some((a, a.module()?))).collect();
    let [(program, module)] = programs[..] else {
        let modules: Vec<_> = programs.iter().map(|(_, module)| module.as_path()).collect();
        return Err(not_one_program(manifest, &modules));
    };
    let guests = artifacts.iter().filter(|artifact| artifact.target.name == GUEST_CRATE);
    Ok(Compiled {
        wasm: std::fs::read(module).map_err(CompileError::reading(module))?,
        main_file: files::existing(&program.target.src_path)?,
        library_roots: guests.filter_map(|a| Some(a.manifest_path.parent()?.into())).collect(),
        is_sketch: false,
        warnings: whatif_program::text::printable(&diagnostics).into_owned(),
        notices: Vec::new(),
    })
}

fn not_one_program(manifest: &Path, modules: &[&Path]) -> CompileError {
    let manifest = manifest.display();
    let list: String = modules.iter().map(|path| format!("\n  {}", path.display())).collect();
    CompileError::Rejected(if modules.is_empty() {
        format!("{manifest} builds no program; add src/main.rs, or crate-type = [\"cdylib\"]")
    } else {
        format!("{manifest} builds several programs; name one of them:{list}")
    })
}
