//! `whatif check`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use whatif_check::{CheckOptions, Severity, all_kinds};
use whatif_client::Debugger;
use whatif_console::{CheckFlags, describe_check};
use whatif_explore::{Bounds, Exploration, Search, explore};
use whatif_program::text::printable;
use whatif_program::user_file::FileKind;

use crate::output::{note, wants_colour};
use crate::program::ProgramArguments;
use crate::question::QuestionArguments;
use crate::{Exit, sarif};

#[derive(Args)]
#[command(after_help = after_help())]
#[command(mut_args = super::hiding(&["cover"]))]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    question: QuestionArguments,
    /// Write the findings as SARIF 2.1.0, for an editor or a code-hosting site
    #[arg(long, value_name = "FILE", help_heading = "Saving")]
    sarif: Option<PathBuf>,
    #[command(flatten)]
    flags: CheckFlags,
}

fn after_help() -> String {
    let mut text = String::new();
    for (severity, title) in [(Severity::Fault, "fault"), (Severity::Warning, "warning")] {
        let _ = writeln!(text, "Kinds of {title}:");
        for kind in all_kinds().iter().filter(|kind| kind.severity == severity) {
            let _ = writeln!(text, "  {:18} {}", kind.name, kind.description);
        }
        text.push('\n');
    }
    text + "To silence one line, end it with `// whatif: allow KIND`.\n\n\
        It exits with 1 for a fault, and with 3 if it found none but may have missed some. \
        Warnings leave the status alone. For a saved trace, it starts where that was saved.\n\n\
        Examples:\n  whatif check Calibration.ino --max-inputs 6\n  \
        whatif check Heater.ino --never 'pin(2) && pin(4)' --deny pin_mode\n  \
        whatif check Counter.ino --save race.whatif"
}

/// A check keeps no tree, so a short search shows where the paths part.
fn advice_on_driver(debugger: &Debugger, bounds: &Bounds) -> Option<String> {
    const MOST_PATHS: u64 = 200;
    let now = Some(debugger.now()).filter(|now| Exploration::may_have_driver(now.program()))?;
    let (max_paths, timeout, time_spent) = (Some(MOST_PATHS), Some(1.0), Default::default());
    let bounds = Bounds { max_paths, timeout, time_spent, ..bounds.clone() };
    let found = explore(&Search {
        program: now.program(),
        start: now.guest(),
        bounds: &bounds,
        domains: &debugger.domains(),
        mocks: &[],
        cancel: &debugger.pause_flag(),
        progress: &|_| {},
    });
    Some(printable(&found.ok()?.advice_on_driver(now.program())?).into_owned())
}

pub fn run(Arguments { program, question, sarif, flags }: Arguments) -> Result<Exit> {
    let options = CheckOptions::from(flags);
    // These are refused before the build and the search, which may take long.
    options.kinds()?;
    sarif.iter().try_for_each(|path| FileKind::Sarif.check_path(path))?;
    let mut built = None;
    let checked = question.answer(&program, |debugger, bounds| {
        let (checked, _) = debugger.check(None, bounds, &options)?;
        let mut text = describe_check(&checked, built.insert(debugger.program()), wants_colour());
        // A bound that ends inside a driver leaves the search complete, and the sketch unreached.
        let has_unreached = checked.lines.as_ref().is_some_and(|it| it.reached < it.total);
        if checked.findings.is_empty()
            && !question.json
            && (!checked.verdict.complete || !checked.verdict.exhaustive && has_unreached)
        {
            text.extend(advice_on_driver(debugger, bounds).map(|advice| format!("\n{advice}")));
        }
        Ok((checked, text))
    })?;
    if let Some((path, program)) = sarif.zip(built) {
        sarif::write(&path, &checked, &program)?;
        note(format_args!("Wrote {}", path.display()));
    }
    Ok(match (checked.findings.is_empty(), checked.verdict.complete) {
        (false, _) => Exit::ProgramAtFault,
        (true, false) => Exit::NoVerdict,
        (true, true) => Exit::Done,
    })
}
