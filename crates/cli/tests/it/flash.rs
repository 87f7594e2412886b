//! `flash` and `doctor`. A folder stands in for a board's drive, and a script for probe-rs.

use std::fs;

use crate::emulators::{Qemu, TCP, firmware};
use crate::support::{stand_in, whatif};

fn refusal(command: &mut assert_cmd::Command) -> String {
    String::from_utf8_lossy(&command.assert().code(2).get_output().stderr).into_owned()
}

#[test]
fn a_uf2_file_is_copied_only_whole_and_only_to_its_own_chip() {
    let (uf2, drive) = (firmware("rp2040.uf2"), tempfile::tempdir().unwrap());
    let flash = |file: &std::path::Path| {
        let mut command = whatif();
        command.arg("flash").arg(file).arg("--drive").arg(drive.path());
        command
    };
    assert!(refusal(&mut flash(&uf2)).contains("not a board's drive"));
    fs::write(drive.path().join("INFO_UF2.TXT"), "Board-ID: RP2350\n").unwrap();
    assert!(refusal(&mut flash(&uf2)).contains("another chip"));
    fs::write(drive.path().join("INFO_UF2.TXT"), "Board-ID: RPI-RP2\n").unwrap();
    let (bytes, short) = (fs::read(&uf2).unwrap(), drive.path().join("short"));
    fs::write(&short, &bytes[..1024]).unwrap();
    assert!(refusal(&mut flash(&short)).contains("cut short"));
    assert!(refusal(&mut flash("Cargo.toml".as_ref())).contains("neither"));
    assert!(!drive.path().join("whatif.uf2").exists());
    flash(&uf2).assert().success();
    assert_eq!(fs::read(drive.path().join("whatif.uf2")).unwrap(), bytes);
}

#[test]
fn an_elf_file_goes_to_probe_rs_with_its_chip() {
    let (elf, tools) = (firmware("stm32f405.elf"), tempfile::tempdir().unwrap());
    let mut flash = whatif();
    flash.arg("flash").arg(&elf).env("PATH", tools.path());
    assert!(refusal(&mut flash).contains("cargo install probe-rs-tools"));
    stand_in(&tools.path().join("probe-rs"), r#"echo "$@""#);
    let calls =
        format!("download --chip=STM32F405RG {}\nreset --chip=STM32F405RG\n", elf.display());
    flash.assert().success().stdout(calls);

    // Firmware for another STM32 has its flash at the same address.
    let (mut other, path) = (fs::read(&elf).unwrap(), tools.path().join("other.elf"));
    while let Some(at) = other.windows(9).position(|name| name == b"STM32F405") {
        other[at..][..9].copy_from_slice(b"STM32F103");
    }
    fs::write(&path, other).unwrap();
    let mut flash = whatif();
    flash.arg("flash").arg(&path).env("PATH", tools.path());
    assert!(refusal(&mut flash).contains("pass --chip"));
    flash.args(["--chip", "STM32F103C8"]).assert().success();
}

#[test]
fn a_boards_name_is_refused_at_once_where_there_is_no_way_to_it() {
    let flash = |arguments: &[&str]| refusal(whatif().arg("flash").args(arguments).env("PATH", ""));
    assert!(flash(&["stm32f405"]).contains("cargo install probe-rs-tools"));
    assert!(flash(&["stm32f405", "--drive", "docs"]).contains("with a debug probe"));
    assert!(flash(&["pico", "--drive", "docs"]).contains("not a board's drive"));
    assert!(flash(&["pico", "--target", "sim"]).contains("takes no firmware"));
    assert!(flash(&["pico", "--output", "absent.uf2"]).contains("rustup.rs"));
    assert!(flash(&["uno"]).contains("the boards are pico and stm32f405"));
}

#[test]
fn doctor_names_what_is_missing_and_describes_a_board() {
    let mut qemu = Qemu::start(&firmware("stm32f405.elf"), TCP, &[]);
    let done =
        whatif().args(["doctor", "--target", &qemu.target()]).env("PATH", "").assert().success();
    let report = String::from_utf8_lossy(&done.get_output().stdout).into_owned();
    for wanted in
        ["pip install z3-solver", "STM32F405; no program", "3, 5-6, 8-11", "0-5 (12 bits)"]
    {
        assert!(report.contains(wanted), "{report}");
    }
    let wrong_port = refusal(whatif().args(["doctor", "--target", "serial:./no-such-port"]));
    assert!(wrong_port.contains("serial ports"), "{wrong_port}");
}
