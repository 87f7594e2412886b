//! Why a branch is taken, and where a value comes from, in words.

use whatif_client::{Debugger, Decision, Explanation, NodeId, Origin, Origins, Result};
use whatif_program::Program;

use crate::tree::range_remark;

const LONGEST_LINE: usize = 120;

/// The lines that decide a node's branch, and the reads that they depend on.
pub fn explain(debugger: &Debugger, node: NodeId) -> Result<String> {
    let (Explanation { end, deciding, others }, program) =
        (debugger.why(node)?, debugger.program());
    if deciding.is_empty() && others.is_empty() {
        return Ok(format!("No decision on the way to {end} depends on a read.\n"));
    }
    let title =
        if deciding.is_empty() { "The way there is decided at" } else { "Also on the way there" };
    Ok(section(&program, &format!("The branch to {end} is decided at"), &deciding)
        + &section(&program, title, &others))
}

fn section(program: &Program, title: &str, latest_first: &[Decision]) -> String {
    let entry = |Decision { pc, origins }: &Decision| {
        let line = program.shown_position(*pc).and_then(|at| program.source_line(at));
        let line: String = line.unwrap_or_default().trim().chars().take(LONGEST_LINE).collect();
        format!(
            "  {}  {line}\n{}",
            program.describe(*pc),
            reads(program, origins, "      depends on ")
        )
    };
    let has_more = latest_first.len() > Explanation::MOST_SHOWN;
    let earlier = if has_more { "  ... earlier ones, and\n" } else { "" };
    let lines: String =
        latest_first.iter().take(Explanation::MOST_SHOWN).rev().map(entry).collect();
    if lines.is_empty() { lines } else { format!("{title}\n{earlier}{lines}") }
}

pub(crate) fn provenance(program: &Program, origins: &Origins) -> String {
    match origins.reads.is_empty() {
        true => "It was computed from no read, though a branch on one may have chosen it.\n".into(),
        false => reads(program, origins, "  from "),
    }
}

/// One line for each read.
fn reads(program: &Program, Origins { earlier, reads }: &Origins, start: &str) -> String {
    let line = |Origin { node, label, value, range, pc }: &Origin| {
        let (range, place) = (range_remark(range.as_deref()), program.describe(*pc));
        format!("{start}{label} = {value}{range}, read at {place}, node {node}\n")
    };
    let earlier = (*earlier > 0).then(|| format!("{start}{earlier} earlier reads, and\n"));
    earlier.into_iter().chain(reads.iter().map(line)).collect()
}
