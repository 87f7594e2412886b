//! A solver that is there, and one that is missing, dies, hangs or lies.

use std::os::unix::fs::PermissionsExt;

use whatif_program::Program;

use crate::support::{describe, explore, program};

/// Only one pair of 32-bit inputs traps, and no cheap means finds it.
fn needle() -> Program {
    let mixed = "(i32.mul (i32.xor (local.tee $a (call $random)) (i32.shr_u (local.get $a) (i32.const 7))) (i32.const 0x2545f491))";
    program(
        "",
        &format!(
            "(if (i32.and (i32.eq {mixed} (i32.const 0x12345678)) (i32.eq (call $random) (local.get $a))) (then unreachable))"
        ),
    )
}

#[test]
fn z3_finds_what_nothing_cheaper_does() {
    let program = needle();
    let found = explore(&program, "--max-inputs 2 --solver z3");
    assert!(found.is_complete(), "{}", found.summary());
    assert_eq!(
        describe(&program, &found).iter().filter(|path| path.contains("unreachable")).count(),
        1
    );
}

#[test]
fn a_failing_solver_leaves_the_paths_found_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("exit 1", "ended without an answer"),
        ("exec sleep 600", "did not answer in time"),
        ("exec yes banana", "makes no sense (\"banana\")"),
        ("echo unknown; exec cat >/dev/null", "answered \"unknown\""),
        (
            "echo sat; echo '((v0 #x00000000) (v1 #x00000000))'; exec cat >/dev/null",
            "gave a wrong model",
        ),
    ];
    let scripts = cases.iter().enumerate().map(|(number, (script, _))| {
        let path = folder.path().join(format!("solver{number}"));
        std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
        path
    });
    for (path, (script, wanted)) in scripts.collect::<Vec<_>>().iter().zip(cases) {
        let timeout = if script.contains("sleep") { 3 } else { 60 };
        let found = explore(
            &needle(),
            &format!("--max-inputs 2 --timeout {timeout} --solver {}", path.display()),
        );
        assert!(found.summary().contains(wanted) && !found.is_complete(), "{}", found.summary());
        assert_eq!(found.path_count(), 1, "{script}");
    }
}
