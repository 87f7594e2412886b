//! `whatif check`

use anyhow::Result;
use clap::Args;
use whatif_console::describe_finding;

use crate::Exit;
use crate::program::ProgramArguments;
use crate::question::QuestionArguments;

#[derive(Args)]
#[command(after_help = "It exits with 1 for a fault, and with 3 if it found none but may have \
    missed some. Warnings leave the status alone. For a saved trace, it starts where that was \
    saved.\n\nExamples:\n  whatif check Calibration.ino --max-inputs 6\n  \
    whatif check Counter.ino --interrupts 1 --save race.whatif")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    question: QuestionArguments,
}

pub fn run(Arguments { program, question }: Arguments) -> Result<Exit> {
    let checked = question.answer(&program, |debugger, bounds| {
        let (checked, report) = debugger.check(None, bounds, &Default::default())?;
        let program = debugger.program();
        let all = checked.findings.iter().chain(&checked.warnings);
        let text: String = all.map(|finding| describe_finding(finding, &program) + "\n").collect();
        Ok((checked, text + &report.summary))
    })?;
    Ok(match (checked.findings.is_empty(), checked.verdict.complete) {
        (false, _) => Exit::ProgramAtFault,
        (true, false) => Exit::NoVerdict,
        (true, true) => Exit::Done,
    })
}
