//! Gives every instruction a position, so that a trap or a pause always has a line.
//!
//! An instruction with no position of its own borrows that of the one before. But where branches
//! come together, the one before is in a branch that may not have run. There it borrows the
//! position at which they parted.

use wasmparser::Operator;

use super::{Files, Position, Row, braces};

/// A block, a loop or an `if` that has begun.
struct Open {
    is_loop: bool,
    /// The position of the first branch in it, which every run through it passes.
    parting: Option<Position>,
}

/// `rows` and `operators` are those of one function.
pub(super) fn fill<'a>(
    rows: &mut [Row],
    operators: impl Iterator<Item = Operator<'a>>,
    files: &Files,
) {
    let Some(first) = rows.iter().find_map(|row| row.position) else { return };
    let (mut nearest, mut is_joined, mut open) = (first, false, Vec::<Open>::new());
    for (row, operator) in rows.iter_mut().zip(operators) {
        let is_end = operator == Operator::End;
        let is_last = is_end && open.is_empty();
        // Compilers give the `end` of a block whatever line happens to be near.
        let is_second_hand = row.is_carried || is_end && !is_last;
        let own = row.position.filter(|at| {
            !(is_second_hand && (is_joined || is_last)) || files.get(at.file).is_assembly()
        });
        let brace = || closing_brace(files, first).filter(|_| is_last);
        nearest = own.or_else(brace).unwrap_or(nearest);
        is_joined &= own.is_none();
        (row.borrowed, row.position) = (own.is_none(), Some(nearest));

        if matches!(operator, Operator::Block { .. } | Operator::Loop { .. } | Operator::If { .. })
        {
            open.push(Open { is_loop: matches!(operator, Operator::Loop { .. }), parting: None });
        }
        let parting = match operator {
            Operator::If { .. }
            | Operator::Br { .. }
            | Operator::BrIf { .. }
            | Operator::BrTable { .. } => {
                let unparted = open.iter_mut().rev().take_while(|it| it.parting.is_none());
                unparted.for_each(|it| it.parting = Some(nearest));
                None
            }
            Operator::Else => open.last().and_then(|it| it.parting),
            Operator::End => open.pop().filter(|it| !it.is_loop).and_then(|it| it.parting),
            _ => None,
        };
        if let Some(parting) = parting {
            (nearest, is_joined) = (parting, true);
        }
    }
}

/// The last line of the user's function that a position is in.
fn closing_brace(files: &Files, inside: Position) -> Option<Position> {
    let text = Some(files.get(inside.file)).filter(|file| file.is_user)?.text()?;
    let line = *braces::function_around(text, inside.line)?.end();
    Some(Position { line, column: 0, ..inside })
}
