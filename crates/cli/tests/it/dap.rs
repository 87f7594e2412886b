//! `whatif dap` and the VS Code extension, whose tests are in tests/dap.

use std::io::{self, Write};

use assert_cmd::Command;

use crate::emulators::{Qemu, TCP, firmware};
use crate::support::{driver, node, repository};

#[test]
fn conversations_on_the_simulator() {
    node("dap/simulator.test.mjs").assert().success();
}

/// A process whose session and group began outside its PID namespace reads their ids as 0.
#[test]
fn the_adapter_ends_its_tools_inside_a_container() {
    let container = ["--map-root-user", "--pid", "--kill-child", "--mount-proc"];
    if let Err(refusal) = Command::new("unshare").args(container).arg("true").ok() {
        // Unlike `eprintln!`, this is shown although the test passes.
        writeln!(io::stderr(), "SKIPPED: this system allows no PID namespace: {refusal}").unwrap();
        return;
    }
    let tests = driver("unshare")
        .args(container)
        .args(["node", "--test-reporter=tap", "--test-name-pattern=leaves no"])
        .arg(repository("tests/dap/clients.mjs"))
        .assert()
        .success();
    assert!(String::from_utf8_lossy(&tests.get_output().stdout).contains("# pass 6\n"));
}

#[test]
fn conversations_with_a_board_under_qemu() {
    let mut qemu = Qemu::start(&firmware("stm32f405.elf"), TCP, &[]);
    node("dap/board.test.mjs").env("WHATIF_TARGET", qemu.target()).assert().success();
}

#[test]
fn the_extension_drives_the_adapter() {
    node("dap/extension.test.mjs").assert().success();
}
