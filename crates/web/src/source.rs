//! The program's text. Files go by their number in the program, so no other can be asked for.

use anyhow::{Context, Result};
use serde::Serialize;
use ts_rs::TS;
use whatif_program::{FileId, Position, Program, SourceFile};

use crate::highlight::{Token, highlight};

/// A longer function is shown in parts of this many instructions.
const MOST_INSTRUCTIONS: u32 = 2000;

#[derive(Serialize, TS)]
pub(crate) struct ProgramView {
    name: String,
    files: Vec<FileView>,
    main_file: FileId,
    can_reload: bool,
    has_loop: bool,
    has_source: bool,
    warnings: Vec<String>,
    is_guided: bool,
}

#[derive(Serialize, TS)]
struct FileView {
    name: String,
    is_user: bool,
    has_code: bool,
}

#[derive(Serialize, TS)]
pub(crate) struct SourceText {
    file: FileId,
    lines: Option<Vec<Vec<Token>>>,
    tracked_lines: Vec<u32>,
}

#[derive(Serialize, TS)]
pub(crate) struct Disassembly {
    name: String,
    start: u32,
    rows: Vec<InstructionRow>,
}

#[derive(Serialize, TS)]
struct InstructionRow {
    offset: u32,
    position: Option<Position>,
    tokens: Vec<Token>,
}

pub(crate) fn outline(program: &Program, is_guided: bool) -> ProgramView {
    let file = |(id, file): (u32, &SourceFile)| FileView {
        name: file.name.clone(),
        is_user: file.is_user,
        has_code: !program.lines_with_code(FileId(id)).is_empty(),
    };
    ProgramView {
        name: program.name().to_owned(),
        files: (0..).zip(program.files()).map(file).collect(),
        main_file: program.main_file(),
        can_reload: program.path().is_some(),
        has_loop: program.function_named("loop").is_some(),
        has_source: program.has_source(),
        warnings: program.warnings(),
        is_guided: is_guided && program.name() == "thermostat.ts",
    }
}

pub(crate) fn text(program: &Program, id: FileId) -> Result<SourceText> {
    let file = program.files().get(id.0 as usize).context("the program has no such file")?;
    let extension = file.name.rsplit('.').next().filter(|_| program.has_source()).unwrap_or("wat");
    // Whether a line has been reached is known only in the user's own code.
    let tracked_lines = file.is_user.then(|| program.lines_with_code(id));
    Ok(SourceText {
        file: id,
        lines: program.source_text(id).map(|text| highlight(text, extension)),
        tracked_lines: tracked_lines.unwrap_or_default(),
    })
}

pub(crate) fn disassembly(program: &Program, pc: u32) -> Result<Disassembly> {
    let function = program.function_at(pc).context("there is no instruction there")?;
    let start = pc - (pc - function.pcs.start) % MOST_INSTRUCTIONS;
    let pcs = start..function.pcs.end.min(start + MOST_INSTRUCTIONS);
    let texts: Vec<_> = pcs.clone().map(|pc| program.instruction_text(pc)).collect();
    let rows = pcs.zip(highlight(&texts.join("\n"), "wat")).map(|(pc, tokens)| InstructionRow {
        offset: program.offset(pc),
        position: program.position(pc),
        tokens,
    });
    Ok(Disassembly { name: function.name.clone(), start, rows: rows.collect() })
}
