//! The core's C library, judged by the host's.

use std::path::Path;
use std::process::Command;

use super::{load, run};

#[test]
fn it_prints_what_the_hosts_library_prints() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/core/library.c");
    let native = Path::new(env!("CARGO_TARGET_TMPDIR")).join("native-library");
    let mut cc = Command::new("cc");
    cc.args(["-w", "-fno-builtin"]).arg(&source).arg("-lm").arg("-o").arg(&native);
    assert!(cc.status().unwrap().success());
    let expected = String::from_utf8(Command::new(native).output().unwrap().stdout).unwrap();
    assert!(expected.ends_with("done\n"));
    let printed = run(&load(&source, &[]), &[]).printed;
    for (ours, theirs) in printed.lines().zip(expected.lines()) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(printed.len(), expected.len());
}
