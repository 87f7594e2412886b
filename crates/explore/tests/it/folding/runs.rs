//! Runs a program on the plain VM, with inputs by chance.

use std::ops::ControlFlow;

use fastrand::Rng;
use whatif_primitives::{Cause, Guest, Input, Pause, Primitive};
use whatif_program::Program;
use whatif_vm::Status;

use crate::support::start;

/// The values of an analog read.
pub const DOMAIN: &str = "chip_analog_read=0..2";
const MOST_READS: usize = 150;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub pins: Vec<u64>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Finished,
    Trap(u32),
    /// It has had all its reads.
    GoesOn,
}

pub fn ending(guest: &Guest) -> Ending {
    match guest.machine.status() {
        Status::Finished => Ending::Finished,
        Status::Trapped(_) => Ending::Trap(guest.machine.pc()),
        Status::Running => Ending::GoesOn,
    }
}

/// Some runs seldom change their readings, so that their waits go on for long.
pub fn run_by_chance(program: &Program, random: &mut Rng) -> Run {
    let (module, mut guest, mut pins) = (program.module(), start(program), Vec::new());
    let (steadiness, mut reading, mut time) = ([1, 2, 8, 30][random.usize(..4)], 0, 0);
    for _ in 0..MOST_READS {
        let pause = guest.run_slice(module, 2000, 2000, &mut |call, _| {
            pins.push(call.arguments[0]);
            ControlFlow::Continue(())
        });
        let Some((_, call, _)) =
            guest.next_read(module).filter(|_| matches!(pause, Pause::Input(_)))
        else {
            break;
        };
        let value = if call.primitive == Primitive::Millis {
            time += [0, 1, 60, 400][random.usize(..4)] / steadiness;
            time
        } else {
            reading = if random.i64(0..steadiness) == 0 { random.i64(0..3) } else { reading };
            reading
        };
        guest.give(module, &Cause::Read(Input { value, bytes: Vec::new() })).unwrap();
    }
    Run { pins, ending: ending(&guest) }
}
