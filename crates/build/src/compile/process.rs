//! Runs compilers and linkers.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::error::CompileError;
use crate::cache::Key;

/// Adds to `key` what tells one installation of a tool from another, without running the tool.
pub(super) fn add_identity(key: &mut Key, tool: &Path) {
    let stamp = tool.metadata().map(|metadata| (metadata.len(), metadata.modified().ok())).ok();
    key.add(format!("{:?} {stamp:?}", dunce::canonicalize(tool).ok()));
}

pub(super) fn run(command: &mut Command) -> Result<Output, CompileError> {
    let output = command.stdin(Stdio::null()).output();
    output.map_err(|cause| CompileError::Run { path: command.get_program().into(), cause })
}

/// What a tool wrote to standard error, or its exit status if it failed without a message.
pub(super) fn diagnostics(command: &Command, output: &Output) -> String {
    if output.stderr.is_empty() && !output.status.success() {
        return format!("{} failed ({})", command.get_program().display(), output.status);
    }
    // On Windows lines end in CRLF, and the CR would be shown as an escape.
    String::from_utf8_lossy(&output.stderr).replace("\r\n", "\n")
}
