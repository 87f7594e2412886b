//! `whatif run`

use std::io::Read;
use std::process::{Command, Stdio};

use tempfile::NamedTempFile;

use crate::support::{BINARY, whatif};

/// Prints 100 divided by each reading.
fn divider() -> NamedTempFile {
    let file = NamedTempFile::with_suffix(".wat").unwrap();
    let program = r#"(module (import "env" "random_int" (func $read (result i32)))
        (import "env" "print_int" (func $print (param i32)))
        (func $loop (call $print (i32.div_s (i32.const 100) (call $read))))
        (func (export "main") (loop (call $loop) (br 0))))"#;
    std::fs::write(&file, program).unwrap();
    file
}

#[test]
fn inputs_and_bounds_decide_what_is_printed_and_the_status() {
    let program = divider();
    for (flags, status, printed) in [
        ("--inputs -5,10,20", 0, "-20\n10\n5\n"),
        ("--inputs=", 0, ""),
        ("--inputs 1,2,4 --max-inputs 2", 0, "100\n50\n"),
        ("--inputs 1,2,4 --loops 1", 0, "100\n"),
        ("--inputs 1,2,4 --max-instructions 6", 0, "100\n"),
        ("--inputs 1,2,4 --stop-at loop", 0, ""),
        ("--inputs 1,0,2", 1, "100\n"),
        ("--inputs 1,4294967296", 2, "100\n"),
        ("--inputs 1,x", 2, ""),
    ] {
        whatif()
            .arg("run")
            .arg(program.path())
            .args(flags.split(' '))
            .assert()
            .code(status)
            .stdout(printed);
    }
}

#[test]
fn an_endless_run_ends_when_its_reader_goes() {
    let program = divider();
    let mut command = Command::new(BINARY);
    let mut child = command
        .arg("run")
        .arg(program.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn declared_domains_bind_the_inputs_and_the_simulator() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("divider.wat");
    std::fs::copy(divider(), &program).unwrap();
    let config = "[domains]\nrandom_int = \"50..50\"";
    std::fs::write(folder.path().join("whatif.toml"), config).unwrap();
    whatif().arg("run").arg(&program).args(["--max-inputs", "2"]).assert().code(0).stdout("2\n2\n");
    whatif().arg("run").arg(&program).args(["--inputs", "50,51"]).assert().code(2).stdout("2\n");
}
