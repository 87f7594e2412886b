//! The marks of the user's own instructions, for the kinds that look at arithmetic.

use whatif_program::{Mark, Program};

/// By pc. Libraries often count on how arithmetic wraps, so they are left out.
pub(super) struct UserMarks(Vec<Option<Mark>>);

impl UserMarks {
    /// Keeps the marks that are wanted.
    pub fn new(program: &Program, is_wanted: impl Fn(Mark) -> bool) -> Self {
        let mark =
            |pc| program.mark(pc).filter(|&mark| is_wanted(mark) && program.is_user_code(pc));
        Self(if program.has_addresses() {
            (0..program.pc_count()).map(mark).collect()
        } else {
            Vec::new()
        })
    }

    /// Whether the program was built with marks.
    pub fn exist(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline]
    pub fn at(&self, pc: u32) -> Option<Mark> {
        *self.0.get(pc as usize)?
    }
}
