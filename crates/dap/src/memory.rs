//! Bytes of memory, and instructions. An instruction's address is its offset in the module.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use whatif_program::Program;

use crate::client::Result;
use crate::messages::{Body, Disassemble, Instruction, ReadMemory};
use crate::session::Session;

const MOST_INSTRUCTIONS: u32 = 100_000;

pub(crate) fn reference(address: u32) -> String {
    format!("{address:#010x}")
}

pub(crate) fn address(reference: &str, offset: Option<i64>) -> Result<i64> {
    let parsed = match reference.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => reference.parse(),
    };
    let base = parsed.map_err(|_| format!("{reference:?} is not an address"))?;
    Ok(base.saturating_add(offset.unwrap_or(0)))
}

impl Session {
    pub fn read_memory(&self, arguments: ReadMemory) -> Result {
        let start = address(&arguments.memory_reference, arguments.offset)?;
        let Ok(start) = u32::try_from(start) else {
            let before_memory = if start < 0 { start.unsigned_abs() } else { u64::MAX };
            let unreadable_bytes = arguments.count.min(before_memory);
            return Ok(Body::Memory { address: start.to_string(), data: None, unreadable_bytes });
        };
        let now = self.debugger.now();
        let bytes = now.memory(start, arguments.count.try_into().unwrap_or(u32::MAX));
        Ok(Body::Memory {
            address: reference(start),
            data: Some(STANDARD.encode(bytes)),
            unreadable_bytes: arguments.count - bytes.len() as u64,
        })
    }

    /// Gives as many instructions as were asked for, with fillers beyond the code.
    pub fn disassemble(&mut self, arguments: Disassemble) -> Result {
        if arguments.instruction_count > MOST_INSTRUCTIONS {
            return Err(format!("ask for at most {MOST_INSTRUCTIONS} instructions at once").into());
        }
        let program = self.debugger.program();
        let offset = address(&arguments.memory_reference, arguments.offset)?;
        let first =
            pc_from(&program, offset).saturating_add(arguments.instruction_offset.unwrap_or(0));
        let mut last_file = None;
        let instructions = (0..arguments.instruction_count).map(|index| {
            let pc = u32::try_from(first.saturating_add(index.into())).ok();
            let Some(pc) = pc.filter(|&pc| pc < program.pc_count()) else {
                let (address, presentation_hint) = ("-1".into(), Some("invalid"));
                return Instruction { address, presentation_hint, ..Instruction::default() };
            };
            let position = program.position(pc).filter(|_| program.has_source());
            let file =
                position.map(|at| at.file).filter(|&file| last_file.replace(file) != Some(file));
            let function = program.function_at(pc).filter(|it| it.pcs.start == pc || index == 0);
            Instruction {
                address: reference(program.offset(pc)),
                instruction: program.instruction_text(pc).to_owned(),
                symbol: function.map(|function| function.name.clone()),
                location: file.map(|file| self.sources.describe(&program, file)),
                line: position.map(|at| self.link.conventions.line_out(at.line)),
                presentation_hint: None,
            }
        });
        Ok(Body::Instructions { instructions: instructions.collect() })
    }
}

/// The first instruction at or after an offset.
fn pc_from(program: &Program, offset: i64) -> i64 {
    let (mut low, mut high) = (0, program.pc_count());
    while low < high {
        let middle = low.midpoint(high);
        if i64::from(program.offset(middle)) < offset { low = middle + 1 } else { high = middle }
    }
    low.into()
}
