//! `whatif debug`

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};
use clap::Args;
use whatif_client::{Debugger, Options};
use whatif_web::{Server, Unbuilt};

use crate::output::{Output, note};
use crate::program::ProgramArguments;
use crate::session::{self, TargetArguments, launch, show_start};
use crate::{Exit, ctrl_c};

const NAP: Duration = Duration::from_millis(50);
/// How long a search gets to end its solver.
const GRACE: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(after_help = "PROGRAM may also be a saved trace.\n\nExample:\n  \
    whatif debug Knock.ino --target serial:/dev/ttyACM0")]
#[command(mut_args = super::hiding(&["real_time"]))]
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

pub fn run(Arguments { program, page, target }: Arguments) -> Result<Exit> {
    let options = whatif_web::Options { watches_since: Some(SystemTime::now()), ..page.options() };
    let error = match launch(&program, &target) {
        Ok(debugger) => {
            show_start(&debugger);
            return serve(debugger, &page, &options);
        }
        Err(error) => error,
    };
    let is_in_source = error.downcast_ref().is_some_and(whatif_client::Error::is_in_source);
    if !is_in_source || !program.path.exists() {
        return Err(error);
    }
    note(format_args!("error: {error:#}"));
    note("The page shows this error, and starts the program once you have saved a fix.");
    let unbuilt = Unbuilt {
        options: Options {
            paced: true,
            stops_at_faults: true,
            ..session::options(&program, &target)
        },
        path: program.path,
        error: error.to_string(),
    };
    until_ctrl_c(&page, || whatif_web::serve_unbuilt(unbuilt, &options))
}

impl PageArguments {
    pub fn options(&self) -> whatif_web::Options {
        whatif_web::Options { port: self.port.unwrap_or(0), ..Default::default() }
    }
}

pub fn serve(
    debugger: Debugger,
    page: &PageArguments,
    options: &whatif_web::Options,
) -> Result<Exit> {
    // The page has switches for these, which start on.
    debugger.set_paced(true);
    debugger.set_stops_at_faults(true);
    until_ctrl_c(page, || whatif_web::serve(debugger, options))
}

fn until_ctrl_c(page: &PageArguments, listen: impl FnOnce() -> io::Result<Server>) -> Result<Exit> {
    let (port, quits) = (page.options().port, Arc::<AtomicBool>::default());
    ctrl_c::raises(Arc::clone(&quits))?;
    signal_hook::flag::register(signal_hook::consts::SIGTERM, Arc::clone(&quits))?;
    let server = listen()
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
    let Some(debugger) = server.debugger() else { return Ok(Exit::Done) };
    drop(server);
    let deadline = Instant::now() + GRACE;
    while debugger.status().activity.is_some() && Instant::now() < deadline {
        debugger.pause();
        thread::sleep(NAP);
    }
    Ok(Exit::Done)
}
