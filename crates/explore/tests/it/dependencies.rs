use std::sync::atomic::AtomicBool;

use whatif_explore::Dependencies;
use whatif_primitives::{Cause, Record};
use whatif_program::Place;

use crate::support::{program, start};

#[test]
fn values_and_decisions_name_their_reads() {
    let program = program(
        "",
        "(local.set $a (READ)) (i32.store (i32.const 8) (i32.add (local.get $a) (READ)))
         (local.set $b (i32.load8_u (READ))) (if (i32.load (i32.const 8)) (then nop)) (loop (br 0))",
    );
    let causes = [(1, 5), (6, 0), (10, 100)]
        .map(|(at, value)| Record { at, cause: Cause::Read(value.into()) });
    let found = Dependencies::follow(
        &program,
        &start(&program),
        causes.into_iter(),
        40,
        &AtomicBool::new(false),
    )
    .unwrap();
    assert_eq!(found.reads_of(0, Place::Local(0)), [0]);
    assert_eq!(found.reads_of(0, Place::Local(1)), [2]);
    assert_eq!(found.reads_of(0, Place::Memory { address: 8, size: 4 }), [0, 1]);
    assert_eq!((found.decisions().len(), found.reads_of_decision(0)), (1, vec![0, 1]));
}
