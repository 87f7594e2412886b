//! `whatif dap`

use std::io::{self, IsTerminal};

use anyhow::Result;
use clap::Args;
use whatif_dap::Server;

use crate::Exit;
use crate::output::note;

#[derive(Args)]
#[command(after_help = "An editor starts this command, and names the program in its launch \
    configuration.\n\nExample:\n  \
    require('dap').adapters.whatif = { type = 'executable', command = 'whatif', args = { 'dap' } }")]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<Exit> {
    if io::stdin().is_terminal() {
        note("waiting for an editor's messages; to debug in this terminal, use `whatif repl`");
    }
    server()?.serve(io::stdin());
    Ok(Exit::Done)
}

#[cfg(not(unix))]
fn server() -> Result<Server> {
    Ok(Server::new(io::stdout(), || {}))
}

/// Compilers start tools of their own, so a build is stopped by a signal to the process group.
#[cfg(unix)]
fn server() -> Result<Server> {
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::{Pid, getpgrp, getpid, getsid, setpgid};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // A group that a shell has made may hold the rest of a pipeline, and is never signalled.
    // In a container, the ids of a session or group from outside it read as 0.
    let own = getpid();
    let has_own_group = !io::stdin().is_terminal()
        && (getsid(None) == Ok(own) || getpgrp() != own && setpgid(own, own).is_ok());
    let server = Server::new(io::stdout(), move || {
        if has_own_group {
            // 0 is this group. Its own id would be 1 in some containers, which means everyone.
            let _ = kill(Pid::from_raw(0), Signal::SIGHUP);
        }
    });
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    let close = server.closer();
    std::thread::spawn(move || {
        signals.forever().find(|&signal| signal != SIGHUP);
        close();
        // An editor that has stopped reading would hold the last message up for ever.
        std::thread::sleep(std::time::Duration::from_secs(10));
        std::process::exit(Exit::Interrupted as i32);
    });
    Ok(server)
}
