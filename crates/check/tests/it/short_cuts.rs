//! `check`, `reach` and interrupts take short cuts, which must lose nothing.

use std::collections::BTreeSet;

use whatif_check::{Destination, check, reach};
use whatif_explore::{Cause, End, Run};
use whatif_primitives::{Event, Guest, Pause};
use whatif_program::Program;

use crate::rounds::rounds;
use crate::support::{ask, bounds, explore, program, start};

const STATE: &str = "(global $x (mut i32) (i32.const 0)) (global $y (mut i32) (i32.const 1))";

/// Changes the globals and a byte of memory, within so few values that states often meet.
fn statement(random: &mut fastrand::Rng, may_read: bool) -> String {
    let mut place =
        || ["(global.get $x)", "(global.get $y)", "(i32.load8_u (i32.const 9))"][random.usize(..3)];
    let (one, other) = (place(), place());
    let (target, n) = (["$x", "$y"][random.usize(..2)], random.u8(1..4));
    let sum = format!("(i32.and (i32.add {one} (i32.const {n})) (i32.const 7))");
    match random.u8(if may_read { 0..8 } else { 3..8 }) {
        0 => format!("(global.set {target} (READ))"),
        1 => format!("(if (i32.eq (READ) {other}) (then (global.set {target} {sum})))"),
        2 => format!(
            "(if (i32.lt_u (READ) (i32.const {n})) (then (i32.store8 (i32.const 9) {sum})))"
        ),
        3 | 4 => format!("(global.set {target} {sum})"),
        5 => format!("(i32.store8 (i32.const 9) (i32.xor {sum} {other}))"),
        6 => format!("(if (i32.gt_u {other} {one}) (then (global.set {target} {sum})))"),
        _ => format!(
            "(if (i32.eq (i32.add {one} {other}) (i32.const {})) (then unreachable))",
            n + 6
        ),
    }
}

fn statements(random: &mut fastrand::Rng, count: usize, may_read: bool) -> String {
    (0..count).map(|_| statement(random, may_read)).collect::<Vec<_>>().join("\n")
}

#[test]
fn merging_states_finds_every_trap_and_place_that_listing_paths_does() {
    let (mut traps, mut unreachable) = (0, 0);
    for seed in 0..rounds(200) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let body = format!(
            "(global.set $x (i32.and (READ) (i32.const 1))) {}",
            statements(random, 7, true)
        );
        let program = program(STATE, &format!("(loop $again {body} (br $again))"));
        let flags = "--max-inputs 6 --domain chip_analog_read=0..3";
        let (all, start, bounds) = (explore(&program, flags), start(&program), bounds(flags));
        assert!(all.is_complete(), "{body}");

        let trap_at =
            |run: &Run| if let Some(End::Trap { pc, .. }) = run.end { Some(pc) } else { None };
        let expected: BTreeSet<_> = all.runs.iter().filter_map(trap_at).collect();
        let checked =
            ask(&program, &start, &bounds, &[], |search| check(search, &Default::default()))
                .unwrap();
        assert_eq!(
            checked.findings.iter().map(|it| it.pc).collect::<BTreeSet<_>>(),
            expected,
            "{body}"
        );
        for finding in &checked.findings {
            let leaves = all.leaves().filter(|&leaf| trap_at(&all.runs[leaf]) == Some(finding.pc));
            let fewest = leaves.map(|leaf| all.inputs(&program, leaf).len()).min();
            assert_eq!(Some(finding.witness.inputs.len()), fewest, "{body}");
        }
        traps += expected.len();

        for pc in (0..8).map(|_| random.u32(..program.pc_count())) {
            let place =
                Destination { location: Some(format!("@{}", program.offset(pc))), condition: None };
            let found =
                ask(&program, &start, &bounds, &[], |search| reach(search, &place)).unwrap();
            // A path may arrive at a read that the bound then keeps it from making.
            let is_read = program.instruction_text(pc).contains("call");
            assert!(
                found.verdict.complete && (found.reached == all.covered[pc as usize] || is_read),
                "pc {pc} of {body}"
            );
            unreachable += usize::from(!found.reached);
        }
    }
    assert!(traps > 10 && unreachable > 10, "{traps} traps, {unreachable} unreachable");
}

/// What the world could tell of a program that has ended.
fn outcome(guest: &Guest) -> String {
    match guest.machine.status() {
        whatif_vm::Status::Trapped(_) => format!("trap at {}", guest.machine.pc()),
        _ => format!("{:?} {}", guest.machine.globals(), guest.machine.memory()[9]),
    }
}

/// Fires at every instruction.
fn every_outcome(
    program: &Program,
    mut guest: Guest,
    interrupts: u32,
    into: &mut BTreeSet<String>,
) {
    loop {
        let mut other = guest.clone();
        if interrupts > 0 && other.interrupt(program.module(), &Event::pin(2)).is_ok() {
            every_outcome(program, other, interrupts - 1, into);
        }
        if guest.run(program.module(), if interrupts > 0 { 1 } else { 10_000 }) != Pause::Budget {
            into.insert(outcome(&guest));
            return;
        }
    }
}

fn with_handler(handler: &str, main: &str) -> Program {
    let fields = format!("{STATE} (table funcref (elem $handler)) (func $handler {handler})");
    program(&fields, &format!("(call $subscribe (i32.const 2) (i32.const 0) (i32.const 1)) {main}"))
}

#[test]
fn interrupts_at_shared_accesses_give_every_outcome_that_any_timing_does() {
    let mut outcomes = 0;
    for seed in 0..rounds(40) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [handler, open, guarded, last] =
            [2, 2, 1, 1].map(|count| statements(random, count, false));
        let main = format!(
            "{open} (call $allow (i32.const 0)) {guarded} (call $allow (i32.const 1)) {last}"
        );
        let (program, most) = (with_handler(&handler, &main), 1 + seed as u32 % 2);
        let mut expected = BTreeSet::new();
        every_outcome(&program, start(&program), most, &mut expected);

        let found = explore(&program, &format!("--max-inputs 1 --interrupts {most}"));
        let replay = |leaf: usize| {
            let mut guest = start(&program);
            for run in found.route(leaf) {
                if let Some(Cause::Interrupt(event)) = &run.cause {
                    guest.run(program.module(), run.start - guest.machine.instructions());
                    guest.interrupt(program.module(), event).unwrap();
                }
            }
            guest.run(program.module(), 10_000);
            outcome(&guest)
        };
        assert!(found.is_complete());
        assert_eq!(
            found.leaves().map(replay).collect::<BTreeSet<_>>(),
            expected,
            "{handler}\n{main}"
        );
        outcomes += expected.len() as u64;
    }
    assert!(outcomes > 3 * rounds(40), "{outcomes}");
}

#[test]
fn only_an_update_that_can_be_lost_is_a_race() {
    let count = "(global.set $x (i32.add (global.get $x) (i32.const 1)))";
    let races = |handler: &str, main: &str| {
        let program = with_handler(handler, main);
        let checked = ask(&program, &start(&program), &bounds("--interrupts 1"), &[], |search| {
            check(search, &Default::default())
        })
        .unwrap();
        assert!(checked.verdict.complete);
        checked.findings.iter().filter(|finding| finding.kind.name == "race").count()
    };
    assert_eq!(races(count, count), 1);
    assert_eq!(races(count, "(call $print (global.get $x)) (global.set $x (i32.const 0))"), 1);
    assert_eq!(
        races(count, &format!("(call $allow (i32.const 0)) {count} (call $allow (i32.const 1))")),
        0
    );
    assert_eq!(races(count, "(call $print (global.get $x))"), 0);
    let clear_flag = "(if (global.get $x) (then (global.set $x (i32.const 0))))";
    assert_eq!(races("(global.set $x (i32.const 1))", clear_flag), 0);
}
