//! `whatif test`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use whatif_client::{Connection, Debugger, Options, Reason};
use whatif_console::Format;
use whatif_program::text::printable;
use whatif_program::user_file::FileKind;
use whatif_scenario::Scenario;
use whatif_target::Target;

use crate::Exit;

use crate::output::Output;
use crate::program::ProgramArguments;

#[derive(Args)]
#[command(after_help = "Example:\n  \
    whatif explore Knock.ino --cover --scenarios Knock.scenario\n  \
    whatif test Knock.ino --junit results.xml")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Files of scenarios, or folders of them [default: the .scenario file named after PROGRAM]
    scenarios: Vec<PathBuf>,
    /// Where they run: sim, serial:PORT[@BAUD] or tcp:HOST:PORT
    #[arg(long, value_name = "TARGET", default_value = "sim")]
    target: Target,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the lines that the scenarios reach as LCOV
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
}

fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().with_context(|| format!("cannot read {}", path.display()))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "scenario"));
    files.sort();
    ensure!(!files.is_empty(), "{} has no .scenario file; name one", path.display());
    Ok(files)
}

impl Arguments {
    fn files(&self) -> Result<Vec<PathBuf>> {
        let program = &self.program.path;
        if !self.scenarios.is_empty() {
            let files = self.scenarios.iter().map(|path| files_in(path));
            return Ok(files.collect::<Result<Vec<_>>>()?.concat());
        }
        let beside =
            if program.is_dir() { program.clone() } else { program.with_extension("scenario") };
        ensure!(
            beside.exists(),
            "there is no {0}; name a file of scenarios, or write one with `whatif explore {1} --cover --scenarios {0}`",
            beside.display(),
            program.display()
        );
        files_in(&beside)
    }
}

/// The first difference, if there is one. Either way, the board runs the scenario that far.
fn try_scenario(debugger: &Debugger, scenario: &Scenario) -> Result<Option<String>> {
    let outcome = scenario.play(debugger)?;
    let stops = [debugger.restart()?, debugger.slide(outcome.node)?];
    if let Connection::Lost(cause) = debugger.status().connection {
        bail!("{cause}");
    }
    let fault = stops.into_iter().find(|stop| stop.reason == Reason::Failed);
    Ok(outcome.difference.map(|it| it.to_string()).or(fault.map(|stop| stop.description)))
}

fn junit_status(failure: Option<String>) -> TestCaseStatus {
    let Some(failure) = failure else { return TestCaseStatus::success() };
    let (failure, mut status) =
        (printable(&failure), TestCaseStatus::non_success(NonSuccessKind::Failure));
    status.set_message(failure.lines().map(str::trim).collect::<Vec<_>>().join(", "));
    status.set_description(&*failure);
    status
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    for (path, kind) in [(&arguments.junit, FileKind::Junit), (&arguments.lcov, FileKind::Lcov)] {
        path.iter().try_for_each(|path| kind.check_path(path))?;
    }
    let read = |path: PathBuf| Ok((path.display().to_string(), Scenario::read(&path)?));
    let files: Vec<_> = arguments.files()?.into_iter().map(read).collect::<Result<_>>()?;
    let (target, load) = (arguments.target, arguments.program.options());
    // Scenarios name pins and inputs as the simulated board has them.
    let options =
        Options { target, load, attach: false, builds_for_target: false, ..Options::default() };
    let debugger = Debugger::launch(&arguments.program.path, options)?;
    crate::session::show_start(&debugger);

    let (mut output, mut report) = (Output::new(), Report::new("whatif"));
    for (name, scenarios) in files {
        writeln!(output, "{}", printable(&name))?;
        let (mut suite, suite_start) = (TestSuite::new(&*printable(&name)), Instant::now());
        for scenario in scenarios {
            let start = Instant::now();
            let failure = try_scenario(&debugger, &scenario).with_context(|| name.clone())?;
            let verdict = if failure.is_some() { "FAIL" } else { "ok" };
            writeln!(output, "  {verdict:4}  {}", printable(&scenario.name))?;
            for line in failure.iter().flat_map(|failure| failure.lines()) {
                writeln!(output, "        {}", printable(line))?;
            }
            output.flush()?;
            let mut case = TestCase::new(&*printable(&scenario.name), junit_status(failure));
            case.set_classname(&*printable(&name)).set_time(start.elapsed());
            suite.add_test_case(case);
        }
        suite.set_time(suite_start.elapsed());
        report.add_test_suite(suite);
    }
    report.set_time(report.test_suites.iter().filter_map(|suite| suite.time).sum());
    let (failed, board) = (report.failures, debugger.status().board);
    let passed = report.tests - failed;
    writeln!(output, "{passed} passed, {failed} failed, on {}.", printable(&board))?;
    output.flush()?;

    if let Some(path) = &arguments.junit {
        FileKind::Junit.write(path, report.to_string()?.as_bytes())?;
    }
    if let Some(path) = &arguments.lcov {
        whatif_console::export_to(&debugger, path, Format::Lcov, &[])?;
    }
    Ok(if failed == 0 { Exit::Done } else { Exit::ProgramAtFault })
}
