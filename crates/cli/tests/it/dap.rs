//! `whatif dap` and the VS Code extension, whose tests are in tests/dap.

use crate::emulators::{Qemu, TCP, firmware};
use crate::support::node;

#[test]
fn conversations_on_the_simulator() {
    node("dap/simulator.test.mjs").assert().success();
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
