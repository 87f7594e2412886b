//! `whatif test`, `whatif import`, and the files that searches write.

use std::fs;
use std::path::Path;

use crate::support::{repository, whatif};

/// Runs in a folder, and gives what was printed.
fn run(folder: &Path, arguments: &str, status: i32) -> String {
    let outcome = whatif().current_dir(folder).args(arguments.split(' ')).assert().code(status);
    String::from_utf8([&outcome.get_output().stdout[..], &outcome.get_output().stderr].concat())
        .unwrap()
}

fn copy(folder: &Path, name: &str, edit: impl Fn(String) -> String) {
    let source = fs::read_to_string(repository("examples/bugs").join(name)).unwrap();
    fs::write(folder.join("Sketch.ino"), edit(source)).unwrap();
}

#[test]
fn scenarios_survive_a_refactoring_and_show_a_change() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    copy(folder, "HeaterFixed.ino", |source| source);
    assert!(run(folder, "test Sketch.ino", 2).contains("--scenarios Sketch.scenario"));
    let save = "explore Sketch.ino --cover --scenarios Sketch.scenario";
    assert!(run(folder, save, 0).contains("Added 2 scenarios"));
    assert!(run(folder, save, 0).contains("had 2 already"));

    copy(folder, "HeaterFixed.ino", |source| {
        let source =
            source.replace("  digitalWrite(HEATER, heats);\n", "").replace("< 300", "* 2 < 600");
        source.replace(
            "  delay(1000);",
            "  digitalWrite(HEATER, heats);\n  delay(400);\n  delay(600);",
        )
    });
    assert!(run(folder, "test Sketch.ino --lcov all.lcov", 0).contains("2 passed, 0 failed"));
    assert!(!read("all.lcov").contains(",0\n") && read("all.lcov").contains("Sketch.ino\nDA:"));

    copy(folder, "HeaterFixed.ino", |source| source.replace("> 700", "> 701"));
    let said = run(folder, "test Sketch.ino --junit results.xml", 1);
    let difference = "FAIL  inputs 701\n        expected pin 4 = 1  (line 15)\n             got wait 1000 ms  (Sketch.ino:16)";
    assert!(said.contains(difference), "{said}");
    assert!(read("results.xml").contains(r#" tests="2" skipped="0" failures="1""#));
    assert!(read("results.xml").contains(r#"<failure message="expected pin 4 = 1"#));
}

#[test]
fn a_log_from_the_field_replays_to_its_fault() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    copy(folder, "Gauge.ino", |source| source);
    fs::write(folder.join("log.csv"), "time,A0\n0,10\n1,600\n2,1023\n3,5\n").unwrap();
    let said =
        run(folder, "import Sketch.ino log.csv --save log.whatif --scenarios Sketch.scenario", 0);
    assert!(said.contains("Took 3 of 4 rows, and then the program trapped"), "{said}");
    let opened = whatif()
        .current_dir(folder)
        .args(["repl", "log.whatif"])
        .write_stdin("print level")
        .assert();
    assert!(String::from_utf8_lossy(&opened.success().get_output().stdout).contains("= 4"));

    // As its regression test, the scenario fails until the bug is fixed.
    let scenario = fs::read_to_string(folder.join("Sketch.scenario")).unwrap();
    let (kept, _) = scenario.split_once("expect trap").unwrap();
    fs::write(folder.join("Sketch.scenario"), format!("{kept}expect anything")).unwrap();
    assert!(
        run(folder, "test Sketch.ino", 1)
            .contains("got trap \"the program aborted: assertion failed")
    );
    copy(folder, "GaugeFixed.ino", |source| source);
    run(folder, "test Sketch.ino", 0);
}

#[test]
fn a_file_that_holds_no_scenarios_is_never_written_over() {
    let scratch = tempfile::tempdir().unwrap();
    copy(scratch.path(), "Gauge.ino", |source| source);
    assert!(
        run(scratch.path(), "explore Sketch.ino --scenarios Sketch.ino", 2).contains("left alone")
    );
    assert_eq!(
        fs::read(scratch.path().join("Sketch.ino")).unwrap(),
        fs::read(repository("examples/bugs/Gauge.ino")).unwrap()
    );
}
