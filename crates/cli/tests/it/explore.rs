//! `whatif explore` on the example programs, with the referee's judgement on V8.

use std::path::PathBuf;
use std::sync::LazyLock;

use assert_cmd::Command;
use serde_json::{Value, json};

use crate::support::{cache, repository, whatif};

/// A program, its `--max-inputs`, its paths, and the most options at one read.
const PROGRAMS: [(&str, u32, u64, u64); 12] = [
    ("knock", 1, 2, 2),
    ("touch-lamp", 1, 2, 2),
    ("switch", 1, 5, 5),
    ("keyboard", 1, 5, 5),
    ("love-o-meter", 1, 4, 4),
    ("fade", 1, 3, 3),
    ("crystal-ball", 9, 11, 8),
    ("knock-lock", 9, 13, 3),
    ("zoetrope", 9, 16, 2),
    ("gesture-robot", 9, 31, 2),
    ("breakout", 259, 3, 3),
    ("thermostat", 9, 3, 2),
];

fn wasm(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = cache().with_file_name("examples");
        let names = PROGRAMS.iter().map(|row| row.0).chain(["calibrated-fade"]);
        Command::new("node")
            .arg(repository("tests/referee/build.mjs"))
            .arg(&folder)
            .args(names)
            .assert()
            .success();
        folder
    });
    FOLDER.join(name).with_extension("wasm")
}

/// With no solver to be found.
fn explore(name: &str, flags: &str) -> Command {
    let mut command = whatif();
    command.env("PATH", "").arg("explore").arg(wasm(name)).args(flags.split(' '));
    command
}

fn printed(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

fn report(name: &str, flags: &str) -> Value {
    serde_json::from_str(&printed(explore(name, flags).arg("--json"))).unwrap()
}

fn refereed(name: &str, inputs: u32, paths: u64, search_path: &str) -> Value {
    let mut explore = explore(name, &format!("--json --max-inputs {inputs}"));
    let report: Value = serde_json::from_str(&printed(explore.env("PATH", search_path))).unwrap();
    let mut referee = Command::new("node");
    referee
        .arg(repository("tests/referee/check.mjs"))
        .arg(wasm(name))
        .args([inputs.to_string(), paths.to_string()]);
    referee
        .write_stdin(report.to_string())
        .assert()
        .success()
        .stdout(format!("{paths} paths agree with V8\n"));
    report
}

#[test]
fn the_twelve_programs_have_their_paths_with_no_solver() {
    for (name, inputs, paths, options) in PROGRAMS {
        assert_eq!(refereed(name, inputs, paths, "")["max_options"], options, "{name}");
    }
}

#[test]
fn inputs_that_are_tied_together_agree_with_v8() {
    for (inputs, paths) in [(4, 16), (6, 50), (8, 150)] {
        refereed("calibrated-fade", inputs, paths, &std::env::var("PATH").unwrap());
    }
}

#[test]
fn the_report_has_the_promised_shape() {
    let mut report = report("knock", "--max-inputs 1");
    let path = json!({"inputs": [{"primitive": "chip_analog_read", "args": [0], "value": 100, "range": [[100, 4095]]}], "end": {"kind": "bound"}});
    assert_eq!(report["paths"][1], path);
    report.as_object_mut().unwrap().remove("paths");
    let summary = json!({
        "format": 1, "complete": true, "incomplete_because": [], "path_count": 2, "max_options": 2,
        "bounds": "--max-inputs 1 --max-instructions 100000000",
    });
    assert_eq!([&report, &self::report("knock", "--max-inputs 1 --summary")], [&summary; 2]);
}

#[test]
fn the_thread_count_changes_nothing() {
    for (name, flags) in
        [("calibrated-fade", "--max-inputs 7 --json"), ("knock", "--max-inputs 11 --json")]
    {
        let with = |threads| printed(explore(name, flags).env("WHATIF_THREADS", threads));
        assert!(with("1") == with("4"), "{name}");
    }
}

#[test]
fn a_stream_has_every_path_once_and_then_the_summary() {
    let text = printed(&mut explore("knock", "--max-inputs 12 --json --stream"));
    let lines: std::collections::HashSet<&str> = text.lines().collect();
    let summary: Value = serde_json::from_str(text.lines().last().unwrap()).unwrap();
    assert_eq!(
        (text.lines().count(), lines.len(), &summary["path_count"]),
        (4097, 4097, &json!(4096))
    );
}

#[test]
fn the_tree_shows_the_double_read() {
    let wanted = "\
chip_analog_read(12)  thermostat.ts:8, from line 17
├─ 0..1489     e.g. 0
│  chip_analog_read(12)  thermostat.ts:8, from line 18
│  ├─ 0..1240     e.g. 0     → pin 2 = 1, pin 3 = 0, pin 4 = 0  ■ finished
│  └─ 1241..4095  e.g. 1241  → pin 2 = 0, pin 3 = 1, pin 4 = 0  ■ finished
└─ 1490..4095  e.g. 1490  → pin 2 = 0, pin 3 = 0, pin 4 = 1  ■ finished

Bounds: --max-instructions 10000000
3 paths stand for 16,777,216 input combinations. The search is complete.
";
    assert_eq!(
        printed(whatif().args(["explore", "examples/assemblyscript/thermostat.ts"])),
        wanted
    );
}

/// Writes a program into a folder of its own, with a whatif.toml, and explores it with no solver.
fn explore_text(wat: &str, config: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("own.wat"), wat).unwrap();
    std::fs::write(folder.path().join("whatif.toml"), config).unwrap();
    serde_json::from_str(&printed(
        whatif().env("PATH", "").current_dir(&folder).args(["explore", "own.wat", "--json"]),
    ))
    .unwrap()
}

#[test]
fn users_declare_their_own_imports() {
    let report = explore_text(
        r#"(module (import "lab" "lux" (func $lux (result i32))) (import "env" "fan" (func $fan (param i32)))
             (func (export "main") (call $fan (i32.div_u (i32.const 9) (call $lux)))))"#,
        "[imports]\nlux = { module = \"lab\", kind = \"input\", domain = \"0..50\" }\nfan = { kind = \"output\" }\n",
    );
    assert_eq!(report["paths"][0]["end"]["location"]["line"], 2);
    assert_eq!(
        report["paths"][1]["inputs"],
        json!([{"primitive": "lux", "args": [], "value": 1, "range": [[1, 50]]}])
    );
}

#[test]
fn a_missing_solver_is_named_with_the_command_that_installs_one() {
    let report = explore_text(
        r#"(module (import "env" "random_int" (func $random (result i32))) (func (export "main")
             (if (i32.eq (i32.mul (call $random) (i32.const 0x2545f491)) (i32.const 77)) (then nop))))"#,
        "",
    );
    let reason = report["incomplete_because"][0].as_str().unwrap();
    assert!(
        reason.starts_with("at own.wat:2") && reason.contains("pip install z3-solver"),
        "{reason}"
    );
    assert_eq!((&report["complete"], &report["path_count"]), (&json!(false), &json!(1)));
}
