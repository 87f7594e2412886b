//! Counts, budgets, breakpoints, limits and snapshots.

use fastrand::Rng;
use whatif_vm::{
    Control, InstantiateError, Limits, Machine, Origin, RestoreError, Status, Stop, Trap,
};

use crate::generated::assert_tiers_agree;
use crate::support::{module, rounds};

/// `loop`, then five instructions a round, then two `end`s.
const COUNTDOWN: &str = r#"(module (func (export "main") (local i32)
    (local.set 0 (i32.const 1000))
    (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1)))))))"#;

/// Operands that wait on the stack while their local changes, calls, tables and memory.
pub const TANGLE: &str = r#"(module (memory 1) (global $sum (mut i64) (i64.const 0))
    (table funcref (elem $twice $fib))
    (func (export "main") (local $i i32) (local $x i32)
      (loop $again
        (local.set $x (i32.add (local.get $x) (i32.mul (i32.const 7) (local.tee $x (i32.xor (local.get $i) (i32.const 5))))))
        (i32.store8 offset=3 (i32.and (local.get $x) (i32.const 255)) (i32.sub (i32.const 9) (local.get $i)))
        (local.get $i) (local.set $i (i32.add (local.get $i) (i32.const 1)))
        (call_indirect (param i32) (result i32) (i32.rem_u (i32.const 6)) (i32.and (local.get $x) (i32.const 1)))
        (block $c (param i32) (result i32) (block $b (param i32) (result i32)
          (i32.const 4) (br_table $b $c $b (i32.load8_u (local.get $i)))) (i32.const 3) (i32.shl))
        (global.set $sum (i64.add (i64.extend_i32_u) (global.get $sum)))
        (br_if $again (i32.lt_u (local.get $i) (i32.const 200)))))
    (func $twice (param i32) (result i32) (select (local.get 0) (i32.const -2) (local.get 0)))
    (func $fib (param i32) (result i32)
      (drop (br_if 0 (local.get 0) (i32.lt_u (local.get 0) (i32.const 2))))
      (i32.add (call $fib (i32.sub (local.get 0) (i32.const 1))) (call $fib (i32.sub (local.get 0) (i32.const 2))))))"#;

#[test]
fn every_wasm_instruction_is_one_step() {
    let module = module(COUNTDOWN);
    let mut machine = Machine::new(&module, Limits::HOST).unwrap();
    assert_eq!(machine.run(&module, 3 + 5 * 400 + 2), Stop::Budget);
    assert_eq!(machine.frame_slots(&module, 0), Some((&[600][..], &[600, 1][..])));
    assert_eq!(machine.run(&module, u64::MAX), Stop::Finished);
    assert_eq!(machine.instructions(), 3 + 5 * 1000 + 2);
}

#[test]
fn a_breakpoint_stops_once_a_round_and_lets_go() {
    let mut module = module(COUNTDOWN);
    let mut machine = Machine::new(&module, Limits::HOST).unwrap();
    module.set_breakpoint(5, true);
    for round in 0..3 {
        assert_eq!(machine.run(&module, u64::MAX), Stop::Breakpoint);
        assert_eq!((machine.pc(), machine.instructions()), (5, 5 + 5 * round));
    }
    module.clear_breakpoints();
    assert_eq!(machine.run(&module, u64::MAX), Stop::Finished);
}

#[test]
fn deferred_operands_are_there_at_every_stop() {
    let module = module(TANGLE);
    let start = Machine::new(&module, Limits::HOST).unwrap();
    for seed in 0..rounds(100) {
        assert_tiers_agree(&module, &start, &mut Rng::with_seed(seed), &format!("seed {seed}"));
    }
}

#[test]
fn a_trap_counts_and_keeps_its_operands() {
    let module = module(
        r#"(module (func (export "main") (local i32) (drop (i32.div_u (i32.const 7) (local.get 0)))))"#,
    );
    let mut machine = Machine::new(&module, Limits::HOST).unwrap();
    assert_eq!(machine.run(&module, u64::MAX), Stop::Trapped(Trap::DivideByZero));
    assert_eq!((machine.pc(), machine.instructions(), machine.stack()), (2, 3, &[0, 7, 0][..]));
}

#[test]
fn a_restored_snapshot_ends_as_the_original_does() {
    let module = module(TANGLE);
    let mut original = Machine::new(&module, Limits::HOST).unwrap();
    original.run(&module, 4321);
    let control: Control =
        postcard::from_bytes(&postcard::to_allocvec(&original.control()).unwrap()).unwrap();
    let mut copy = Machine::new(&module, Limits::HOST).unwrap();
    copy.restore(&module, control).unwrap();
    assert_ne!(copy.state_hash(), original.state_hash());
    copy.memory_mut().copy_from_slice(original.memory());
    assert_eq!(copy.state_hash(), original.state_hash());
    assert_eq!([copy.run(&module, u64::MAX), original.run(&module, u64::MAX)], [Stop::Finished; 2]);
    assert_eq!(copy.state_hash(), original.state_hash());
}

#[test]
fn another_programs_snapshot_is_refused() {
    let (ours, theirs) = (module(COUNTDOWN), module(TANGLE));
    let mut machine = Machine::new(&ours, Limits::HOST).unwrap();
    let before = machine.state_hash();
    let foreign = Machine::new(&theirs, Limits::HOST).unwrap().control();
    assert_eq!(machine.restore(&ours, foreign), Err(RestoreError));
    assert_eq!(machine.state_hash(), before);
}

#[test]
fn a_handler_leaves_the_interrupted_code_as_it_was() {
    let module = module(TANGLE);
    let mut undisturbed = Machine::new(&module, Limits::HOST).unwrap();
    for _ in 0..100 {
        undisturbed.run(&module, 1);
        let mut interrupted = undisturbed.clone();
        interrupted.enter(&module, 1, &[8], Origin::Interrupt).unwrap();
        interrupted.run(&module, 5);
        assert_eq!(
            (interrupted.pc(), interrupted.stack()),
            (undisturbed.pc(), undisturbed.stack())
        );
    }
}

#[test]
fn the_limits_of_a_small_device_apply() {
    let limits = Limits { memory_pages: 1, stack_slots: 100, call_depth: 10, table_entries: 4 };
    let recursive = module(r#"(module (func $f (export "main") (call $f)))"#);
    let mut machine = Machine::new(&recursive, limits).unwrap();
    assert_eq!(machine.run(&recursive, u64::MAX), Stop::Trapped(Trap::StackExhausted));
    assert_eq!(machine.frames().len(), 10);

    let growing = module(
        r#"(module (memory 1) (func (export "main") (result i32) (memory.grow (i32.const 1))))"#,
    );
    let mut machine = Machine::new(&growing, limits).unwrap();
    machine.run(&growing, u64::MAX);
    assert_eq!((machine.status(), machine.stack()), (Status::Finished, &[u64::from(u32::MAX)][..]));

    let huge = module(r#"(module (memory 65536) (func (export "main")))"#);
    assert_eq!(
        Machine::new(&huge, limits).err(),
        Some(InstantiateError::Memory { needed: 65_536, limit: 1 })
    );
}
