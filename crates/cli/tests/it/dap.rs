//! `whatif dap` and the VS Code extension, whose tests are in tests/dap.

use std::time::Duration;

use assert_cmd::Command;

use crate::emulators::{Qemu, TCP, firmware};
use crate::support::{BINARY, cache, repository};

fn node(script: &str) -> Command {
    let mut node = Command::new("node");
    node.arg(repository("tests/dap").join(script)).timeout(Duration::from_secs(600));
    node.env("WHATIF_BINARY", BINARY).env("WHATIF_CACHE", cache());
    node
}

#[test]
fn conversations_on_the_simulator() {
    node("simulator.test.mjs").assert().success();
}

#[test]
fn conversations_with_a_board_under_qemu() {
    let mut qemu = Qemu::start(&firmware("stm32f405.elf"), TCP, &[]);
    node("board.test.mjs").env("WHATIF_TARGET", qemu.target()).assert().success();
}

#[test]
fn the_extension_drives_the_adapter() {
    node("extension.test.mjs").assert().success();
}
