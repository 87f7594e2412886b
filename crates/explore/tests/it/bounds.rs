//! Bounds of depth and of effort, and starting from a live state.

use std::sync::atomic::AtomicBool;

use whatif_explore::Search;
use whatif_primitives::Pause;
use whatif_program::Domains;

use crate::support::{bounds, describe, explore, program, search, start};

const KNOCK: &str =
    "(loop (if (i32.ge_s (READ) (i32.const 100)) (then (call $print (i32.const 1)))) (br 0))";

#[test]
fn each_bound_of_depth_ends_paths_and_leaves_the_search_complete() {
    let pending = program(
        "(func $loop (if (call $digital (i32.const 2)) (then nop)))",
        "(loop (call $loop) (br 0))",
    );
    for (flags, paths, instructions) in [
        ("--max-inputs 0", 1, 3),
        ("--max-instructions 4", 1, 4),
        ("--loops 3", 8, 20),
        ("--stop-at loop", 1, 2),
    ] {
        let found = explore(&pending, flags);
        let shortest = found.leaves().map(|leaf| found.runs[leaf].instructions).min();
        assert_eq!(
            (found.is_complete(), found.path_count(), shortest),
            (true, paths, Some(instructions)),
            "{flags}"
        );
    }
}

#[test]
fn without_bounds_an_endless_program_gets_a_readable_tree() {
    let found = explore(&program("", KNOCK), "");
    assert_eq!(
        (found.is_complete(), found.path_count(), found.bounds.as_str()),
        (true, 64, "--max-inputs 6 --max-instructions 10000000")
    );
}

#[test]
fn a_cap_makes_the_search_incomplete_only_if_it_cuts() {
    let knock = program("", KNOCK);
    assert!(explore(&knock, "--max-inputs 3 --max-paths 8").is_complete());
    let capped = explore(&knock, "--max-inputs 3 --max-paths 7");
    assert_eq!(
        (capped.path_count(), &capped.incomplete_because[..]),
        (7, &["the cap of 7 paths was reached; raise --max-paths".to_owned()][..])
    );
}

#[test]
fn under_a_cap_uncovered_branches_go_first() {
    let found = explore(
        &program("", &format!("(if (i32.eq (READ) (i32.const 77)) (then unreachable)) {KNOCK}")),
        "--max-inputs 20 --max-paths 3",
    );
    assert!(found.summary().contains("3 paths found; 1 traps"), "{}", found.summary());
}

#[test]
fn cover_keeps_few_paths() {
    let found = explore(&program("", KNOCK), "--max-inputs 5 --cover");
    assert!(
        found.summary().contains("1 path covers every branch side of the 32 found"),
        "{}",
        found.summary()
    );
}

#[test]
fn a_time_out_and_a_cancel_say_so() {
    let knock = program("", KNOCK);
    assert!(
        explore(&knock, "--max-inputs 60 --timeout 0.05").incomplete_because[0]
            .contains("time-out of 0.05 s")
    );
    let (start, bounds, domains, cancel) =
        (start(&knock), bounds("--max-inputs 60"), Domains::default(), AtomicBool::new(false));
    let progress = |_| cancel.store(true, std::sync::atomic::Ordering::Relaxed);
    let search = Search {
        program: &knock,
        start: &start,
        bounds: &bounds,
        domains: &domains,
        mocks: &[],
        cancel: &cancel,
        progress: &progress,
    };
    let found = whatif_explore::explore(&search).unwrap();
    assert!(found.path_count() > 0 && found.incomplete_because == ["the search was cancelled"]);
}

#[test]
fn a_search_starts_wherever_the_program_is() {
    let program = program("", "(if (i32.gt_s (READ) (READ)) (then nop))");
    let mut guest = start(&program);
    let Pause::Input(import) = guest.run(program.module(), 100) else { panic!() };
    guest.supply(import, &300.into());
    let found = search(&program, &guest, &bounds(""), &[]).unwrap();
    assert_eq!(describe(&program, &found), ["0 in 0..299; finished", "300 in 300..4095; finished"]);
}
