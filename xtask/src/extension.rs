//! Packs the VS Code extension.

use std::fs;

use anyhow::Result;

use crate::shell::{Run, command, root, target};

pub fn pack() -> Result<()> {
    fs::create_dir_all(target())?;
    command("vsce")
        .args(["package", "--no-dependencies", "--allow-missing-repository", "--out"])
        .arg(target().join("whatif.vsix"))
        .current_dir(root().join("editors/vscode"))
        .run()
}
