//! A finding as a terminal shows it.

use whatif_check::{Finding, Severity};
use whatif_program::Program;

/// The place and message, the source line, and the inputs, each line ending in a newline.
pub fn describe_finding(finding: &Finding, program: &Program) -> String {
    let is_fault = finding.kind.severity == Severity::Fault;
    let title = if is_fault { "error" } else { "warning" };
    let mut text = format!("{}: {title}: {}\n", program.describe(finding.pc), finding.message);
    let source = program.user_position(finding.pc).and_then(|at| {
        let line = program.source_line(at)?;
        Some(format!("{:>6} | {}\n", at.line, line.trim()))
    });
    text.extend(source);
    if is_fault && finding.witness.how.is_empty() {
        text += "    It needs no input.\n";
    }
    text.extend(finding.witness.how.lines().map(|line| format!("    {line}\n")));
    text
}
