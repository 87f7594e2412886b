//! `whatif check`

use anyhow::Result;
use clap::Args;
use whatif_check::CheckOptions;
use whatif_console::{CheckFlags, describe_finding};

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
    #[command(flatten)]
    flags: CheckFlags,
}

pub fn run(Arguments { program, question, flags }: Arguments) -> Result<Exit> {
    let options = CheckOptions::from(flags);
    // A misspelt kind is refused before the build, which may take long.
    options.kinds()?;
    let checked = question.answer(&program, |debugger, bounds| {
        let (checked, report) = debugger.check(None, bounds, &options)?;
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
