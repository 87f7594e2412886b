//! Programs past a limit get a quick, clear answer, under a cap on memory and processor time.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use crate::support::BINARY;

const ENDLESS_READS: &str = r#"(module
    (import "env" "chip_analog_read" (func $read (param i32) (result i32))) (import "env" "print_int" (func $print (param i32)))
    (func (export "main") (loop (if (call $read (i32.const 0)) (then nop)) (call $print (i32.const 1)) (br 0))))"#;

fn capped(folder: &Path, file: &str, bytes: &[u8], arguments: &str) -> Command {
    std::fs::write(folder.join(file), bytes).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -d 1000000; ulimit -t 60; exec "$0" "$@""#, BINARY]);
    let (name, flags) = arguments.split_once(' ').unwrap_or((arguments, ""));
    command
        .args([name, file])
        .args(flags.split_whitespace())
        .current_dir(folder)
        .stdin(Stdio::null());
    command
}

fn assert_answer(file: &str, bytes: &[u8], arguments: &str, status: i32, wanted: &str) {
    let folder = tempfile::tempdir().unwrap();
    let Output { status: actual, stdout, stderr } =
        capped(folder.path(), file, bytes, arguments).output().unwrap();
    let said = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
    assert!(
        actual.code() == Some(status) && said.contains(wanted),
        "{arguments} {file}: {actual}, {said}"
    );
}

#[test]
fn what_cannot_run_is_refused_by_every_command() {
    let whole = wat::parse_str(ENDLESS_READS).unwrap();
    // A million `block`s and `end`s, in a body of 3,000,002 bytes and a section of 3,000,007.
    let header = b"\0asm\x01\0\0\0\x01\x04\x01\x60\0\0\x03\x02\x01\0\x0a\xc7\x8d\xb7\x01\x01\xc2\x8d\xb7\x01\0";
    let nested = [&header[..], &b"\x02\x40".repeat(1_000_000), &b"\x0b".repeat(1_000_001)].concat();
    let cases: [(&str, &[u8], &str); 6] = [
        ("huge.wat", br#"(module (memory 65536) (func (export "main")))"#, "65536 pages"),
        (
            "simd.wat",
            br#"(module (func (export "main") (drop (v128.const i64x2 0 0))))"#,
            "-msimd128",
        ),
        ("nested.wasm", &nested, "nests blocks"),
        ("empty.wasm", b"", "empty"),
        ("cut.wasm", &whole[..whole.len() / 2], "cut short"),
        (
            "table.wat",
            br#"(module (table 10000000 funcref) (func (export "main")))"#,
            "tables hold more",
        ),
    ];
    for (file, bytes, wanted) in cases {
        for command in ["run", "explore", "repl", "check", "debug --no-open"] {
            assert_answer(file, bytes, command, 2, wanted);
        }
    }
}

#[test]
fn endless_programs_end_at_a_trap_or_a_bound() {
    let recursion = br#"(module (func $main (export "main") (call $main)))"#;
    assert_answer("deep.wat", recursion, "run", 1, "call stack exhausted");
    assert_answer("deep.wat", recursion, "explore", 0, "call stack exhausted");
    let spin = br#"(module (func (export "main") (loop (br 0))))"#;
    assert_answer("deep.wat", recursion, "check", 1, "call stack exhausted");
    assert_answer("spin.wat", spin, "explore", 0, "stays in the loop");
    assert_answer("spin.wat", spin, "check", 0, "No faults");
    assert_answer("spin.wat", spin, "run --timeout 0.2", 0, "");
    let greedy = br#"(module (memory 1) (func (export "main") (loop (br_if 0 (i32.ge_s (memory.grow (i32.const 100)) (i32.const 0))))))"#;
    assert_answer("greedy.wat", greedy, "run", 0, "");
}

#[test]
fn steps_that_each_take_long_still_meet_the_time_out() {
    let fill = br#"(module (memory 200) (func (export "main") (loop (memory.fill (i32.const 0) (i32.const 1) (i32.const 13000000)) (br 0))))"#;
    assert_answer("fill.wat", fill, "run --timeout 0.2", 0, "");
    assert_answer("fill.wat", fill, "explore --timeout 0.2", 0, "time-out");
    assert_answer("fill.wat", fill, "check --timeout 0.2", 3, "time-out");
}

#[test]
fn a_source_map_that_points_nowhere_is_a_warning() {
    let wasm = wat::parse_str(
        r#"(module (func (export "main")) (@custom "sourceMappingURL" "\08gone.map"))"#,
    )
    .unwrap();
    assert_answer("mapped.wasm", &wasm, "repl", 0, "gone.map");
}

#[test]
fn a_closed_pipe_ends_endless_output_quietly() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["run", "explore --stream --max-inputs 40"] {
        let mut command = capped(folder.path(), "endless.wat", ENDLESS_READS.as_bytes(), arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{arguments}");
    }
}

#[test]
fn ctrl_c_keeps_the_paths_and_ends_the_solver() {
    let folder = tempfile::tempdir().unwrap();
    let shell = |script: &str| {
        Command::new("sh")
            .args(["-c", script])
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(shell(
        r"printf '#!/bin/sh\necho $$ > pid\nexec sleep 600\n' > solver; chmod +x solver"
    ));
    let hard =
        br#"(module (import "env" "random_int" (func $random (result i32))) (func (export "main")
        (if (i32.eq (i32.mul (call $random) (i32.const 0x2545f491)) (i32.const 77)) (then nop))))"#;
    let child = capped(folder.path(), "hard.wat", hard, "explore --max-inputs 1 --solver ./solver")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let has_started = (0..600).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        shell("test -s pid")
    });
    assert!(has_started && shell(&format!("kill -INT {}", child.id())));
    let said = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(said.contains("the search was cancelled") && said.contains("1 path found"), "{said}");
    assert!(!shell("kill -0 $(cat pid)"));
}
