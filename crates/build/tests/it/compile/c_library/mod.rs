//! The core's C library, judged by the host's: one C program is built by both, and must print the
//! same.

mod cases;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{load, run};
use crate::rounds::rounds;
use cases::Cases;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/core").join(name)
}

/// The lines that the program prints with the core's library, and those with the host's.
fn outputs(source: &Path) -> [Vec<String>; 2] {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let native = folder.path().join("native");
    let mut cc = Command::new("cc");
    cc.args(["-w", "-std=gnu17", "-fno-builtin", "-fsigned-char"]).arg(source);
    assert!(cc.arg("-lm").arg("-o").arg(&native).status().unwrap().success());
    let expected = String::from_utf8(Command::new(native).output().unwrap().stdout).unwrap();
    assert!(expected.ends_with("done\n"));
    [run(&load(source, &[]), &[]).printed, expected]
        .map(|text| text.lines().map(String::from).collect())
}

/// Compares 400 generated cases in each round. A case is a C expression with an integer value.
fn compare(generate: fn(&mut Cases) -> String) {
    for seed in 0..rounds(1) {
        let mut generator = Cases::with_seed(seed);
        let cases: Vec<String> = (0..400).map(|_| generate(&mut generator)).collect();
        let mut program = std::fs::read_to_string(fixture("cases.h")).unwrap();
        // A function for each case keeps the stack small.
        for (index, case) in cases.iter().enumerate() {
            writeln!(program, "static void case{index}(void) {{ start(), finish({case}); }}")
                .unwrap();
        }
        let calls: String = (0..cases.len()).map(|index| format!("case{index}();")).collect();
        writeln!(program, "int main(void) {{ {calls} puts(\"done\"); }}").unwrap();
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join("cases.c");
        std::fs::write(&source, program).unwrap();

        let [ours, theirs] = outputs(&source);
        let differences: Vec<String> = (cases.iter().zip(ours.iter().zip(&theirs)))
            .filter(|(_, (ours, theirs))| ours != theirs)
            .map(|(case, (ours, theirs))| format!("{case}\n  core: {ours}\n  host: {theirs}"))
            .collect();
        assert!(differences.is_empty(), "seed {seed}:\n{}", differences.join("\n"));
        assert_eq!(ours.len(), theirs.len(), "seed {seed}");
    }
}

#[test]
fn printf_agrees_with_the_hosts() {
    compare(Cases::printf);
}

#[test]
fn sscanf_agrees_with_the_hosts() {
    compare(Cases::sscanf);
}

#[test]
fn reading_numbers_agrees_with_the_host() {
    compare(Cases::conversion);
}

#[test]
fn text_functions_agree_with_the_hosts() {
    compare(Cases::text_function);
}

#[test]
fn a_program_that_mixes_text_maths_and_the_heap_prints_what_it_does_on_the_host() {
    let [ours, theirs] = outputs(&fixture("library.c"));
    ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(ours.len(), theirs.len());
}
