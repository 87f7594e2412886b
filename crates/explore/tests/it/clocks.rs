//! One wide clock, of which 32-bit readings show the low bits.

use whatif_explore::Bounds;
use whatif_program::Program;

use crate::rounds::rounds;
use crate::support::{bounds, explore, paths, program, search, start};

#[test]
fn time_never_goes_back_and_respects_delays() {
    let elapsed = "(local.set $a (call $millis)) (call $delay (i32.const 100)) (local.set $b (i32.sub (call $millis) (local.get $a)))";
    assert_eq!(
        paths(
            "",
            &format!("{elapsed} (if (i32.lt_u (local.get $b) (i32.const 100)) (then unreachable))")
        )
        .len(),
        1
    );
    let found =
        paths("", &format!("{elapsed} (if (i32.gt_u (local.get $b) (i32.const 500)) (then nop))"));
    assert_eq!(
        found,
        [
            "0 in 0; 100 in 100..500; finished",
            "0 in 0; 501 in -2147483648..-1, 501..2147483647; finished"
        ]
    );
}

#[test]
fn the_two_clocks_are_one() {
    let main = "(local.set $a (call $millis))
        (if (i64.lt_s (call $micros) (i64.mul (i64.extend_i32_u (local.get $a)) (i64.const 1000))) (then unreachable))";
    let found = explore(&program("", main), "--max-inputs 2");
    assert_eq!((found.is_complete(), found.path_count()), (true, 1));
}

#[test]
fn a_later_reading_is_smaller_once_the_clock_has_wrapped() {
    let main = "(local.set $a (call $millis)) (call $delay (i32.const 100))
        (if (i32.lt_u (call $millis) (local.get $a)) (then unreachable))";
    assert!(paths("", main).iter().any(|path| path.ends_with("unreachable code was executed")));
}

/// Reads both clocks, waits, and tests readings and the intervals between them.
fn generated(random: &mut fastrand::Rng) -> String {
    let mut statement = || {
        let [one, other] = [(); 2].map(|()| format!("(local.get {})", random.u8(0..3)));
        let edges = [0, 1, 999, 1000, 1001, 3_600_000, 1 << 31, u32::MAX - 1000, u32::MAX];
        let constant = format!("(i32.const {})", edges[random.usize(..edges.len())]);
        let test = ["lt_u", "ge_u", "lt_s", "gt_s", "eq"][random.usize(..5)];
        let local = random.u8(0..3);
        match random.u8(0..10) {
            0..=2 => format!("(local.set {local} (call $millis))"),
            3 => format!("(local.set {local} (call $micros))"),
            4 => format!("(call $delay (i32.const {}))", [1, 1000, 4_294_967][random.usize(..3)]),
            5 => format!("(call $delay_us (i32.const {}))", random.u32(1..2000)),
            6 => format!("(if (i32.{test} {one} {constant}) (then nop))"),
            7 => format!("(if (i32.{test} {one} (i32.add {other} {constant})) (then nop))"),
            _ => format!("(if (i32.{test} (i32.sub {one} {other}) {constant}) (then nop))"),
        }
    };
    let body: Vec<_> = (0..9).map(|_| statement()).collect();
    format!(
        r#"(module
          (import "env" "millis" (func $millis (result i32)))
          (import "env" "micros" (func $micros (result i32)))
          (import "env" "chip_delay" (func $delay (param i32)))
          (import "env" "chip_delay_us" (func $delay_us (param i32)))
          (func (export "main") (local i32 i32 i32) {}))"#,
        body.join("\n")
    )
}

/// Every path that is found has been run on the VM, so this is a check that none is missed.
#[test]
fn without_a_solver_times_give_the_paths_that_z3_finds() {
    let mut compared = 0;
    for seed in 0..rounds(40) {
        let text = generated(&mut fastrand::Rng::with_seed(seed));
        let program = Program::from_wat("clocks.wat", &text).unwrap();
        let own = explore(&program, "--max-inputs 9 --solver none");
        let by_z3 = Bounds { is_smt_only: true, ..bounds("--max-inputs 9 --solver z3") };
        let by_z3 = search(&program, &start(&program), &by_z3, &[]).unwrap();
        if own.is_complete() && by_z3.is_complete() {
            assert_eq!(own.path_count(), by_z3.path_count(), "seed {seed}: {text}");
            compared += 1;
        }
    }
    assert!(compared * 10 >= rounds(40) * 9, "only {compared} searches were complete");
}
