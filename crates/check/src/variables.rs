//! Naming the variable that some cells of the machine hold.

use whatif_explore::directed::{Cells, FIRST_GLOBAL};
use whatif_program::{Frame, Place, Program, Scope};

/// A machine in which some cells hold these bits, and all else is zero.
struct SingleValueFrame(Cells, u64);

impl Frame for SingleValueFrame {
    fn local(&self, _: u32) -> Option<u64> {
        None
    }

    fn operand(&self, _: u32) -> Option<u64> {
        None
    }

    fn global(&self, index: u32) -> Option<u64> {
        Some(if FIRST_GLOBAL + i64::from(index) == self.0[0] { self.1 } else { 0 })
    }

    fn read(&self, address: u32, into: &mut [u8]) -> bool {
        for (at, byte) in (i64::from(address)..).zip(into) {
            let is_held = (self.0[0]..=self.0[1]).contains(&at);
            *byte = if is_held { (self.1 >> (8 * (at - self.0[0]))) as u8 } else { 0 };
        }
        true
    }

    fn pin(&self, _: u32) -> u32 {
        0
    }

    fn clock(&self) -> u64 {
        0
    }
}

/// The name of the global variable, field or element in these cells, and these bits as its value.
pub(crate) fn variable_at(program: &Program, cells: Cells, bits: u64) -> Option<(String, String)> {
    const MOST_CHILDREN: u32 = 4096;
    let frame = SingleValueFrame(cells, bits);
    let holds_cells = |value: &whatif_program::Value| match value.place {
        Some(Place::Global(index)) => FIRST_GLOBAL + i64::from(index) == cells[0],
        Some(Place::Memory { address, size }) => {
            i64::from(address) <= cells[0] && cells[1] < i64::from(address) + i64::from(size)
        }
        _ => false,
    };
    let mut value = program.globals(Scope::GLOBAL, &frame).into_iter().find(holds_cells)?;
    while let Some(child) =
        (program.children(&value, 0..value.child_count.min(MOST_CHILDREN), &frame))
            .into_iter()
            .find(|child| holds_cells(child) && !child.expression.contains(['*', '>']))
    {
        value = child;
    }
    Some((value.expression, value.text))
}
