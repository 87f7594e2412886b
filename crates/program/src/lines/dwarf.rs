//! Lines from DWARF.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use gimli::{ColumnType, LineRow};

use super::{FileId, Lines, Position, Row};
use crate::symbols::dwarf::{Unit, file_path, sections};
use crate::{Mark, Program};

/// The rows of one stretch of code, which is usually a function, and the files that they name.
struct Sequence {
    rows: Vec<LineRow>,
    files: Rc<HashMap<u64, FileId>>,
}

pub(super) fn read(program: &Program, warnings: &mut Vec<String>) -> Option<Lines> {
    let dwarf = sections(program)?;
    let mut lines = Lines::empty(program);
    let (mut failure, mut sequences) = (None, BTreeMap::new());
    let mut headers = dwarf.units();
    while let Some(header) = headers.next().transpose() {
        let unit = header.and_then(|header| dwarf.unit(header));
        let outcome = unit
            .and_then(|unit| read_unit(program, unit.unit_ref(&dwarf), &mut lines, &mut sequences));
        failure = failure.or(outcome.err());
    }
    sequences.values().for_each(|sequence| add_sequence(program, sequence, &mut lines.rows));
    if let Some(error) = failure {
        warnings.push(format!(
            "the DWARF in {} is damaged ({error}), so lines may be missing; build it again",
            program.name()
        ));
    }
    lines.if_any()
}

/// Adds the unit's files to `lines`, and its sequences to `sequences` by their first address.
fn read_unit(
    program: &Program,
    unit: Unit,
    lines: &mut Lines,
    sequences: &mut BTreeMap<u64, Sequence>,
) -> gimli::Result<()> {
    let Some(table) = unit.line_program.clone() else { return Ok(()) };
    // Files count from 1 before DWARF 5.
    let first = u64::from(table.header().version() < 5);
    let indices = first..first + table.header().file_names().len() as u64;
    let files: HashMap<u64, FileId> = indices
        .filter_map(|index| Some((index, lines.files.add(&file_path(unit, index)?, None))))
        .collect();
    let files = Rc::new(files);
    let mut rows = table.rows();
    let mut sequence = Vec::new();
    while let Some((_, row)) = rows.next_row()? {
        sequence.push(*row);
        if row.end_sequence() {
            let rows = std::mem::take(&mut sequence);
            // The linker points the rows of a weak function at the one that replaces it, such as
            // the user's `main`. The rows that end with the function are its own.
            let is_better = |earlier: &Sequence| {
                fits_function(program, &rows) && !fits_function(program, &earlier.rows)
            };
            if sequences.get(&rows[0].address()).is_none_or(is_better) {
                sequences.insert(rows[0].address(), Sequence { rows, files: Rc::clone(&files) });
            }
        }
    }
    Ok(())
}

/// Whether a sequence's rows end where the function that they start in does.
fn fits_function(program: &Program, rows: &[LineRow]) -> bool {
    let binary = program.binary();
    let offset = |row: &LineRow| row.address().saturating_add(binary.code_start.into());
    binary.body_at_offset(offset(&rows[0])).is_some_and(|body| {
        // The last instruction is an `end`, which has one byte.
        let end = u64::from(program.offset(binary.bodies[body].pcs.end - 1)) + 1;
        rows.last().map(offset) == Some(end)
    })
}

fn add_sequence(program: &Program, sequence: &Sequence, rows: &mut [Row]) {
    let Sequence { rows: sequence, files } = sequence;
    let binary = program.binary();
    let offset = |row: &LineRow| row.address().saturating_add(binary.code_start.into());
    // The linker leaves the rows of a function that it dropped at an address outside every
    // function, such as 0, from where they run on over the code of others.
    if binary.body_at_offset(offset(&sequence[0])).is_none() {
        return;
    }
    for [row, next] in sequence.array_windows() {
        let pcs = program.first_pc_from(offset(row))..program.first_pc_from(offset(next));
        let Some(body) = binary.body_at_offset(offset(row)) else { continue };
        let starts_function = pcs.start == binary.bodies[body].pcs.start;
        let inside_instruction = u64::from(program.offset(pcs.start)) != offset(row);
        if pcs.is_empty() || (inside_instruction && !starts_function) {
            continue;
        }
        let column = match row.column() {
            ColumnType::LeftEdge => 0,
            ColumnType::Column(column) => column.get() as u32,
        };
        if let (Some(&file), Some(line)) = (files.get(&row.file_index()), row.line()) {
            let position = Position { file, line: line.get() as u32, column };
            let mark = Mark::from_discriminator(row.discriminator());
            rows[pcs.start as usize..pcs.end as usize].fill(Row { mark, ..Row::at(position) });
        }
        rows[pcs.start as usize].ends_prologue = row.prologue_end();
    }
}
