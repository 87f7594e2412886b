//! A device runs whatever image and state it is sent, so none may make it panic or hang.

use fastrand::Rng;
use whatif_vm::{Limits, Machine, Module, Stop};

use crate::counting::TANGLE;
use crate::generated::generate;
use crate::support::{lower, module, rounds};

const DEVICE: Limits =
    Limits { memory_pages: 2, stack_slots: 512, call_depth: 32, table_entries: 128 };

/// Returns whether the image was taken and run.
fn run_damaged(words: &[u32], rng: &mut Rng) -> bool {
    let mut words = words.to_vec();
    for _ in 0..rng.u8(1..4) {
        let at = rng.usize(..words.len());
        words[at] = match rng.u8(..4) {
            0 => rng.u32(..),
            1 => u32::MAX - rng.u32(..3),
            2 => words[at].wrapping_add_signed(rng.i32(-2..3) << (8 * rng.u32(..4))),
            _ => words[at] ^ 1 << rng.u32(..32),
        };
    }
    let Ok(mut module) = Module::from_words(words) else { return false };
    let Ok(mut machine) = Machine::new(&module, DEVICE) else { return false };
    for _ in 0..4 {
        module.set_breakpoint(rng.u32(..=module.code_len()), rng.bool());
        if let Stop::Import(call) = machine.run(&module, rng.u64(..5000)) {
            machine.complete(call, &[1]);
        }
        let mut control = postcard::to_allocvec(&machine.control()).unwrap();
        let at = rng.usize(..control.len());
        control[at] ^= u8::from(rng.bool()) << rng.u32(..8);
        if let Ok(control) = postcard::from_bytes(&control) {
            _ = machine.restore(&module, control);
        }
        machine.import_call(&module);
        machine.frame_slots(&module, 0);
    }
    true
}

#[test]
fn damaged_images_and_states_end_in_an_error_or_a_trap() {
    let tangle = module(TANGLE);
    let mut ran = 0;
    for seed in 0..rounds(100) {
        let generated = lower(&generate(seed)).assembler.finish(&[0]);
        let mut rng = Rng::with_seed(seed);
        for _ in 0..20 {
            ran += u64::from(run_damaged(tangle.words(), &mut rng))
                + u64::from(run_damaged(generated.words(), &mut rng));
        }
    }
    assert!(ran > 10 * rounds(100), "only {ran} damaged images got as far as running");
}
