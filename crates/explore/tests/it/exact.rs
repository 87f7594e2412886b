//! Small programs of kinds that engines get wrong.

use crate::support::{explore, paths, program};

#[test]
fn a_reading_of_zero_traps_a_division() {
    let found = paths("", "(drop (i32.div_s (i32.const 1) (READ)))");
    assert_eq!(found, ["0 in 0; integer divide by zero", "1 in 1..4095; finished"]);
}

#[test]
fn a_table_indexed_by_a_reading_is_exact() {
    let found = paths(
        r#"(data (i32.const 0) "\00\01\0f\03")"#,
        "(if (i32.lt_u (local.tee $a (READ)) (i32.const 4))
           (then (if (i32.ne (i32.load8_u (local.get $a)) (local.get $a)) (then unreachable))))",
    );
    assert_eq!(
        found,
        [
            "0 in 0..1, 3; finished",
            "2 in 2; unreachable code was executed",
            "4 in 4..4095; finished"
        ]
    );
}

#[test]
fn shift_counts_wrap() {
    let found = paths(
        "",
        "(if (i32.ge_u (local.tee $a (READ)) (i32.const 32))
           (then (if (i32.eq (i32.shr_u (i32.const 15) (local.get $a)) (i32.const 15)) (then unreachable))))",
    );
    assert_eq!(found[1], "32 in 32, 64, 96, … (127 values); unreachable code was executed");
}

#[test]
fn floats_split_where_the_machine_does() {
    let volts = "(f64.div (f64.mul (f64.convert_i32_s (READ)) (f64.const 5)) (f64.const 1023))";
    let found = paths("", &format!("(if (f64.gt {volts} (f64.const 2.5)) (then nop))"));
    assert_eq!(found, ["0 in 0..511; finished", "512 in 512..4095; finished"]);
}

#[test]
fn select_does_not_fork_but_a_branch_on_it_does() {
    let choice = "(local.set $a (select (i32.const 1) (i32.const 2) (i32.lt_s (READ) (READ))))";
    assert_eq!(paths("", choice).len(), 1);
    let found =
        paths("", &format!("{choice} (if (i32.eq (local.get $a) (i32.const 1)) (then nop))"));
    assert_eq!(found, ["0 in 0..4095; 0 in 0; finished", "0 in 0; 1 in 1..4095; finished"]);
}

#[test]
fn a_ring_buffer_is_exact_without_forking() {
    let slot = "(i32.shl (i32.and (READ) (i32.const 7)) (i32.const 2))";
    let found = paths(
        "",
        &format!("(i32.store {slot} (i32.const 9)) (if (i32.load {slot}) (then unreachable))"),
    );
    assert_eq!(found.len(), 2);
    assert!(
        found[0].starts_with("0 in 0, 8, 16, … (512 values); 0 in")
            && found[0].ends_with("executed"),
        "{found:?}"
    );
}

#[test]
fn cases_with_one_target_are_one_path() {
    let found = paths(
        "",
        "(block $odd (block $even (block $rest (br_table $even $odd $even $odd $rest (READ)))))",
    );
    assert_eq!(found, ["0 in 0, 2; finished", "1 in 1, 3; finished", "4 in 4..4095; finished"]);
}

#[test]
fn an_indirect_call_forks_by_callee_and_by_trap() {
    let found = paths(
        "(table 6 funcref) (elem (i32.const 0) $one $two $one $other $other) (func $one) (func $two) (func $other (param i32))",
        "(call_indirect (READ))",
    );
    let wanted = [
        "0 in 0, 2; finished",
        "1 in 1; finished",
        "3 in 3..4; indirect call type mismatch",
        "5 in 5; indirect call to an uninitialized element",
        "6 in 6..4095; indirect call to an undefined element",
    ];
    assert_eq!(found, wanted);
}

#[test]
fn memory_can_grow_by_a_reading() {
    let found =
        paths("", "(drop (memory.grow (READ))) (i32.store (i32.const 0x30000) (i32.const 1))");
    assert_eq!(
        found,
        ["0 in 0..2, 1024..4095; out of bounds memory access", "3 in 3..1023; finished"]
    );
}

#[test]
fn abort_is_a_path_with_its_message_and_line() {
    let found = paths(
        r#"(data (i32.const 16) "\06\00\00\00h\00o\00t\00") (data (i32.const 32) "\08\00\00\00a\00.\00t\00s\00")"#,
        "(if (i32.gt_u (READ) (i32.const 4000)) (then (call $abort (i32.const 20) (i32.const 36) (i32.const 7) (i32.const 1))))",
    );
    assert_eq!(found[1], "4001 in 4001..4095; abort: hot (a.ts:7)");
}

#[test]
fn a_threshold_on_32_bits_needs_no_solver() {
    let found = paths(
        "",
        "(if (i32.lt_s (i32.add (call $random) (i32.const 5)) (i32.const 100)) (then nop))",
    );
    assert_eq!(
        found,
        [
            "0 in -2147483648..94, 2147483643..2147483647; finished",
            "95 in 95..2147483642; finished"
        ]
    );
}

#[test]
fn maths_of_one_small_input_is_exact() {
    let found = paths(
        "",
        "(if (f64.gt (call $sin (f64.div (f64.convert_i32_s (READ)) (f64.const 1000))) (f64.const 0.5)) (then nop))",
    );
    assert_eq!(found, ["0 in 0..523, 2618..4095; finished", "524 in 524..2617; finished"]);
}

#[test]
fn received_bytes_are_inputs_too() {
    let program = program(
        "",
        "(drop (call $receive (i32.const 3) (i32.const 8) (i32.const 2))) (if (i32.eq (i32.load16_u (i32.const 8)) (i32.const 0x6b6f)) (then unreachable))",
    );
    let found = explore(&program, "--solver none");
    let bytes: Vec<_> =
        found.leaves().map(|leaf| found.inputs(&program, leaf).remove(0).bytes).collect();
    assert!(
        found.is_complete() && bytes.len() == 2 && bytes.contains(&b"ok".to_vec()),
        "{bytes:?}"
    );
}

#[test]
fn paths_share_a_prefix_even_if_a_later_value_must_move() {
    // The paths are found with different first readings: 0 + 0, and 905 or more + 4095.
    let program =
        program("", "(if (i32.gt_s (i32.add (READ) (READ)) (i32.const 4999)) (then nop))");
    let found = explore(&program, "--solver none");
    assert_eq!((found.path_count(), found.runs[0].children.len()), (2, 1));
}

#[test]
fn a_long_path_needs_no_deep_recursion() {
    let sum = "(loop (local.set $a (i32.add (local.get $a) (READ))) (call $print (local.get $a))
                 (br_if 0 (i32.ge_s (local.get $a) (i32.const 0))))";
    let found = explore(&program("", sum), "--max-inputs 30000 --solver none");
    assert_eq!((found.is_complete(), found.path_count(), found.runs.len()), (true, 1, 30_001));
}
