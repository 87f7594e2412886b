//! `whatif reach`

use anyhow::Result;
use clap::Args;
use whatif_check::Destination;
use whatif_program::text::printable;

use crate::Exit;
use crate::program::ProgramArguments;
use crate::question::QuestionArguments;

#[derive(Args)]
#[command(after_help = "It exits with 1 if there is no way within the bounds, and with 3 if it \
    found none but there may be one.\n\nExamples:\n  whatif reach Lock.ino Lock.ino:21\n  \
    whatif reach thermostat.ts --if 'pin(2) && pin(4)'")]
#[command(mut_args = super::hiding(&["cover"]))]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// FILE:LINE, a function or @OFFSET
    #[arg(required_unless_present = "condition")]
    location: Option<String>,
    /// What must hold there; with no location, anywhere, of globals and of pins as in `pin(13)`
    #[arg(long = "if", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: Option<String>,
    #[command(flatten)]
    question: QuestionArguments,
}

pub fn run(Arguments { program, location, condition, question }: Arguments) -> Result<Exit> {
    let reached = question.answer(&program, |debugger, bounds| {
        let destination = Destination { location, condition };
        let (reached, report) = debugger.reach(None, bounds, &destination)?;
        let text = format!("{}\n{}", reached.witness.story, report.summary);
        Ok((reached, printable(text.trim_start()).into_owned()))
    })?;
    Ok(match (reached.reached, reached.verdict.complete) {
        (true, _) => Exit::Done,
        (false, true) => Exit::ProgramAtFault,
        (false, false) => Exit::NoVerdict,
    })
}
