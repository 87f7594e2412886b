//! `whatif explore`

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use clap::Args;
use whatif_client::{Debugger, Options};
use whatif_console::{BoundsFlags, FoldFlags, draw_explored, list_explored};
use whatif_explore::{Bounds, Exploration, Search, explore, explore_streaming};
use whatif_primitives::Guest;
use whatif_program::text::printable;
use whatif_vm::Limits;

use crate::exports::ExportArguments;
use crate::output::{Output, wants_colour};
use crate::program::ProgramArguments;
use crate::progress::ProgressLine;
use crate::{Exit, counting_from_start, ctrl_c};

/// A few screens.
const MOST_LINES: usize = 150;

#[derive(Args)]
#[command(after_help = "Example:\n  whatif explore knock.ts --max-inputs 3")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Leave out the paths
    #[arg(long)]
    summary: bool,
    /// Draw the whole tree, however many lines that takes
    #[arg(long, conflicts_with_all = ["summary", "stream"])]
    all: bool,
    /// Print each path on a line of its own as it is found, then the summary
    #[arg(long, conflicts_with = "summary")]
    stream: bool,
    #[command(flatten)]
    bounds: BoundsFlags,
    #[command(flatten)]
    fold: FoldFlags,
    #[command(flatten)]
    exports: ExportArguments,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { json, summary, stream, .. } = arguments;
    arguments.exports.check()?;
    let (loaded, domains) = arguments.program.load()?;
    let program = &loaded;
    let start = &Guest::new(program.module(), Limits::HOST)?;
    let cancel = Arc::<AtomicBool>::default();
    ctrl_c::raises(Arc::clone(&cancel))?;
    let most_lines = if arguments.all { usize::MAX } else { MOST_LINES };
    let colour = wants_colour();
    let output = Mutex::new(Output::new());
    let print_paths = |found: &Exploration| {
        let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
        let written = if json {
            found.write_json_lines(program, &mut *output)
        } else {
            output.write_all(list_explored(found, program, colour).as_bytes())
        };
        // The summary meets the same error, and reports it.
        if written.and_then(|()| output.flush()).is_err() || output.is_closed() {
            cancel.store(true, Ordering::Relaxed);
        }
    };
    let line = ProgressLine::default();
    let is_drawn = !(json || summary || stream || arguments.all) && arguments.exports.is_empty();
    let bounds = Bounds {
        fold: arguments.fold.folding(is_drawn),
        is_summary: summary && arguments.exports.is_empty(),
        ..arguments.bounds.into()
    };
    let search = Search {
        program,
        start,
        bounds: &counting_from_start(bounds),
        domains: &domains,
        mocks: &[],
        cancel: &cancel,
        progress: &|progress| line.show(progress),
    };
    let mut found = if stream {
        explore_streaming(&Search { progress: &|_| {}, ..search }, &print_paths)
    } else {
        explore(&search)
    }?;
    drop(line);
    found.notes.extend(found.advice_on_driver(program));

    let mut output = output.into_inner().unwrap_or_else(PoisonError::into_inner);
    let with_paths = !summary && !stream;
    if json {
        found.write_json(program, with_paths, &mut output)?;
    } else {
        if with_paths {
            writeln!(output, "{}", draw_explored(&found, program, most_lines, colour))?;
        }
        writeln!(output, "{}", printable(&found.summary()))?;
    }
    output.flush()?;
    if !arguments.exports.is_empty() {
        let debugger = Debugger::new(loaded, Options::default())?;
        debugger.add_exploration(found)?;
        arguments.exports.write(&debugger)?;
    }
    Ok(Exit::Done)
}
