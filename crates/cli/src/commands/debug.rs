//! `whatif debug`

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;
use whatif_client::Debugger;

use crate::output::{Output, note};
use crate::program::ProgramArguments;
use crate::session::{TargetArguments, launch};
use crate::{Exit, ctrl_c};

const NAP: Duration = Duration::from_millis(50);
/// How long a search gets to end its solver.
const GRACE: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(after_help = "PROGRAM may also be a saved trace.\n\nExample:\n  \
    whatif debug Knock.ino --target serial:/dev/ttyACM0")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    page: PageArguments,
    #[command(flatten)]
    target: TargetArguments,
}

#[derive(Args)]
pub struct PageArguments {
    /// The port on 127.0.0.1 to serve the page at [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the page's address, and leave the browser alone
    #[arg(long)]
    no_open: bool,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let debugger = launch(&arguments.program, &arguments.target)?;
    crate::session::show_start(&debugger);
    serve(&debugger, &arguments.page, false)
}

/// Until Ctrl-C.
pub fn serve(debugger: &Debugger, page: &PageArguments, guided: bool) -> Result<Exit> {
    let (port, quits) = (page.port.unwrap_or(0), Arc::<AtomicBool>::default());
    ctrl_c::raises(Arc::clone(&quits))?;
    signal_hook::flag::register(signal_hook::consts::SIGTERM, Arc::clone(&quits))?;
    // The page has switches for these, which start on.
    debugger.set_paced(true);
    debugger.set_stops_at_faults(true);
    let options = whatif_web::Options { port, guided, ..Default::default() };
    let server = whatif_web::serve(debugger.clone(), &options)
        .with_context(|| format!("cannot use port {port}; leave out --port to take a free one"))?;

    let mut output = Output::new();
    writeln!(output, "{}", server.url()).and_then(|()| output.flush())?;
    let is_opened = !page.no_open && open::that_detached(server.url()).is_ok();
    note(match is_opened {
        true => "That address is opening in your browser. Press Ctrl-C to quit.",
        false => "Open that address in a browser. Press Ctrl-C to quit.",
    });
    while !quits.load(Relaxed) {
        thread::sleep(NAP);
    }
    drop(server);
    let deadline = Instant::now() + GRACE;
    while debugger.status().activity.is_some() && Instant::now() < deadline {
        debugger.pause();
        thread::sleep(NAP);
    }
    Ok(Exit::Done)
}
